"""Which document gets what belongs to no kept page: a file's attachments, a blank's bookmark."""

from collections.abc import Container

from ocrmypdf_deskew_vote.stack.plan import Plan


def first_page(file: range, kept: Container[int], *, backs: bool) -> int | None:
    """Return the file's kept page that lay first in the stack, whose document gets its attachments.

    No edit of other pages changes it. A file of `backs` was scanned in reverse.
    """
    return next((number for number in (reversed(file) if backs else file) if number in kept), None)


def stand_ins(plan: Plan) -> dict[int, int]:
    """Return, for each dropped page, the kept page to which its bookmarks and links now lead.

    That is the next kept page of its document, or else the last. A separator announces the next
    document. The pages of a document that is dropped whole have none, as they are nobody else's.
    """
    found: dict[int, int] = {}
    next_document = None
    for document in reversed(plan.delivered):
        following = None
        for page in reversed(document.pages):
            if not page.dropped:
                following = page.page
            elif page.dropped in ("separator", "separator's back"):
                found[page.page] = following or next_document or document.kept[-1].page
            else:
                found[page.page] = following or document.kept[-1].page
        next_document = following
    return found
