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
