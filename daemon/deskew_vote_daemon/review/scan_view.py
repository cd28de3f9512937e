"""A plan as a person sees it."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from deskew_vote_daemon.ledger import names
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.review.edits import Editor
from deskew_vote_daemon.review.files import GONE
from deskew_vote_daemon.review.views import ResultFile, ReviewPage, Scan, ScanDocument, ScanPage
from deskew_vote_daemon.system.text import printable
from ocrmypdf_deskew_vote.stack.plan import Plan, PlannedPage


class InOutbox(NamedTuple):
    """What decides how a scan's documents are called, and where their results are."""

    files: tuple[ResultFile, ...]
    used: names.Used
    chosen: Mapping[int, str]
    """The chosen names, by the numbers that the wanted plan gives its results."""
    names_from_text: bool


def scan_view(
    record: Record,
    editor: Editor | None,
    reviews: Iterable[ReviewPage],
    *,
    pending: bool,
    has_originals: bool,
    outbox: InOutbox,
) -> Scan:
    locked = "" if editor and has_originals else why_locked(record, editor)
    if editor is None and record.state == "done" and record.pages:  # It can still be looked at.
        editor = Editor(Plan.whole(range(1, record.pages + 1)), None, None)
    return Scan(
        id=record.id,
        name=printable(record.path),
        state=record.state,
        cause=printable(record.cause),
        cure=printable(record.cure),
        note=printable(record.notes),
        has_originals=has_originals,
        revision=record.revision,
        pending=pending,
        locked=locked,
        documents=_documents(record, editor, reviews, pending, outbox) if editor else (),
    )


def why_locked(record: Record, editor: Editor | None) -> str:
    if editor:
        return GONE
    if record.state in ("failed", "dismissed"):
        return "This scan has failed, so it has no pages to arrange."
    if record.state == "done":
        return "This PDF is signed, and any change would break the signature."
    return "This scan has not been read yet."


def _documents(
    record: Record, editor: Editor, reviews: Iterable[ReviewPage], pending: bool, outbox: InOutbox
) -> tuple[ScanDocument, ...]:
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

    files = {each.number: each for each in outbox.files}
    expected = names.expected(
        record.path, editor.plan, record.delivered, outbox.used, outbox.chosen
    )
    numbered = enumerate(expected, 1)
    results = {result.pages: result for result in record.delivered}
    documents = []
    for document in editor.plan.documents:
        # A result from version 1 of the ledger does not say which pages it has.
        result = results.get(document.kept) or (None if pending else results.get(None))
        number, name = next(numbered) if document.kept else (0, "")
        chosen, file = outbox.chosen.get(number, ""), files.get(result.number) if result else None
        if result:
            name = names.called(result, chosen)
        elif outbox.names_from_text and not chosen:
            name = ""
        documents.append(
            ScanDocument(
                name=printable(name),
                result=result.number if result else None,
                pages=tuple(map(shown, document.pages)),
                is_named=bool(chosen),
                in_outbox=bool(file and file.in_outbox),
                can_deliver=bool(file and file.can_deliver),
                is_coming=bool(file and file.is_coming),
            )
        )
    return tuple(documents)
