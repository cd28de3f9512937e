"""The thread that delivers one inbox's outcomes. It alone writes to the outbox."""

import os
import time
from collections.abc import Callable
from contextlib import suppress

from deskew_vote_daemon.delivery.outbox import Outbox
from deskew_vote_daemon.delivery.steps import Delivery
from deskew_vote_daemon.errors import describe
from deskew_vote_daemon.intake.finder import Finder
from deskew_vote_daemon.job.messages import made_file
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.logs import log
from deskew_vote_daemon.loop import Loop
from deskew_vote_daemon.place import Place

_PAUSE = 1.0
_SWEEP_SECONDS = 60
_MOST_UNDELIVERED = 32
"""Results that may pile up, for a full outbox say, before no more jobs are started."""


class Courier(Loop):
    def __init__(self, place: Place, finder: Finder, progress: Callable[[], None]) -> None:
        super().__init__(f"delivering for {place.name}", place.fault("outbox"))
        self._place = place
        self._documents = place.ledger.documents
        self._finder = finder
        self._progress = progress
        self._outbox = Outbox(place)
        self._outbox.prepare()
        self._delivery_fault = place.fault("delivery")
        self._swept_at = -float("inf")
        self._ready = False
        self.busy = False

    @property
    def accepts_more(self) -> bool:
        """Whether there is any point in starting a job."""
        return self._ready and self._documents.undelivered(self._place.id) < _MOST_UNDELIVERED

    @property
    def has_work(self) -> bool:
        due = self._ready and self._documents.next_due(self._place.id, "delivering")
        return bool(due) or self.busy

    def turn(self) -> float:
        self._check_folders()
        if not self._ready:
            return _PAUSE
        record = self._documents.next_due(self._place.id, "delivering")
        if record:
            self._deliver(record)
        elif time.monotonic() - self._swept_at > _SWEEP_SECONDS:
            self.sweep()
        if self._delivery_fault.cause and not self._documents.stuck(self._place.id):
            self._delivery_fault.set("")
        return 0 if record else _PAUSE

    def sweep(self) -> None:
        """Remove what jobs made for nobody: cancelled ones, and those of a daemon that died."""
        self._swept_at = time.monotonic()
        folder = self._place.made_folder
        files = set(folder.glob(made_file(folder, "*").name))
        needed = {made_file(folder, token) for token in self._documents.tokens(self._place.id)}
        for file in files - needed:
            with suppress(OSError):
                file.unlink()

    def _check_folders(self) -> None:
        was_ready = self._ready
        try:
            self._outbox.check()
            ready = not self._finder.fault.cause and self._place.inbox.path.is_dir()
            if ready:
                self._place.made_folder.mkdir(exist_ok=True)
        except Exception:
            self._ready = False
            raise
        self._ready = ready
        if ready and not was_ready:
            self._documents.end_waiting(self._place.id)
            self._progress()

    def _deliver(self, record: Record) -> None:
        self.busy = True
        try:
            if fault := Delivery(self._place, record).run():
                self._delivery_fault.set(fault)
            if self._documents.claim(self._place.id, record.path) is None and os.path.lexists(
                self._place.inbox.path / record.path
            ):
                self._finder.hint()  # The file has changed, and is a new document.
        except Exception as error:
            log.debug("delivering %s failed", record.path, exc_info=True)
            self._postpone(record, error)
        finally:
            self.busy = False
            self._progress()

    def _postpone(self, before: Record, error: Exception) -> None:
        record = self._documents.get(before.id) or before
        what = "write the result" if record.step == "result" else "move the original"
        reason = error.strerror if isinstance(error, OSError) else None
        where = self._place.inbox.outbox if record.step == "result" else record.path
        cause = f"cannot {what} ({where}): {reason or describe(error)}"
        self._documents.postpone(record, describe(Exception(cause)))
        self._delivery_fault.set(cause)
