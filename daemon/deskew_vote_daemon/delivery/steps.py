"""The delivery of one job's outcome, from whichever step it had reached."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import zip_longest
from logging import WARNING
from pathlib import Path

from deskew_vote_daemon.delivery import log_lines
from deskew_vote_daemon.delivery.originals import Mover, ReplacedError, VanishedError
from deskew_vote_daemon.delivery.placement import Journal, WrongContentError
from deskew_vote_daemon.delivery.results import Publisher
from deskew_vote_daemon.job.messages import Outcome, remove_made_files
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.ledger.reviews import doubts_in
from deskew_vote_daemon.ledger.states import State
from deskew_vote_daemon.system import notes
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
        self._inbox = hot_folder.inbox
        self._ledger = hot_folder.ledger
        self._journal = Journal(self._ledger, record)
        self._outcome = outcome = Outcome.model_validate_json(record.outcome or "")
        voted = doubts_in(outcome.report, self._inbox.deskew.threshold) if outcome.report else ()
        self._doubts = (*outcome.doubts, *voted)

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
        except ReplacedError:
            self._settle_again()
        except _RedoError as error:
            fault = str(error)
            self._journal.clear_stage()
            with self._ledger.transaction():
                self._ledger.documents.postpone(self._ledger.states.requeue(self._record), fault)
        remove_made_files(self._hot_folder.made_folder, self._outcome.token)
        return fault

    def _publish(self) -> None:
        if self._needs_holding():
            self._require_current()
            with self._ledger.transaction():
                self._keep_findings()
                self._ledger.plans.set_applied(self._record.id, self._outcome.plan)
                self._end("held")
            log_lines.tell(self._hot_folder, self._record, "held", "held until it is reviewed")
            return
        try:
            publisher = Publisher(self._hot_folder, self._journal, self._outcome)
            publisher.publish(before_first=self._require_current, with_first=self._keep_findings)
        except WrongContentError:
            folder = self._hot_folder.made_folder
            raise _RedoError(f"the job's result was missing or damaged in {folder}") from None
        with self._ledger.transaction():
            self._keep_findings()
            self._ledger.plans.set_applied(self._record.id, self._outcome.plan)
            record = self._journal.reload()
            names = [each.path.name for each in record.originals[1:]]
            names += [each.path.name for each in record.delivered]
            stem = record.path.stem
            self._ledger.documents.add_search_words(
                record, [n for n in names if not n.startswith(stem)]
            )
            self._journal.note(step="original", note=self._outcome.note)

    def _needs_holding(self) -> bool:
        """Only the first time: a held document comes back here once it is released."""
        record = self._record
        begun = record.results or record.target or self._ledger.reviews.count(record.id)
        return self._inbox.hold_for_review and bool(self._doubts) and not begun

    def _require_current(self) -> None:
        """Each file in the inbox is still the one that settled, and the one that the job read."""
        hashes = (digest for digest, _ in self._outcome.read)
        unseen = self._outcome.kind == "changed"
        touched = False
        for original, read in zip_longest(self._record.originals, hashes):
            source = self._inbox.path / original.path
            found = fingerprint(source)
            if found is None or not found.looks_like(original.fingerprint):
                raise ReplacedError
            with open_regular(source) as file:
                if is_locked(file):
                    raise ReplacedError
            unseen = unseen or bool(read and read != sha256(source))
            touched = touched or found != original.fingerprint
        if unseen:
            raise ReplacedError if touched else _RedoError(_UNSEEN)

    def _keep_findings(self) -> None:
        record, outcome = self._record, self._outcome
        for original, (digest, pages) in zip(record.originals, outcome.read, strict=False):
            self._ledger.originals.update(original, sha256=digest, pages=pages)
        if outcome.plan:
            self._ledger.plans.propose(record.id, outcome.plan)
        if outcome.report:
            self._ledger.reviews.record(record.id, record.inbox_id, outcome.report, self._doubts)

    def _settle_again(self) -> None:
        """The document keeps its group, and waits for those originals that are still there."""
        self._journal.clear_stage()
        record, originals = self._journal.reload(), self._ledger.originals
        there = [each for each in record.originals if fingerprint(self._inbox.path / each.path)]
        with self._ledger.transaction():
            for original in record.originals:
                if original in there:
                    originals.update(original, settled=False, sha256=None, pages=None)
                else:
                    originals.drop(original)
            self._ledger.plans.forget(record.id)
            self._ledger.states.begin_anew(record, "waiting", supersedes=record.to_supersede)
            if not there:
                self._ledger.documents.drop(record)
        log_lines.tell(self._hot_folder, record, "changed", _CHANGED)

    def _finish(self) -> None:
        remake, changes = self._record.is_remake, {}
        if self._record.target is None:
            self._journal.remove_stage()
        if not remake:
            changes = self._put_originals_away(Mover.put_away)
        with self._ledger.transaction():
            self._tally("remade" if remake else "done")
            self._end("done", finished_at=time.time(), **changes)
            if self._ledger.plans.is_pending(self._record.id):
                self._ledger.states.requeue(self._record)
        log_lines.delivered(self._hot_folder, self._record, self._outcome, remake=remake)
        self._forget_earlier_failures()

    def _put_originals_away(self, put: Callable[[Mover], Path | None]) -> dict[str, object]:
        """Returns the changes to the document's row."""
        changes: dict[str, object] = {}
        for original in (each for each in self._journal.reload().originals if not each.put_away):
            mover, source = (
                Mover(self._journal, self._inbox, original),
                self._inbox.path / original.path,
            )
            try:
                location, away = put(mover), True
            except ReplacedError:
                # If it is the same file, it stays ours and is seen to have changed late.
                self._journal.clear_stage()
                found = fingerprint(source)
                same = found and found.inode == original.fingerprint.inode
                location, away = source if same else None, True
            except VanishedError:
                # The claim and the step stay, so that it is not done twice should it come back.
                location, away = None, False
                changes = {"step": self._record.step, "outcome": self._record.outcome}
            with self._ledger.transaction():
                self._journal.note(target=None)
                self._ledger.originals.update(
                    original,
                    put_away=away,
                    location=location,
                    claimed=location == source or not away,
                    fingerprint=mover.original.fingerprint,
                )
        self._journal.reload()
        return changes | {"put_away_at": time.time()}

    def _fail(self) -> None:
        outcome, record = self._outcome, self._record
        if record.target is None and not any(each.put_away for each in record.originals):
            self._require_current()
            with self._ledger.transaction():
                self._keep_findings()
        changes = self._put_originals_away(
            lambda m: m.put_with_failures(outcome.cause, outcome.cure)
        )
        self._forget_earlier_failures()
        with self._ledger.transaction():
            self._tally("failed")
            why = {"cause": outcome.cause, "cure": outcome.cure}
            self._end("failed", finished_at=time.time(), put_away_at=changes["put_away_at"], **why)
        log_lines.failed(self._hot_folder, self._record)

    def _give_up_remake(self) -> None:
        """The earlier results stand, and the pages go back into the review queue."""
        record, why, plans = self._record, self._outcome.cause, self._ledger.plans
        if self._outcome.kind == "changed":
            if all(o.location and sha256(o.location) == o.sha256 for o in record.originals):
                raise _RedoError(_UNSEEN)
            why = "The original has gone or changed."
        with self._ledger.transaction():
            wanted, applied = plans.wanted(record.id), plans.applied(record.id)
            if wanted and applied:
                undone = set(wanted.pages) - set(applied.pages)
                self._ledger.reviews.reopen(record.id, (page.page for page in undone))
                plans.want(record.id, applied)
            self._end("done", note=f"could not be made again: {why}")
        log_lines.tell(self._hot_folder, self._record, "not-remade", self._record.note, WARNING)

    def _forget_earlier_failures(self) -> None:
        """Of these same files, which someone has since moved back into the inbox by hand."""
        documents, ours = self._ledger.documents, self._record.originals
        taken = {each.location for each in ours}
        failures = {f.id: f for o in ours for f in documents.failed_at(self._hot_folder.id, o.path)}
        for earlier in failures.values():
            with suppress(OSError):
                places = [each.location for each in earlier.originals if each.location]
                gone = [place for place in places if place in taken or not place.exists()]
                for place in gone:
                    notes.forget_orphan(place)
                if gone == places:
                    documents.drop(earlier)

    def _end(self, state: State, **changes: object) -> None:
        self._journal.record = self._ledger.states.end_delivery(self._record, state, **changes)

    def _tally(self, event: str) -> None:
        add = partial(self._ledger.inboxes.add_to, self._hot_folder.id)
        add(f"total:{event}")
        add("total:seconds", max(0, time.time() - (self._record.started_at or time.time())))
        if event == "done" and self._outcome.report:
            for page in self._outcome.report.pages:
                add(f"pages:{page.action}")
