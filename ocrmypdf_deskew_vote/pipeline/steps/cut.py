"""The step that decides which pages are dropped, and where each document begins."""

from ocrmypdf_deskew_vote.pipeline.work import Work
from ocrmypdf_deskew_vote.stack.belonging import with_attachments_adopted
from ocrmypdf_deskew_vote.stack.documents import Facts, plan_documents


def cut(work: Work) -> None:
    """Set `plan` and `doubts` by the rules, unless a plan was given.

    A page that was not looked at, or could not be, counts as an ordinary one and so is kept.
    """
    if not work.request.plan:
        facts = [
            work.findings[number].facts if number in work.findings else Facts()
            for number in range(1, work.pages + 1)
        ]
        work.plan, work.doubts = plan_documents(facts, work.request.rules, work.duplex)
        _place_attachments(work)
        _keep_rotations(work)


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
