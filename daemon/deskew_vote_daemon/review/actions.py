"""What a person may ask of the daemon: corrections, names, redeliveries and retries."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.delivery.renaming import rename_results
from deskew_vote_daemon.delivery.retry import retry
from deskew_vote_daemon.intake.uploads.receiving import Uploads
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.chosen_names import followed, page_numbers
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.ledger.names import called
from deskew_vote_daemon.review import files
from deskew_vote_daemon.review.edits import MAX_SKEW, DocumentEdit, Editor, PageChange, PageEdit
from deskew_vote_daemon.review.naming import checked_name, names_after
from deskew_vote_daemon.review.scan_queries import ScanQueries
from deskew_vote_daemon.review.scan_view import why_locked
from deskew_vote_daemon.review.views import Scan
from deskew_vote_daemon.system.errors import (
    ConflictError,
    InvalidError,
    RefusedError,
    SurroundingsError,
    describe,
)
from deskew_vote_daemon.system.text import printable
from ocrmypdf_deskew_vote.stack.plan import Plan

_GATHERING_SECONDS = 1.5
"""A remake waits this long, so that one job takes a quick run of decisions."""
_RENAMING_SECONDS = 5
"""Delivery leaves a renaming to the request that asked for it for so long."""
_CONFLICT = "Someone else has changed this scan since you opened it. Nothing of yours was applied."


class Review(ScanQueries):
    """Safe to use from any thread. Each has its own connection, and no reader holds up OCR.

    A request that cannot be met raises `RefusedError`, with a message for the person.
    """

    def __init__(self, ledger: Ledger, inboxes: Iterable[Inbox]) -> None:
        super().__init__(ledger, inboxes)
        self.uploads = tuple(Uploads(ledger, *each) for each in self._inboxes.items())
        """There is one for each inbox, in the order of the configuration."""

    def decide(
        self,
        document_id: int,
        page: int,
        skew: float | None = None,
        *,
        revision: int | None = None,
        pages: Iterable[int] = (),
        accept: bool = False,
        **more: object,
    ) -> bool:
        """Set the `skew`, `rotation` or `dropped` of any page, and take it off the review queue.

        The further `pages` take the same answer, all or none. With `accept`, each page takes its
        own suggestion for whatever is not given.

        True if a result will change. If the original has gone, the only decision left is the one
        that changes nothing. A held document is released by its last decision.
        """
        if not abs(skew or 0) <= MAX_SKEW:
            raise InvalidError(f"An angle lies between -{MAX_SKEW} and {MAX_SKEW} degrees.")
        given = PageChange.model_validate({"skew": skew} | more).model_dump(exclude_none=True)
        if self._require(document_id).state in ("failed", "dismissed"):
            raise RefusedError("That scan has failed. Arrange all its pages, and apply that.")
        numbers, edits = {page, *pages}, list[PageEdit]()

        def answered(editor: Editor) -> Plan:
            reviews = self.review_pages(document_id) if accept else ()
            suggested = {each.page: asdict(each.suggestion) for each in reviews}
            for number in sorted(numbers):
                edits.append(PageEdit(page=number, **suggested.get(number, {}) | given))
            return editor.with_pages(edits)

        editor = self._change(document_id, revision, answered, numbers, at_once=False)
        return not all(editor.is_applied(editor.page(edit)) for edit in edits)

    def apply(
        self,
        document_id: int,
        revision: int,
        documents: Sequence[DocumentEdit],
        checked: Iterable[int] = (),
    ) -> bool:
        """Set the whole plan, and release or retry the scan if it is held or has failed.

        The pages that are changed or `checked` leave the review queue. True if a job follows.
        """
        before = self.scan(document_id) if any(e.name is not None for e in documents) else None

        def arranged(editor: Editor) -> Plan:
            plan = editor.with_documents(documents)
            self._choose_names(document_id, editor.plan, plan, documents, before)
            return plan

        self._change(document_id, revision, arranged, checked, at_once=True)
        record = self._require(document_id)
        if before and record.state == "done":
            self._rename(record)
        if record.state in ("failed", "dismissed"):
            retry(self._ledger, self._inboxes[record.inbox_id].path, record, keep_plan=True)
        return record.state != "done"

    def name(self, document_id: int, number: int, typed: str) -> str:
        """Name a result, or a document of a held scan, and return what it is called now.

        A file in the outbox is renamed at once, unless its scan is being made again.
        """
        name, ledger = checked_name(typed), self._ledger
        with ledger.transaction():
            record, plan = self._require(document_id), ledger.plans.wanted(document_id)
            index = _place_in(plan, record, number)
            chosen = ledger.chosen_names.of(record.id, plan)
            ledger.chosen_names.set(record.id, plan, [*chosen[:index], name, *chosen[index + 1 :]])
            self._note_renaming(record)
        self._rename(record)
        now = (each for each in self._require(document_id).delivered if each.number == number)
        return next((printable(called(each, name)) for each in now), f"{name}.pdf")

    def deliver(self, document_id: int, number: int) -> None:
        """Make a result that has left the outbox again, from the original."""
        record = self._require(document_id)
        result = next((each for each in record.delivered if each.number == number), None)
        if result is None:
            raise RefusedError("That document has not been delivered yet.")
        if files.is_in_outbox(result):
            raise RefusedError(f"{printable(result.path.name)} is still in the outbox.")
        if why := files.why_not_again(record):  # No share is asked under the lock.
            raise RefusedError(why)
        with self._ledger.transaction():
            record = self._require(document_id)
            if not record.names_all_originals:  # `keep_days` has come between.
                raise RefusedError(files.EXPIRED)
            if (result.id, result.path) not in ((e.id, e.path) for e in record.delivered):
                raise RefusedError("That result has just been changed. Look at it again.")
            self._ledger.results.update(result, again=True)
            if record.state == "done":  # One that is under way is looked at when it is delivered.
                self._ledger.states.requeue(record)

    def release(self, document_id: int) -> None:
        """Deliver a held document now. Its undecided pages stay in the review queue."""
        with self._ledger.transaction():
            record = self._require(document_id)
            if record.state != "held":
                raise RefusedError("That document is not being held.")
            self._ledger.states.requeue(record)

    def retry(self, document_id: int) -> None:
        """Queue a failed document again."""
        record = self._require(document_id)
        retry(self._ledger, self._inboxes[record.inbox_id].path, record)

    def dismiss(self, document_id: int) -> None:
        """Take a failure off the list. Its files stay where they are."""
        with self._ledger.transaction():
            record = self._require(document_id)
            if record.state not in ("failed", "dismissed"):
                raise RefusedError("That document has not failed.")
            self._ledger.states.dismiss(record)

    def _change(
        self,
        document_id: int,
        revision: int | None,
        edit: Callable[[Editor], Plan],
        checked: Iterable[int],
        *,
        at_once: bool,
    ) -> Editor:
        ledger = self._ledger
        intact = self.has_originals(document_id)  # No share is asked under the lock.
        with ledger.transaction():
            record = self._require(document_id)
            if revision not in (None, record.revision):
                raise ConflictError(_CONFLICT)
            if (editor := self._editor(record)) is None:
                raise RefusedError(why_locked(record, editor))
            plan = edit(editor)
            intact = intact and record.names_all_originals  # `keep_days` may have come between.
            if not intact and (record.state != "done" or plan != ledger.plans.applied(record.id)):
                raise RefusedError(files.EXPIRED if record.has_expired else files.GONE)
            decided = editor.answered_in(plan) | set(checked)
            if unknown := decided - {page.page for page in plan.pages}:
                raise InvalidError(f"The scan has no page {min(unknown)}.")
            skews = {p.page: editor.turn_of(p)[0] for p in plan.pages if p.page in decided}
            # The editor, which applies at once, gives each page an answer of its own.
            ledger.reviews.decide(record.id, skews, together=not at_once)
            if plan != editor.plan:
                ledger.plans.want(record.id, plan)
            ledger.inboxes.add_to(record.inbox_id, "total:decisions", max(1, len(decided)))
            # One that is under way is looked at again when it is delivered.
            if record.state == "done" and ledger.plans.is_pending(record.id):
                wait = 0 if at_once else _GATHERING_SECONDS
                ledger.states.requeue(record, not_before=time.time() + wait)
            elif record.state == "held" and (at_once or not ledger.reviews.undecided(record.id)):
                ledger.states.requeue(record)
        return editor

    def _choose_names(
        self,
        document_id: int,
        old: Plan,
        new: Plan,
        edits: Sequence[DocumentEdit],
        before: Scan | None,
    ) -> None:
        chosen = self._ledger.chosen_names
        if before or chosen.any(document_id):
            shown = zip(
                before.documents if before else (), chosen.of(document_id, old), strict=False
            )
            record = self._require(document_id)
            usual = (each.name for each in record.delivered)
            chosen.set(
                document_id, new, names_after(edits, chosen.of(document_id, new), shown, usual)
            )
            self._note_renaming(record)

    def _note_renaming(self, record: Record) -> None:
        seconds = _RENAMING_SECONDS if record.state == "done" else 0
        self._ledger.chosen_names.rename_in(record.id, seconds)

    def _rename(self, record: Record) -> None:
        """Rename the scan's files now. Delivery takes over if that fails, or after a kill."""
        if record.state != "done":
            return
        ledger, inbox_id = self._ledger, record.inbox_id
        hot_folder = HotFolder(
            ledger, inbox_id, self._inboxes[inbox_id], ledger.work_folder(inbox_id)
        )
        try:
            rename_results(hot_folder, record.id)
        except (OSError, SurroundingsError) as error:
            raise RefusedError(
                f"The name is saved, but the file cannot be renamed yet: {describe(error)}. "
                "That is tried again every minute."
            ) from None

    def _require(self, document_id: int) -> Record:
        record = self._record(document_id)
        if record is None:
            raise RefusedError("There is no such document.")
        return record


def _place_in(plan: Plan | None, record: Record, number: int) -> int:
    """Return the index of the plan's document that a result is, or that it is about to become."""
    if record.delivered:
        result = next((each for each in record.delivered if each.number == number), None)
        pages = [page.page for page in result.pages or ()] or [1] if result else []
    else:
        kept = [each.kept for each in plan.delivered] if plan else []
        pages = [page.page for page in kept[number - 1]] if 1 <= number <= len(kept) else []
    marks = followed([("it", pages)], page_numbers(plan))
    if "it" not in marks:
        raise RefusedError(f"The scan has no document {number} now. Look at it again.")
    return marks.index("it")
