"""What a person may see of one scan: its plan, its pages and its files."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.review import files
from deskew_vote_daemon.review.edits import Editor
from deskew_vote_daemon.review.progress import ProgressQueries
from deskew_vote_daemon.review.scan_view import InOutbox, scan_view
from deskew_vote_daemon.review.views import PageSource, Scan, SearchedInbox
from deskew_vote_daemon.system.text import printable
from ocrmypdf_deskew_vote import Report
from ocrmypdf_deskew_vote.stack.plan import PlannedPage


class ScanQueries(ProgressQueries):
    """These queries need the inboxes' settings, or look at files. They change nothing."""

    def __init__(self, ledger: Ledger, inboxes: Iterable[Inbox]) -> None:
        self._inboxes = {ledger.inboxes.register(each.path, each.outbox): each for each in inboxes}
        super().__init__(ledger, self._inboxes)

    def report(self, document_id: int) -> Report | None:
        """What was last done to each page."""
        return self._ledger.reviews.report(document_id) if self._record(document_id) else None

    def scan(self, document_id: int) -> Scan | None:
        record = self._record(document_id)
        if record is None:
            return None
        # The revision was read first, so a change in between makes a conflict and no loss.
        editor, reviews = self._editor(record), self.review_pages(record.id)
        pending, intact = self._ledger.plans.is_pending(record.id), files.has_originals(record)
        naming = self._inboxes[record.inbox_id].naming
        outbox = InOutbox(
            self._files(record),
            self._ledger.names.used(record.id),
            self._ledger.chosen_names.by_result(record.id, editor.plan if editor else None),
            names_from_text=bool(naming and naming.has_templates),
        )
        view = scan_view(
            record, editor, reviews, pending=pending, has_originals=intact, outbox=outbox
        )
        return replace(view, locked=files.EXPIRED) if record.has_expired else view

    def has_originals(self, document_id: int) -> bool:
        """Whether all are still there, unchanged."""
        record = self._record(document_id)
        return record is not None and files.has_originals(record)

    def original_path(self, document_id: int, number: int = 1) -> Path | None:
        """None unless that original, counted from 1, is still there, unchanged."""
        record = self._record(document_id)
        originals = [o for o in record.originals if o.location or o.copy] if record else []
        return files.original_file(originals[number - 1]) if 1 <= number <= len(originals) else None

    def has_page(self, document_id: int, page: int) -> bool:
        record = self._record(document_id)
        return record is not None and files.original_of_page(record.originals, page) is not None

    def page_source(self, document_id: int, page: int) -> PageSource | None:
        """None if there is no such page, or its original has gone.

        It is asked for each thumbnail, so it leaves the results of a large stack unread.
        """
        inbox = self._inboxes.get(self._inbox_of(document_id))
        found = inbox and files.original_of_page(self._ledger.originals.of(document_id), page)
        if inbox is None or not found or not (path := files.original_file(found[0])):
            return None
        return PageSource(path, found[0].sha256, found[1], inbox.ocr.get("image_dpi"))

    def cover(self, document_id: int, number: int) -> PageSource | None:
        """Return a result's first page, from the outbox or else upright from the original."""
        record = self._record(document_id)
        result = next((e for e in record.delivered if e.number == number), None) if record else None
        if record is None or result is None:
            return None
        if files.is_in_outbox(result):
            return PageSource(result.path, result.sha256, 1, None)
        page, editor = (
            result.pages[0] if result.pages else PlannedPage(page=1),
            self._editor(record),
        )
        source = self.page_source(document_id, page.page)
        return source and replace(source, rotation=editor.turn_of(page)[1] if editor else 0)

    def searched_inboxes(self) -> tuple[SearchedInbox, ...]:
        return tuple(SearchedInbox(printable(e.path), e.index) for e in self._inboxes.values())

    def result_path(self, document_id: int, number: int = 1) -> Path | None:
        """None unless the result is still exactly what we wrote: its name may be another's now."""
        record = self._record(document_id)
        return files.result_file(record, number) if record else None

    def _editor(self, record: Record) -> Editor | None:
        plans = self._ledger.plans
        wanted = plans.wanted(record.id)
        return Editor(wanted, plans.applied(record.id), self.report(record.id)) if wanted else None
