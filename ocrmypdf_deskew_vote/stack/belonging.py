"""Which document gets what belongs to no kept page: a file's attachments, a blank's bookmark."""

from collections import defaultdict
from collections.abc import Container

from ocrmypdf_deskew_vote.stack.plan import Plan


def first_page(file: range, kept: Container[int], *, backs: bool) -> int:
    """Return the page that stands for a whole file. A file of `backs` was scanned in reverse."""
    return file[-1] if backs else next((number for number in file if number in kept), file[0])


def with_attachments_adopted(plan: Plan) -> Plan:
    """Return the plan with the attachments of each dropped page given to a kept one.

    That is its stand-in, or else the first kept page of the same file. The adoption changes that
    page, so its document is made again, and likewise when the dropped page is restored.
    """
    leads, adopted = stand_ins(plan), defaultdict(list)
    kept = [page.page for page in plan.pages if not page.dropped]
    for page in plan.pages:
        if page.dropped and page.attachments_of:
            first, last = page.attachments_of
            of_its_file = next((number for number in kept if first <= number <= last), None)
            adopted[leads.get(page.page, of_its_file)].append(page.page)
    changed = (page for page in plan.pages if page.adopts or page.page in adopted)
    return plan.with_pages(p.model_copy(update={"adopts": tuple(adopted[p.page])}) for p in changed)


def stand_ins(plan: Plan) -> dict[int, int]:
    """Return, for each dropped page, the kept page to which its bookmarks and links now lead.

    That is the next kept page of its document, or else the last. A separator announces the next
    document. The pages of a document that is dropped whole have none, as they are nobody else's.
    """
    found: dict[int, int] = {}
    next_document = None
    for document in reversed(plan.delivered):
        following, last = None, document.kept[-1].page
        for page in reversed(document.pages):
            if not page.dropped:
                following = page.page
            elif page.dropped in ("separator", "separator's back"):
                found[page.page] = following or next_document or last
            else:
                found[page.page] = following or last
        next_document = following
    return found
