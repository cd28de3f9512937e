"""The thread that turns what lies in one inbox into queued documents."""

import os
import time
from collections.abc import Callable
from pathlib import Path

from deskew_vote_daemon.intake.admission import Admission
from deskew_vote_daemon.intake.already_done import already_done
from deskew_vote_daemon.intake.events import Hints
from deskew_vote_daemon.intake.late_changes import LateChanges
from deskew_vote_daemon.intake.listing import is_document, matches, scan
from deskew_vote_daemon.intake.ownership import Ownership
from deskew_vote_daemon.intake.renames import follow_rename
from deskew_vote_daemon.intake.settling import Settling
from deskew_vote_daemon.intake.uploads.traces import sweep_drafts
from deskew_vote_daemon.intake.waiting import Waiting
from deskew_vote_daemon.ledger.hot_folder import Fault, HotFolder
from deskew_vote_daemon.ledger.originals import Claim
from deskew_vote_daemon.ledger.states import AT_REST
from deskew_vote_daemon.system.errors import SurroundingsError
from deskew_vote_daemon.system.identity import Fingerprint
from deskew_vote_daemon.system.logs import fields, log
from deskew_vote_daemon.system.text import printable
from deskew_vote_daemon.system.threads import Loop

_IDLE_SHARE = 1 / 250
"""Of a core, that rescans may use: an inbox with very many files is rescanned less often."""
_HINTED_SHARE = 1 / 5
_SHORTEST_PAUSE = 0.1
_OTHERS_PAUSE = 0.5
_LONGEST_PAUSE = 5.0
_BATCH = 500
_NAMES_SHOWN = 200
_SWEEP_SECONDS = 3600


class Finder(Loop):
    """A scan is the only source of truth. Events just make the next one come sooner."""

    def __init__(
        self, hot_folder: HotFolder, ownership: Ownership, queued: Callable[[], None], *, once: bool
    ) -> None:
        self.fault = Fault(hot_folder, "inbox")
        super().__init__(f"finding in {hot_folder.name}", self.fault.set)
        self._hot_folder = hot_folder
        self._inbox = hot_folder.inbox
        self._ledger = hot_folder.ledger
        self._documents = hot_folder.ledger.documents
        self._ownership = ownership
        self._queued = queued
        self._once = once
        patience = hot_folder.inbox.patience_for(once=once)
        self._settling = Settling(
            hot_folder.inbox.path,
            hot_folder.inbox.settle,
            patience,
            hot_folder.inbox.limits.megabytes * 1e6,
        )
        self._admission = Admission(hot_folder)
        self._waiting = Waiting(hot_folder)
        self._late_changes = LateChanges(hot_folder, patience)
        self._check_every = min(
            _LONGEST_PAUSE, self._inbox.rescan, max(patience, 0.5), 0.5 if once else _LONGEST_PAUSE
        )
        self._checked_at = -float("inf")
        self._listed_at = 0.0
        self._swept_at = -float("inf")
        self._hints: Hints | None = None
        self._hinted = True
        self._scanned_at = self._scan_cost = 0.0
        self._strangers: dict[str, str] = {}
        self._done_before: dict[tuple[str, Fingerprint], bool] = {}
        self._shown: tuple[int, dict[str, str]] = (0, {})
        self._first_seen: set[str | int] | None = None
        self._settled = False
        self.gave_up = False
        """Something that may be a document has been left in the inbox."""

    def hint(self) -> None:
        if not self._hinted:
            self._hinted = True
            self.wake()

    @property
    def idle(self) -> bool:
        """All that was seen is queued, or is beyond hope."""
        return not self._late_changes.deletes_soon and self._settled and not self._hinted

    def stop(self, seconds: float) -> None:
        super().stop(seconds)
        self._listen(False)
        self._admission.reader.close()
        self._admission.forget_early(but_for=())

    def turn(self) -> float:
        group_is_due = self._listed_at < self._waiting.next_due <= time.time()
        if time.monotonic() >= self._next_scan() or self.fault.cause or group_is_due:
            self._scan()
        early = self._settling.take_early(time.monotonic(), _BATCH)
        for path, arrival in early:
            self._admission.copy_early(path, arrival)
        ready = dict(self._settling.take_settled(time.monotonic(), _BATCH))
        for path, error in self._admission.admit(ready.items()).items():
            self._settling.put_back(path, ready.pop(path), error)
        self._admission.forget_early(but_for=self._settling)
        self._watch_originals()
        kept = bool(early or ready)
        now = time.monotonic()
        hopeful, overdue = self._settling.hopeful(now), self._settling.hopeless(now)
        closing = self._once and not hopeful and not self._hinted
        if (
            self._waiting.release(hopeful, self._listed_at, closing=closing, overdue=overdue)
            or kept
        ):
            self._queued()
        self._show()
        self.gave_up = len(hopeful) < len(self._settling)
        in_hand = self._waiting.needs_others and not self._documents.stuck(self._hot_folder.id)
        self._settled = not hopeful and not in_hand
        pause = (
            min(self._next_scan(), self._settling.next_due(), self._checked_at + self._check_every)
            - now
        )
        pause = min(pause, self._waiting.next_due - time.time())
        pause = min(pause, _OTHERS_PAUSE) if self._waiting.needs_others else pause
        return 0 if len(ready) == _BATCH else max(pause, _SHORTEST_PAUSE)

    def _watch_originals(self) -> None:
        if time.monotonic() >= self._checked_at + self._check_every:
            self._checked_at, settled, self._settled = time.monotonic(), self._settled, False
            if returned := self._late_changes.check():
                self._hinted = True
                if self._first_seen is not None:
                    self._first_seen.update(returned)
            self._admission.catch_up()
            self._admission.reader.rest()
            self._settled = settled

    def _next_scan(self) -> float:
        if self._hinted:
            return self._scanned_at + max(_SHORTEST_PAUSE, self._scan_cost / _HINTED_SHARE)
        return self._scanned_at + max(self._inbox.rescan, self._scan_cost / _IDLE_SHARE)

    def _scan(self) -> None:
        self._settled = self._hinted = False
        began, listed_at, strangers = time.thread_time(), time.time(), {}

        def trouble(path: str, error: OSError) -> None:
            strangers[path] = f"it cannot be read: {error.strerror}"

        try:
            if self._ownership.renew() or self._hints is None:
                self._listen(self._inbox.events and not self._once)
            self._hot_folder.require_mounted(self._inbox.path, "inbox")
            if self.fault.cause or time.monotonic() > self._swept_at + _SWEEP_SECONDS:
                sweep_drafts(self._inbox.path)
                self._swept_at = time.monotonic()
            marks, new = self._admission.marks.at_rest(), []
            for path, found in scan(self._inbox.path, trouble):
                if not matches(path, self._inbox.patterns):
                    continue
                if not is_document(path):
                    if len(strangers) < _NAMES_SHOWN:
                        strangers[path] = "its name does not end like a PDF's or an image's"
                elif self._is_new(path, found):
                    new.append((path, found))
        except OSError as error:
            raise SurroundingsError(f"the inbox cannot be read: {error.strerror}") from None
        self._scanned_at, self._scan_cost = time.monotonic(), time.thread_time() - began
        uploads = self._admission.marks.fitting(new)
        self._admission.marks.sweep(marks, but_for=[*uploads, *strangers])
        self._done_before = {
            each: each[0] not in uploads and self._is_done_before(*each)
            for each in self._of_this_run(new)
        }
        for (path, found), done in self._done_before.items():
            if path in uploads:
                self._settling.see_upload(path, found, self._scanned_at)
            elif not done:
                self._settling.see(path, found, self._scanned_at)
        self._strangers, self._listed_at = strangers, listed_at

    def _listen(self, wanted: bool) -> None:
        if self._hints:
            self._hints.close()
        self._hints = Hints(self._inbox.path, self.hint) if wanted else None

    def _of_this_run(self, new: list[tuple[str, Fingerprint]]) -> list[tuple[str, Fingerprint]]:
        """With `--once`, only what was there at the start, be it renamed or rewritten since."""
        if not self._once:
            return new
        if self._first_seen is None:
            self._first_seen = {key for path, found in new for key in (path, found.inode)}
            self._first_seen |= self._documents.unfinished_paths(self._hot_folder.id)
        return [each for each in new if self._first_seen & {each[0], each[1].inode}]

    def _claim(self, path: str | Path) -> Claim | None:
        return self._ledger.originals.claim(self._hot_folder.id, os.fsencode(path))

    def _is_new(self, path: str, found: Fingerprint) -> bool:
        """Whether the file has to settle, because it is unknown or may have changed."""
        claim = self._claim(path)
        if claim is None:
            if path in self._settling or not follow_rename(self._hot_folder, Path(path), found):
                return True
            if (claim := self._claim(path)) is None:
                return False
        to_put_away = claim.state in AT_REST and claim.step is not None
        return claim.fingerprint != str(found) or not claim.settled or to_put_away

    def _is_done_before(self, path: str, found: Fingerprint) -> bool:
        """Asked once for each file, since its result may be taken from the outbox later."""
        if (known := self._done_before.get((path, found))) is not None:
            return known
        inboxes, inbox_id = self._ledger.inboxes, self._hot_folder.id
        if not self._inbox.skip_existing or self._claim(path):
            return False
        if inboxes.was_skipped(inbox_id, Path(path), found):
            return True
        if not already_done(self._inbox, path, found, self._ledger.results.has):
            return False
        inboxes.set_skipped(inbox_id, Path(path), found)
        name = printable(path)
        extra = fields(event="skipped", inbox=self._hot_folder.name, document=name)
        log.info("%s: skipped, because its result is in the outbox already", name, extra=extra)
        return True

    def _show(self) -> None:
        left = self._strangers | self._settling.waiting()
        state = len(self._settling), dict(sorted(left.items())[:_NAMES_SHOWN])
        if state == self._shown:
            return
        for path, reason in state[1].items():
            if self._shown[1].get(path) != reason:
                name, verb = printable(path), "ignored" if path in self._strangers else "waiting"
                extra = fields(event=verb, inbox=self._hot_folder.name, document=name)
                log.info("%s: %s, because %s", name, verb, reason, extra=extra)
        names = [(printable(path), reason) for path, reason in state[1].items()]
        self._hot_folder.ledger.inboxes.set_arrivals(self._hot_folder.id, state[0], names)
        self._shown = state
