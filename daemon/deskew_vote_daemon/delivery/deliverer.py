"""The thread that delivers one inbox's outcomes. It alone puts files in the outbox."""

import glob
import shutil
import threading
import time
from collections.abc import Callable

from deskew_vote_daemon.delivery.outbox import Outbox, subfolder
from deskew_vote_daemon.delivery.renaming import rename_results
from deskew_vote_daemon.delivery.steps import Delivery
from deskew_vote_daemon.job.messages import made_files, remove_made_files
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.hot_folder import Fault, HotFolder
from deskew_vote_daemon.ledger.states import AT_REST
from deskew_vote_daemon.system.errors import LONGEST_WAIT, SurroundingsError, describe
from deskew_vote_daemon.system.identity import fingerprint
from deskew_vote_daemon.system.logs import log
from deskew_vote_daemon.system.text import printable
from deskew_vote_daemon.system.threads import Loop

_PAUSE = 1.0
_SWEEP_SECONDS = 60
_MOST_UNDELIVERED = 32
"""Results that may pile up, for a full outbox say, before no more jobs are started."""
_ROOM_BYTES = 1 << 30
"""While so much is free, results that are stuck for a reason of their own hold up no other."""


class Deliverer(Loop):
    def __init__(
        self,
        hot_folder: HotFolder,
        inbox_fault: Fault,
        rescan: Callable[[], None],
        progress: Callable[[], None],
    ) -> None:
        self.fault = Fault(hot_folder, "outbox")
        super().__init__(f"delivering for {hot_folder.name}", self.fault.set)
        self._hot_folder = hot_folder
        self._documents = hot_folder.ledger.documents
        self._chosen_names = hot_folder.ledger.chosen_names
        self._inbox_fault = inbox_fault
        self._rescan = rescan
        self._progress = progress
        self._outbox = Outbox(hot_folder)
        self._outbox.prepare()
        self._delivery_fault = Fault(hot_folder, "delivery")
        self._swept_at = -float("inf")
        self._ready = self._has_room = False
        self.busy = False
        self.placing = threading.Lock()
        """It is held during a delivery, whose folders may be empty for a moment."""

    def accepts_more(self) -> bool:
        """Whether there is any point in starting a job."""
        if not self._ready:
            return False
        undelivered = self._documents.undelivered(self._hot_folder.id, stuck_too=not self._has_room)
        return undelivered < _MOST_UNDELIVERED

    def is_ready(self) -> bool:
        """Whether the inbox and the outbox were there when it last looked."""
        return self._ready

    @property
    def has_work(self) -> bool:
        due = self._ready and self._documents.next_due(self._hot_folder.id, "delivering")
        return bool(due) or self.busy

    def turn(self) -> float:
        self._check_folders()
        if not self._ready:
            return _PAUSE
        record = self._documents.next_due(self._hot_folder.id, "delivering")
        misnamed = self._chosen_names.next_due(self._hot_folder.id)
        if misnamed:
            self._rename(misnamed)
        if record:
            with self._chosen_names.lock(record.id), self.placing:
                self._deliver(record)
        elif time.monotonic() - self._swept_at > _SWEEP_SECONDS:
            self.sweep()
        if self._delivery_fault.cause and not self._documents.stuck(self._hot_folder.id):
            self._delivery_fault.set("")
        return 0 if record or misnamed else _PAUSE

    def sweep(self) -> None:
        """Remove what jobs made for nobody: cancelled ones, and those of a daemon that died."""
        self._swept_at = time.monotonic()
        self._hot_folder.copies.sweep()
        folder = self._hot_folder.made_folder
        for file in folder.glob("[0-9]*-*.original"):
            record = self._documents.get(int(file.name.partition("-")[0]))
            if record is None or record.state in AT_REST:
                file.unlink()
        files = made_files(folder)
        needed = self._documents.tokens(self._hot_folder.id)
        for token in {file.stem.partition("-")[0] for file in files} - needed:
            remove_made_files(folder, glob.escape(token))

    def _check_folders(self) -> None:
        was_ready = self._ready
        try:
            self._outbox.check()
            ready = not self._inbox_fault.cause and self._is_inbox_there()
            if ready:
                self._hot_folder.made_folder.mkdir(exist_ok=True)
                self._has_room = shutil.disk_usage(self._hot_folder.made_folder).free > _ROOM_BYTES
        except Exception:
            self._ready = False
            raise
        self._ready = ready
        if ready and not was_ready:
            self._documents.end_waiting(self._hot_folder.id)
            self._progress()

    def _is_inbox_there(self) -> bool:
        """Intake reports the fault, but may not have seen it yet."""
        inbox = self._hot_folder.inbox.path
        try:
            self._hot_folder.require_mounted(inbox, "inbox")
        except (OSError, SurroundingsError):
            return False
        return inbox.is_dir()

    def _deliver(self, record: Record) -> None:
        self.busy = True
        try:
            if fault := Delivery(self._hot_folder, record).run():
                self._delivery_fault.set(fault)
            if self._has_left_work(record):
                self._rescan()
        except Exception as error:
            log.debug("delivering %s failed", record.path, exc_info=True)
            self._postpone(record, error)
        finally:
            self.busy = False
            self._progress()

    def _rename(self, document_id: int) -> None:
        """Finish a renaming that a person's request could not."""
        self.busy = True
        try:
            rename_results(self._hot_folder, document_id)
        except (OSError, SurroundingsError) as error:
            self._chosen_names.rename_in(document_id, LONGEST_WAIT)
            log.warning("a result cannot be renamed now, and is tried again: %s", describe(error))
        finally:
            self.busy = False
            self._progress()

    def _has_left_work(self, before: Record) -> bool:
        """For intake: an original has changed, and must settle again or is a new document."""
        record, inbox = self._documents.get(before.id), self._hot_folder.inbox.path
        if record is None or record.state == "waiting":
            return True
        try:
            found = [(each, fingerprint(inbox / each.path)) for each in record.originals]
        except OSError:
            return False
        return any(now not in (None, each.fingerprint) for each, now in found)

    def _postpone(self, before: Record, error: Exception) -> None:
        record = self._documents.get(before.id) or before
        writing = record.step == "result"
        what = "write the result" if writing else "move the original"
        reason = error.strerror if isinstance(error, OSError) else None
        inbox = self._hot_folder.inbox
        below = subfolder(inbox, record.path, record.found_at)
        where = inbox.outbox / below if writing else record.path
        cause = printable(f"cannot {what} ({where}): {reason or describe(error)}")
        self._documents.postpone(record, cause)
        self._delivery_fault.set(cause)
