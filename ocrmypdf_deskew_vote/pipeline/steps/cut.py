"""The step that decides which pages are dropped, and where each document begins."""

from dataclasses import replace
from itertools import pairwise

from ocrmypdf_deskew_vote.pipeline.work import Work
from ocrmypdf_deskew_vote.stack.belonging import with_attachments_adopted
from ocrmypdf_deskew_vote.stack.cuts import Cuts, cut_at_blanks, cut_before, cut_by_count
from ocrmypdf_deskew_vote.stack.documents import Facts, plan_documents


def cut(work: Work) -> None:
    """Set `plan` and `doubts` by the rules, unless a plan was given.

    A page that was not looked at, or could not be, counts as an ordinary one and so is kept.
    """
    if work.request.plan:
        return
    rules = work.request.rules
    facts = [
        work.findings[number].facts if number in work.findings else Facts()
        for number in range(1, work.pages + 1)
    ]
    cuts = cut_at_blanks(Cuts.of(*plan_documents(facts, rules, work.duplex)), facts, rules)
    work.take(cuts if rules.need_text else cut_by_count(cuts, rules))
    _place_attachments(work)
    _keep_rotations(work)
    if rules.need_text:
        work.before_text = replace(cuts, plan=work.plan)
        work.plan = cut_before(work.plan, _where_extras_change(work))


def _where_extras_change(work: Work) -> set[int]:
    """Return the first page of each file that must not share a batch with the file before.

    Nobody knows yet which documents the files will become, and one file's title or attachments
    must not reach the documents of another.
    """
    fronts = work.originals[: len(work.originals) - work.request.backs]
    return {b.numbers[0] for a, b in pairwise(fronts) if a.has_extras or b.has_extras}


def _keep_rotations(work: Work) -> None:
    """Note in the plan the rotations that came from neighbours, so that an edit keeps them."""
    reports = {n: each.report for n, each in work.findings.items() if each.neighbours_rotation}
    work.plan = work.plan.with_pages(
        page.model_copy(update={"by_neighbours": (report.rotation, report.neighbours)})
        for page in work.plan.pages
        if (report := reports.get(page.page))
    )


def _place_attachments(work: Work) -> None:
    """Note in the plan which page each file's attachments go with, so that edits can follow it."""
    files = {
        page: (original.numbers[0], original.numbers[-1])
        for original, page in zip(work.originals, work.first_pages(), strict=True)
        if original.has_attachments
    }
    pages = (page for page in work.plan.pages if page.page in files)
    marked = (page.model_copy(update={"attachments_of": files[page.page]}) for page in pages)
    work.plan = with_attachments_adopted(work.plan.with_pages(marked))
