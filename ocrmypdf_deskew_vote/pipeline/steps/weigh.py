"""The step that lets the pages of a scan settle one another's doubts."""

from collections.abc import Mapping

from ocrmypdf_deskew_vote.pipeline.looking.finding import Finding
from ocrmypdf_deskew_vote.pipeline.weighing.blanks import weigh_blankness
from ocrmypdf_deskew_vote.pipeline.weighing.neighbours import Neighbours
from ocrmypdf_deskew_vote.pipeline.weighing.rotation import weigh_rotation
from ocrmypdf_deskew_vote.pipeline.work import Work
from ocrmypdf_deskew_vote.stack.duplex import Duplex
from ocrmypdf_deskew_vote.stack.plan import Plan


def weigh(work: Work) -> None:
    """Replace `findings` with what the pages show together.

    After an edit only some pages are looked at, so the plan says what their neighbours decided.
    """
    plan = work.request.plan
    found = work.findings
    work.findings = _as_planned(found, plan) if plan else weigh_together(found, work.duplex)


def weigh_together(findings: Mapping[int, Finding], duplex: Duplex | None) -> dict[int, Finding]:
    """Return each page's finding, by its number, with what its neighbours add to it."""
    neighbours, weighed = Neighbours(findings, duplex), {}
    for number, finding in findings.items():
        if finding.clues:
            finding = weigh_blankness(finding, neighbours)
            if not finding.facts.is_blank:
                finding = weigh_rotation(finding, neighbours)
        weighed[number] = finding._replace(clues=None)
    return weighed


def _as_planned(findings: Mapping[int, Finding], plan: Plan) -> dict[int, Finding]:
    weighed = dict(findings)
    for page in plan.pages:
        if page.page in findings and page.by_neighbours and page.rotation is None:
            weighed[page.page] = findings[page.page].rotated_by_neighbours(*page.by_neighbours)
    return weighed
