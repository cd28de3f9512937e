"""The thread that removes the originals and dropped pages that are older than `keep_days`.

It goes by the ledger and never by what a folder holds, so it cannot meet anybody else's files. It
reads and removes files outside the ledger's lock, so a slow share holds up no delivery.
"""

import os
import threading
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path

from deskew_vote_daemon.delivery import log_lines
from deskew_vote_daemon.delivery.removal import OldFile, Remover
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.expiry import Expiry
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.system.clock_jumps import ClockJumps
from deskew_vote_daemon.system.errors import SurroundingsError, describe
from deskew_vote_daemon.system.logs import fields, log
from deskew_vote_daemon.system.text import plural, printable
from deskew_vote_daemon.system.threads import Loop

_DAY = 24 * 3600
_SHORTEST_PAUSE = 0.2
_LONGEST_PAUSE = 3600
_ONCE_SECONDS = 60
"""`--once` waits this long at most for an old original that is still watched for late changes."""
_INTAKE_SECONDS = 5
"""Intake ends that watch within so many seconds of its deadline, unless something is wrong."""


class Tidier(Loop):
    """A round takes the old documents one at a time. It begins only while `may_begin` is true."""

    def __init__(
        self,
        hot_folder: HotFolder,
        keep_days: float,
        placing: threading.Lock,
        may_begin: Callable[[], bool],
        *,
        once: bool,
    ) -> None:
        super().__init__(f"tidying for {hot_folder.name}", self._give_up_round)
        self._hot_folder = hot_folder
        self._ledger = hot_folder.ledger
        self._seconds = keep_days * _DAY
        self._may_begin = may_begin
        self._once = once
        self._expiry = Expiry(hot_folder.ledger, hot_folder.id)
        self._remover = Remover(hot_folder, placing)
        self._jumps = ClockJumps()
        self._round: deque[int] = deque()
        self._troubles: set[str] = set()
        self._earlier_troubles: set[str] = set()
        self.is_through = False
        """For `--once`: a whole round has been made, or cannot be made."""

    def turn(self) -> float:
        if not self._round:
            if not self._may_begin() or (self._once and self._awaits_intake()):
                return _SHORTEST_PAUSE if self._once else min(self._pause(), 5)
            self._begin_round()
        if self._round:
            self._try(self._round.popleft())
        if self._round:
            return 0
        self._ledger.index.remove_traces(self._hot_folder.id)
        self.is_through = True
        return self._pause()

    def _pause(self) -> float:
        return max(_SHORTEST_PAUSE, min(_LONGEST_PAUSE, self._seconds / 10))

    def _cutoff(self) -> float:
        # The clock is read first, so that a jump between the two readings is not missed.
        return time.time() - self._seconds - self._jumps.within(self._seconds)

    def _awaits_intake(self) -> bool:
        patience, cutoff = self._hot_folder.inbox.patience_for(once=True), self._cutoff()
        return any(
            -_INTAKE_SECONDS < record.put_away_at + patience - time.time() < _ONCE_SECONDS
            for record in self._ledger.documents.watched(self._hot_folder.id)
            if record.state == "done" and record.put_away_at and record.put_away_at < cutoff
        )

    def _begin_round(self) -> None:
        self._earlier_troubles, self._troubles = self._troubles, set()
        self._remover.note_mounts()
        self._round.extend(self._expiry.old(self._cutoff()))
        if self._round and (count := self._expiry.correct_times()):
            log.warning(
                "%s: keep_days counts from now for %s that a wrong clock has dated",
                *(self._hot_folder.name, plural(count, "document")),
                extra=fields(event="clock", inbox=self._hot_folder.name),
            )

    def _try(self, document_id: int) -> None:
        cutoff = self._cutoff()
        try:
            record = self._expiry.due(document_id, cutoff)
            if record and any(each.hidden for each in record.originals):
                self._remove_left_over(record)
                record = self._expiry.due(document_id, cutoff)
            if record and not self._was_moved_since(record, cutoff):
                self._tidy(record, cutoff)
        except OSError as error:
            # A folder that is closed is named once, and not for each of its files.
            folder = os.path.dirname(error.filename or "")
            self._warn(describe(error), f"{error.errno} {folder}")
        except SurroundingsError as error:
            self._warn(describe(error))

    def _was_moved_since(self, record: Record, cutoff: float) -> bool:
        """Whether the ctime of an original says that it is young. A share has its own clock."""
        return any(
            each.fingerprint.ctime_ns / 1e9 >= cutoff
            for each in record.originals
            if each.location and self._remover.is_put_away(each.location)
        )

    def _remove_left_over(self, record: Record) -> None:
        """Finish a removal that a crash has cut short, or that intake has given up."""
        for original in record.originals:
            if path := original.hidden:
                file = self._remover.look(path, original.sha256, original.fingerprint)
                self._remove(record, file)
                self._remover.remove_empty_folders(path)
                self._ledger.originals.update(original, hidden=None)

    def _tidy(self, record: Record, cutoff: float) -> None:
        look = self._remover.look
        originals = {
            each: look(each.location, each.sha256, each.fingerprint)
            for each in record.originals
            if each.location and self._remover.is_put_away(each.location)
        }
        dropped = [look(each.path, each.sha256) for each in record.dropped_pages]
        if not self._expiry.begin(record, list(originals), cutoff):
            return
        self._hot_folder.copies.discard(*(each.copy for each in record.originals))
        try:
            for file in (*originals.values(), *dropped):
                self._remove(record, file)
        except (OSError, SurroundingsError):
            for original in originals:
                self._expiry.take_back(original)
            raise
        self._expiry.end(record)

    def _remove(self, record: Record, file: OldFile) -> None:
        """A file that two documents name is left to the one that grows old last."""
        if self._expiry.is_shared(
            record, file.sha256, file.path, Path(os.path.realpath(file.path))
        ):
            return
        if file.found:
            self._remover.remove(file)
            log_lines.removed(self._hot_folder, record, file.path)
            self._remover.remove_empty_folders(file.path)
        elif os.path.lexists(file.path):
            words = (
                f"{printable(file.path)} is not removed, as it is not the file that we put there"
            )
            log_lines.tell(self._hot_folder, record, "not-removed", words)

    def _give_up_round(self, cause: str) -> None:
        if cause:
            self._warn(cause)
            self.is_through = True

    def _warn(self, cause: str, kind: str = "") -> None:
        """Log a trouble once for as long as it lasts."""
        kind = kind or cause
        if kind not in self._troubles and kind not in self._earlier_troubles:
            name = self._hot_folder.name
            words = "%s: old files cannot be removed now, and are tried again later: %s"
            log.warning(words, name, cause, extra=fields(event="untidied", inbox=name))
        self._troubles.add(kind)
