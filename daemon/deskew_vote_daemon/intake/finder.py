"""The thread that turns what lies in one inbox into queued documents."""

import os
import time
from collections.abc import Callable
from pathlib import Path

from deskew_vote_daemon.intake.events import Hints
from deskew_vote_daemon.intake.listing import is_document, matches, scan
from deskew_vote_daemon.intake.ownership import Ownership
from deskew_vote_daemon.intake.settling import Settling
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.hot_folder import Fault, HotFolder
from deskew_vote_daemon.ledger.states import AT_REST
from deskew_vote_daemon.system.errors import SurroundingsError
from deskew_vote_daemon.system.identity import Fingerprint, sha256
from deskew_vote_daemon.system.logs import fields, log
from deskew_vote_daemon.system.text import printable
from deskew_vote_daemon.system.threads import Loop

_IDLE_SHARE = 1 / 250
"""Of a core, that rescans may use: an inbox with very many files is rescanned less often."""
_HINTED_SHARE = 1 / 5
_SHORTEST_PAUSE = 0.1
_LONGEST_PAUSE = 5.0
_BATCH = 500
_NAMES_SHOWN = 50


class Finder(Loop):
    """A scan is the only source of truth. Events just make the next one come sooner."""

    def __init__(
        self, hot_folder: HotFolder, ownership: Ownership, queued: Callable[[], None], *, once: bool
    ) -> None:
        self.fault = Fault(hot_folder, "inbox")
        super().__init__(f"finding in {hot_folder.name}", self.fault.set)
        self._hot_folder = hot_folder
        self._inbox = hot_folder.inbox
        self._documents = hot_folder.ledger.documents
        self._ownership = ownership
        self._queued = queued
        self._once = once
        patience = hot_folder.inbox.patience_for(once=once)
        self._settling = Settling(hot_folder.inbox.path, hot_folder.inbox.settle, patience)
        self._hints: Hints | None = None
        self._hinted = True
        self._scanned_at = self._scan_cost = 0.0
        self._strangers: dict[str, str] = {}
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
        return not self._hinted and self._settled

    def stop(self, seconds: float) -> None:
        super().stop(seconds)
        self._listen(False)

    def turn(self) -> float:
        if time.monotonic() >= self._next_scan() or self.fault.cause:
            self._scan()
        if ready := self._settling.take_ready(time.monotonic(), _BATCH):
            self._admit(ready)
        self._show()
        now = time.monotonic()
        overdue = self._settling.overdue(now)
        self.gave_up = bool(overdue)
        self._settled = len(overdue) == len(self._settling)
        pause = min(self._next_scan(), self._settling.next_due()) - now
        return 0 if len(ready) == _BATCH else min(max(pause, _SHORTEST_PAUSE), _LONGEST_PAUSE)

    def _next_scan(self) -> float:
        if self._hinted:
            return self._scanned_at + max(_SHORTEST_PAUSE, self._scan_cost / _HINTED_SHARE)
        return self._scanned_at + max(self._inbox.rescan, self._scan_cost / _IDLE_SHARE)

    def _scan(self) -> None:
        self._settled = self._hinted = False
        began, strangers = time.thread_time(), {}

        def trouble(path: str, error: OSError) -> None:
            strangers[path] = f"it cannot be read: {error.strerror}"

        try:
            if self._ownership.renew() or self._hints is None:
                self._listen(self._inbox.events and not self._once)
            new = []
            for path, found in scan(self._inbox.path, trouble):
                if not matches(path, self._inbox.patterns):
                    continue
                if not is_document(path):
                    if len(strangers) < _NAMES_SHOWN:
                        strangers[path] = "its name does not end in .pdf, .tif, .jpg or .png"
                elif self._is_new(path, found):
                    new.append((path, found))
        except OSError as error:
            raise SurroundingsError(f"the inbox cannot be read: {error.strerror}") from None
        self._scanned_at, self._scan_cost = time.monotonic(), time.thread_time() - began
        for path, found in self._of_this_run(new):
            self._settling.see(path, found, self._scanned_at)
        self._strangers = strangers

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

    def _is_new(self, path: str, found: Fingerprint) -> bool:
        """A document that is under way looks after its own file."""
        claim = self._documents.claim(self._hot_folder.id, os.fsencode(path))
        if claim is None:
            return True
        return claim.state in AT_REST and (
            claim.fingerprint != str(found) or claim.step is not None
        )

    def _admit(self, ready: list[tuple[str, Fingerprint]]) -> None:
        new = [(Path(path), found) for path, found in ready if self._vacate(Path(path), found)]
        with self._hot_folder.ledger.transaction():
            for path, found in new:
                self._documents.add(self._hot_folder.id, self._inbox.path, path, found)
        self._queued()

    def _vacate(self, path: Path, found: Fingerprint) -> bool:
        """Free the path of the document that was there before, unless this is that document."""
        claim = self._documents.claim(self._hot_folder.id, path)
        earlier = self._documents.get(claim.id) if claim else None
        if earlier is None:
            return True
        same = self._is_same(earlier, found)
        with self._hot_folder.ledger.transaction():
            if self._documents.get(earlier.id) != earlier or earlier.state not in AT_REST:
                return False  # It is being made again; the next scan will tell.
            if same:
                self._documents.update(earlier, fingerprint=found, original=self._inbox.path / path)
                if earlier.step:
                    self._hot_folder.ledger.states.resume_delivery(earlier)
            elif earlier.state == "done":
                self._documents.update(earlier, claimed=False, original=None, step=None)
            else:
                self._documents.drop(earlier)
        return not same

    def _is_same(self, earlier: Record, found: Fingerprint) -> bool:
        """A copy dropped anew counts as new only if the first one's result has gone."""
        if sha256(self._inbox.path / earlier.path) != earlier.sha256:
            return False
        return (
            earlier.fingerprint.looks_like(found) or not earlier.result or earlier.result.exists()
        )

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
