"""Looking at each page of a stack once: for its skew, for what kind of sheet it is, and for up."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from deskew_vote_daemon.job import hooks, limits
from deskew_vote_daemon.job.messages import Job
from deskew_vote_daemon.job.originals import Scan
from ocrmypdf_deskew_vote import PageReport, Settings
from ocrmypdf_deskew_vote.pdf.opening import open_pdf
from ocrmypdf_deskew_vote.pipeline.document import decide
from ocrmypdf_deskew_vote.pipeline.look import Decision, Inspection, PageView, Question, examine
from ocrmypdf_deskew_vote.stack.documents import Facts
from ocrmypdf_deskew_vote.stack.plan import Plan
from ocrmypdf_deskew_vote.stack.rules import Rules
from ocrmypdf_deskew_vote.vision.codes.barcodes import find_barcodes
from ocrmypdf_deskew_vote.vision.codes.patch_codes import locate_patch_code
from ocrmypdf_deskew_vote.vision.codes.separators import is_only_separator
from ocrmypdf_deskew_vote.vision.orientation.tesseract import read_table


def look_at_pages(job: Job, scan: Scan, cores: int) -> tuple[list[Facts], dict[int, Decision]]:
    """Where no facts are needed, the looking is left to the plugin, and nothing is decided.

    A page that cannot be looked at counts as an ordinary one, and so is kept.
    """
    if job.plan or not job.rules.need_pixels:
        return [Facts()] * scan.pages, {}
    settings = Settings.model_validate(job.deskew)
    look = partial(
        examine,
        path=scan.path,
        settings=settings,
        languages=_languages(job),
        inspect=partial(_inspect, job.rules, _languages(job)),
    )

    def examiner(questions: list[Question]) -> list[Decision]:
        for question in questions:
            limits.check_pixels(question.number, question.found.pixels, job.limits)
        return hooks.for_each_page(look, questions, cores)

    with open_pdf(scan.path) as pdf:
        decisions = decide(pdf, settings, examiner, every_page=True)
    return [each.findings or Facts() for each in decisions], dict(enumerate(decisions, 1))


def report_on_dropped(plan: Plan, decided: Mapping[int, Decision]) -> Iterator[PageReport]:
    for page in (page for page in plan.pages if page.dropped and page.page in decided):
        yield PageReport(
            page=page.page,
            action="skipped" if page.dropped == "separator" else "blank",
            reason=f"left out: {page.dropped}",
        )


def _inspect(rules: Rules, languages: tuple[str, ...], view: PageView) -> Inspection:
    grey, dpi, skew = view.grey, view.dpi, view.verdict.angle if view.verdict else 0.0
    facts = Facts(view.blankness.kind, view.blankness.reason)
    if not facts.is_blank:
        patch = locate_patch_code(grey, dpi) if rules.split else None
        codes = find_barcodes(grey, dpi, skew) if rules.need_barcodes else []
        patch_code = patch.name if patch else None
        facts = Facts(facts.blank, facts.reason, patch_code, tuple(code.text for code in codes))
        if facts.is_separator(rules):
            own = [code for code in codes if rules.is_separator([code.text])]
            others = [code for code in codes if not rules.is_separator([code.text])]
            only = is_only_separator(
                grey, dpi, patch, own, others, partial(read_table, languages=languages)
            )
            facts = replace(facts, more_than_separator=not only)
    return Inspection(facts, dropped=facts.will_be_dropped(rules))


def _languages(job: Job) -> tuple[str, ...]:
    given = job.ocr.get("language") or job.ocr.get("languages") or "eng"
    return tuple("+".join([given] if isinstance(given, str) else given).split("+"))
