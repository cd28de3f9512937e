"""The delivery of one job's outcome, from whichever step it had reached."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from logging import ERROR, WARNING

from deskew_vote_daemon.delivery import events, log_lines, sources
from deskew_vote_daemon.delivery.doubts import doubts_of, repeats
from deskew_vote_daemon.delivery.originals import Mover
from deskew_vote_daemon.delivery.placement import Journal, WrongContentError
from deskew_vote_daemon.delivery.renaming import Renamer
from deskew_vote_daemon.delivery.results import Publisher
from deskew_vote_daemon.job.messages import Outcome, remove_made_files
from deskew_vote_daemon.ledger.copies import NoRoomError
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.ledger.originals import Original
from deskew_vote_daemon.ledger.states import State
from deskew_vote_daemon.system import notes
from deskew_vote_daemon.system.errors import SurroundingsError
from deskew_vote_daemon.system.text import printable

_CHANGED = (
    "its file has changed or gone, so its result waits until it is clear whether it has grown"
)
_TAKEN = " as it was taken from the outbox earlier"
_UNSEEN = "the job did not find the original as it is here; are the worker's folders mounted?"


class _PauseError(Exception):
    """These originals may have grown, and intake has to look at them again."""

    def __init__(self, originals: list[Original]) -> None:
        self.originals = originals


class _RedoError(Exception):
    """The document is as it was, but its job has to run again. Any message names a fault."""


class Delivery:
    """`run` may be interrupted anywhere, and then run again on the row as it was left."""

    def __init__(self, hot_folder: HotFolder, record: Record) -> None:
        self._hot_folder = hot_folder
        self._inbox = hot_folder.inbox
        self._ledger = hot_folder.ledger
        self._journal = Journal(self._ledger, record)
        self._outcome = Outcome.model_validate_json(record.outcome or "")
        self._doubts = doubts_of(hot_folder, record, self._outcome)
        self._has_just_published = False

    @property
    def _record(self) -> Record:
        return self._journal.record

    def run(self) -> str:
        """Returns why the job has to run again, if the surroundings are to blame for that."""
        fault = ""
        try:
            if self._record.step == "result":
                self._publish()
                self._has_just_published = True
            if self._record.step == "original":
                self._finish()
            elif self._record.step == "failure" and self._outcome.kind == "changed":
                self._find_sources()
            elif self._record.step == "failure" and self._record.is_remake:
                self._give_up_remake(self._outcome.cause)
            elif self._record.step == "failure":
                self._fail()
        except _PauseError as error:
            self._pause(error.originals)
            return ""
        except _RedoError as error:
            fault = str(error)
            self._journal.clear_stage()
            with self._ledger.transaction():
                record = self._ledger.states.requeue(self._record)
                if fault:
                    self._ledger.documents.postpone(record, fault)
        else:
            sources.remove_exported(self._hot_folder, self._record)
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
        if self._record.is_remake and not self._record.target and not self._can_be_undone():
            self._give_up_remake("The original has gone or changed.")
            return
        renamer = Renamer(self._hot_folder, self._record)
        renamer.take_up()
        self._journal.reload()
        try:
            publisher = Publisher(self._hot_folder, self._journal, self._outcome)
            superseded = publisher.publish(self._require_current, self._keep_findings)
        except WrongContentError:
            folder = self._hot_folder.made_folder
            raise _RedoError(f"the job's result was missing or damaged in {folder}") from None
        except (OSError, SurroundingsError):
            # What has been published need not wait for the rest, unless they supersede together.
            if not (self._record.is_remake or self._record.supersedes):
                with self._ledger.transaction():
                    events.note_results(self._hot_folder, self._journal.reload())
            raise
        with suppress(OSError):  # The result is there, and the name is tried again later.
            renamer.rename(self._outcome.plan, self._outcome.token)
        with self._ledger.transaction():
            self._keep_findings()
            self._ledger.plans.set_applied(self._record.id, self._outcome.plan)
            for result in superseded:
                self._ledger.results.drop(result)
            documents = self._outcome.plan.delivered if self._outcome.plan else ()
            self._ledger.barcodes.set(self._record.id, {d.barcode for d in documents if d.barcode})
            record = self._journal.reload()
            events.note_results(self._hot_folder, record, awaits_originals=not record.is_remake)
            self._ledger.documents.note_names(record)
            self._ledger.index.supersede(record.id)
            is_named = renamer.is_through(self._outcome.plan)
            self._ledger.chosen_names.rename_in(record.id, None if is_named else 0)
            taken = self._ledger.names.taken(record.id)
            gone = ", ".join(
                printable(each.path.name) + (_TAKEN if each.path in taken else "")
                for each in superseded
            )
            said = [gone and f"supersedes {gone}", self._outcome.note]
            said += repeats(self._hot_folder, record)
            self._journal.note(step="original", note="; ".join(filter(None, said)))

    def _can_be_undone(self) -> bool:
        """A page that a person drops must stay in an original that no scanner can overwrite."""
        record, plan = self._record, self._outcome.plan
        by_hand = plan and any(page.dropped == "by hand" for page in plan.pages)
        if not by_hand or any(result.token == self._outcome.token for result in record.results):
            return True
        exposed = [each for each in record.originals if each.claimed or not each.location]
        with suppress(NoRoomError):
            return all(self._hot_folder.copies.ensure(each).copy for each in exposed)
        return True

    def _needs_holding(self) -> bool:
        """Only the first time: a held document comes back here once it is released."""
        record = self._record
        begun = record.results or record.target or self._ledger.reviews.count(record.id)
        return self._inbox.hold_for_review and bool(self._doubts) and not begun

    def _require_current(self) -> None:
        """No file of the scan may be growing, or the result would be stale."""
        originals = self._ledger.originals.of(self._record.id)
        changed = list(filter(sources.may_be_growing, originals))
        if changed or any(map(self._ledger.originals.has_grown, originals)):
            raise _PauseError(changed)

    def _keep_findings(self) -> None:
        record, outcome = self._record, self._outcome
        for original, (digest, pages) in zip(record.originals, outcome.read, strict=False):
            self._ledger.originals.update(original, sha256=digest, pages=pages)
        for original, digests in zip(record.originals, outcome.page_digests, strict=False):
            self._ledger.originals.update(original, page_digests=digests)
        if outcome.plan:
            self._ledger.plans.propose(record.id, outcome.plan)
        if outcome.report:
            self._ledger.reviews.record(record.id, record.inbox_id, outcome.report, self._doubts)

    def _pause(self, changed: list[Original]) -> None:
        self._journal.clear_stage()
        with self._ledger.transaction():
            for original in changed:
                if self._ledger.originals.get(original.id) == original:
                    self._ledger.originals.update(original, settled=False)
            self._ledger.states.pause_delivery(self._record)
        log_lines.tell(self._hot_folder, self._record, "changed", _CHANGED)

    def _find_sources(self) -> None:
        """The job has missed an original."""
        if not self._record.is_remake:
            self._require_current()
        record = self._journal.reload()
        mended, lost = sources.mend_sources(self._hot_folder, record)
        if not lost:
            raise _RedoError("" if mended else _UNSEEN)
        if record.is_remake:
            self._give_up_remake("The original has gone or changed.")
            return
        names = ", ".join(printable(each.path.name) for each in lost)
        words = f"{names} went away or was overwritten before a copy could be taken"
        log_lines.tell(self._hot_folder, record, "lost", words, ERROR)
        with self._ledger.transaction():
            for original in lost:
                self._ledger.originals.drop(original)
            self._ledger.plans.forget(record.id)
            self._ledger.states.begin_anew(record, "queued", group_doubt=words)
            if len(lost) == len(record.originals):
                self._ledger.documents.drop(record)

    def _finish(self) -> None:
        remake, changes = self._record.is_remake, {}
        if self._record.target is None:
            self._journal.remove_stage()
        if not remake:
            try:
                changes = self._put_originals_away(Mover.put_away)
            except (OSError, SurroundingsError):
                if self._has_just_published:
                    log_lines.original_waits(self._hot_folder, self._record)
                events.note_originals(self._hot_folder, self._journal.reload())
                raise
        with self._ledger.transaction():
            self._tally("remade" if remake else "done")
            self._end("done", finished_at=time.time(), **changes)
            events.note_originals(self._hot_folder, self._record)
            is_asked_for = any(each.again for each in self._journal.reload().delivered)
            if is_asked_for or self._ledger.plans.is_pending(self._record.id):
                self._ledger.states.requeue(self._record)
            spare = self._hot_folder.copies.unname_spare(self._record.id)
        self._hot_folder.copies.discard(*spare)
        log_lines.delivered(self._hot_folder, self._record, self._outcome, remake=remake)
        self._forget_earlier_failures()

    def _put_originals_away(self, put: Callable[[Mover], None]) -> dict[str, object]:
        """Returns the changes to the document's row."""
        for original in self._journal.reload().originals:
            if (now := self._ledger.originals.get(original.id)) and not now.put_away:
                put(Mover(self._journal, self._hot_folder, now))
        record = self._journal.reload()
        changes: dict[str, object] = {"put_away_at": time.time()}
        if self._inbox.originals != "keep" and any(each.claimed for each in record.originals):
            # A file was not there. The step stays, so that it is put away should it come back.
            changes |= {"step": record.step, "outcome": record.outcome}
        return changes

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
            events.note_results(self._hot_folder, self._record)
            events.note_failure(self._hot_folder, self._record)
            spare = self._hot_folder.copies.unname_spare(self._record.id)
        self._hot_folder.copies.discard(*spare)
        log_lines.failed(self._hot_folder, self._record)

    def _give_up_remake(self, why: str) -> None:
        """The earlier results stand, and the pages go back into the review queue."""
        record, plans = self._record, self._ledger.plans
        with self._ledger.transaction():
            wanted, applied = plans.wanted(record.id), plans.applied(record.id)
            if wanted and applied:
                undone = set(wanted.pages) - set(applied.pages)
                self._ledger.reviews.reopen(record.id, (page.page for page in undone))
                plans.want(record.id, applied)
            for result in self._journal.reload().delivered:
                self._ledger.results.update(result, again=False)
            self._end("done", note=f"could not be made again: {why}")
            events.note_results(self._hot_folder, self._journal.reload())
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
                if gone == places and not any(each.copy for each in earlier.originals):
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
