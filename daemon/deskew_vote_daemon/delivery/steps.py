"""The delivery of one job's outcome, from whichever step it had reached."""

import time
from contextlib import suppress
from functools import partial
from logging import WARNING
from pathlib import Path

from deskew_vote_daemon.delivery import log_lines, notes, originals
from deskew_vote_daemon.delivery.outbox import subfolder
from deskew_vote_daemon.delivery.placement import Journal, WrongContentError
from deskew_vote_daemon.job.messages import Outcome, made_file
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.ledger.reviews import needs_review
from deskew_vote_daemon.ledger.states import State
from deskew_vote_daemon.system import naming
from deskew_vote_daemon.system.holders import is_locked
from deskew_vote_daemon.system.identity import fingerprint, open_regular, sha256

_CHANGED = "changed or went away before its result was delivered; what is there is done anew"
_UNSEEN = "the job did not find the original as it is here; are the worker's folders mounted?"


class _RedoError(Exception):
    """The document is as it was, but its job has to run again."""


class Delivery:
    """`run` may be interrupted anywhere, and then run again on the row as it was left."""

    def __init__(self, hot_folder: HotFolder, record: Record) -> None:
        self._hot_folder = hot_folder
        self._ledger = hot_folder.ledger
        self._documents = hot_folder.ledger.documents
        self._journal = Journal(self._documents, record)
        self._source = hot_folder.inbox.path / record.path
        self._outcome = Outcome.model_validate_json(record.outcome or "")
        self._made = made_file(hot_folder.made_folder, self._outcome.token)

    @property
    def _record(self) -> Record:
        return self._journal.record

    def run(self) -> str:
        """Returns why the job has to run again, if the surroundings are to blame for that."""
        fault = ""
        try:
            if self._record.step == "result":
                self._publish()
            if self._record.step == "original":
                self._finish()
            elif self._record.step == "failure" and self._record.is_remake:
                self._give_up_remake()
            elif self._record.step == "failure":
                self._fail()
        except (originals.ReplacedError, originals.VanishedError):
            self._journal.clear_stage()
            self._documents.drop(self._record)
            log_lines.tell(self._hot_folder, self._record, "changed", _CHANGED)
        except _RedoError as error:
            self._journal.clear_stage()
            with self._ledger.transaction():
                self._documents.postpone(self._ledger.states.requeue(self._record), str(error))
            fault = str(error)
        with suppress(OSError):
            self._made.unlink()
        return fault

    def _publish(self) -> None:
        result = self._journal.placed_earlier(self._outcome.made_sha256)
        if result is None:
            if self._needs_holding():
                return self._hold()
            result = self._place_result()
        with self._ledger.transaction():
            self._keep_report()
            self._journal.note(
                step="original",
                target=None,
                result=result,
                result_sha256=self._outcome.made_sha256,
                sha256=self._outcome.sha256,
                note=self._outcome.note,
            )
        return None

    def _place_result(self) -> Path:
        record, inbox = self._record, self._hot_folder.inbox
        earlier = record.result if record.is_remake else None
        if earlier and earlier.is_relative_to(inbox.outbox) and earlier.parent.is_dir():
            folder = earlier.parent
        else:
            folder = naming.make_folders(inbox.outbox, subfolder(inbox, record))
        try:
            if fingerprint(self._made) is None:
                raise WrongContentError
            staged = self._journal.stage_copy(self._made, self._outcome.made_sha256, folder)
        except WrongContentError:
            raise _RedoError(
                f"the job's result was missing or damaged in {self._made.parent}"
            ) from None
        if earlier is None:
            self._require_current()
        elif earlier.parent == folder and sha256(earlier) == record.result_sha256:
            return self._journal.replace(staged, earlier)
        name = record.path.stem + ".pdf"
        return self._journal.move(staged, name, partial(naming.free_path, folder))

    def _require_current(self) -> None:
        """The file in the inbox is still the one that settled, and the one that the job read."""
        found = fingerprint(self._source)
        if found is None or not found.looks_like(self._record.fingerprint):
            raise originals.ReplacedError
        with open_regular(self._source) as file:
            if is_locked(file):
                raise originals.ReplacedError
        read = self._outcome.sha256
        if self._outcome.kind == "changed" or (read and read != sha256(self._source)):
            untouched = found == self._record.fingerprint
            raise _RedoError(_UNSEEN) if untouched else originals.ReplacedError

    def _needs_holding(self) -> bool:
        """Only the first time: a held document comes back here once it is released."""
        inbox, report = self._hot_folder.inbox, self._outcome.report
        return (
            inbox.hold_for_review
            and report is not None
            and any(needs_review(page, inbox.deskew.threshold) for page in report.pages)
            and not self._record.is_remake
            and not self._ledger.reviews.count(self._record.id)
        )

    def _hold(self) -> None:
        self._require_current()
        with self._ledger.transaction():
            self._keep_report()
            self._end("held", sha256=self._outcome.sha256)
        log_lines.tell(self._hot_folder, self._record, "held", "held until it is reviewed")

    def _keep_report(self) -> None:
        if self._outcome.report:
            threshold = self._hot_folder.inbox.deskew.threshold
            self._ledger.reviews.record(self._record, self._outcome.report, threshold)

    def _finish(self) -> None:
        remake = self._record.is_remake
        if self._record.target is None:
            self._journal.remove_stage()
        changes = {} if remake else self._put_original_away()
        with self._ledger.transaction():
            self._tally("remade" if remake else "done")
            self._end("done", finished_at=time.time(), **changes)
            if self._ledger.reviews.unapplied(self._record.id):
                self._ledger.states.requeue(self._record)
        log_lines.delivered(self._hot_folder, self._record, self._outcome, remake=remake)
        self._forget_earlier_failures()

    def _put_original_away(self) -> dict[str, object]:
        try:
            original = originals.put_away(self._journal, self._hot_folder.inbox)
        except originals.ReplacedError:
            self._journal.clear_stage()
            return {"original": None, "claimed": False}
        except originals.VanishedError:
            # The claim and the step stay, so that it is not done twice should it come back.
            return {"original": None, "step": "original", "outcome": self._record.outcome}
        return {"original": original, "claimed": original == self._source}

    def _fail(self) -> None:
        outcome = self._outcome
        if self._record.target is None:
            self._require_current()
            self._journal.note(sha256=outcome.sha256 or sha256(self._source))
        inbox = self._hot_folder.inbox
        original = originals.put_with_failures(self._journal, inbox, outcome.cause, outcome.cure)
        self._forget_earlier_failures(replaced=original)
        where = {"original": original, "claimed": original == self._source}
        why = {"cause": outcome.cause, "cure": outcome.cure}
        with self._ledger.transaction():
            self._tally("failed")
            self._end("failed", finished_at=time.time(), **where, **why)
        log_lines.failed(self._hot_folder, self._record)

    def _give_up_remake(self) -> None:
        """The earlier result stands, and the pages go back into the review queue."""
        record, why = self._record, self._outcome.cause
        if self._outcome.kind == "changed":
            if record.original and sha256(record.original) == record.sha256:
                raise _RedoError(_UNSEEN)
            why = "The original has gone or changed."
        with self._ledger.transaction():
            self._ledger.reviews.reopen(record.id)
            self._end("done", note=f"could not be made again: {why}")
        log_lines.tell(self._hot_folder, self._record, "not-remade", self._record.note, WARNING)

    def _forget_earlier_failures(self, replaced: Path | None = None) -> None:
        """Of this same file, which someone has since moved back into the inbox by hand."""
        for earlier in self._documents.failed_at(self._hot_folder.id, self._record.path):
            with suppress(OSError):
                if earlier.original == replaced:
                    self._documents.drop(earlier)
                elif earlier.original and not earlier.original.exists():
                    notes.forget_orphan(earlier.original)
                    self._documents.drop(earlier)

    def _end(self, state: State, **changes: object) -> None:
        self._journal.record = self._ledger.states.end_delivery(self._record, state, **changes)

    def _tally(self, event: str) -> None:
        add = partial(self._ledger.inboxes.add_to, self._hot_folder.id)
        add(f"total:{event}")
        add("total:seconds", max(0, time.time() - (self._record.started_at or time.time())))
        if event == "done" and self._outcome.report:
            for page in self._outcome.report.pages:
                add(f"pages:{page.action}")
