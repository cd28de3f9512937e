"""A plan as a person sees it."""

from collections.abc import Iterable

from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.results import result_names
from deskew_vote_daemon.review.edits import Editor
from deskew_vote_daemon.review.views import ReviewPage, Scan, ScanDocument, ScanPage
from deskew_vote_daemon.system.text import printable
from ocrmypdf_deskew_vote.stack.plan import PlannedPage


def scan_view(
    record: Record,
    editor: Editor | None,
    reviews: Iterable[ReviewPage],
    locked: str,
    *,
    pending: bool,
) -> Scan:
    if editor is None:
        return Scan(record.id, record.revision, pending, locked, ())
    undecided = {each.page: each for each in reviews if each.decision is None}
    fronts = sum(each.pages or 0 for each in record.originals if not each.is_back)
    is_duplex = any(each.is_back for each in record.originals)

    def shown(page: PlannedPage) -> ScanPage:
        review = undecided.get(page.page)
        return ScanPage(
            page.page,
            *editor.turn_of(page),
            dropped=page.dropped,
            barcode=printable(page.barcode),
            side=("front" if page.page <= fronts else "back") if is_duplex else "",
            doubts=review.doubts if review else (),
            suggestion=review.suggestion if review else None,
        )

    names = iter(result_names(record.path, editor.plan))
    results = {result.pages: result for result in record.delivered}
    documents = []
    for document in editor.plan.documents:
        # A result from version 1 of the ledger does not say which pages it has.
        result = results.get(document.kept) or (None if pending else results.get(None))
        name = next(names) if document.kept else ""
        documents.append(
            ScanDocument(
                name=printable(result.path.name if result and not pending else name),
                result=result.number if result else None,
                pages=tuple(map(shown, document.pages)),
            )
        )
    return Scan(record.id, record.revision, pending, locked, tuple(documents))
