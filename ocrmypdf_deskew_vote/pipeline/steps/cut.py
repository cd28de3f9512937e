"""The step that decides which pages are dropped, and where each document begins."""

from ocrmypdf_deskew_vote.pipeline.work import Work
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
