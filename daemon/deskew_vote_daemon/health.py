"""Faults of an inbox's surroundings, told once to the log and shown in `status` while they last."""

import sqlite3
import time
from contextlib import suppress
from pathlib import Path

from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.inboxes import Part
from deskew_vote_daemon.logs import fields, log
from deskew_vote_daemon.text import printable


class Fault:
    """The state of one part of one inbox."""

    def __init__(self, ledger: Ledger, inbox_id: int, inbox: Path, part: Part) -> None:
        self._ledger = ledger
        self._inbox_id = inbox_id
        self._inbox = printable(inbox)
        self._part = part
        self._recorded = ""
        self._since = 0.0
        self.cause = ""

    @property
    def seconds(self) -> float:
        """How long it has lasted."""
        return time.monotonic() - self._since if self.cause else 0.0

    def set(self, cause: str) -> None:
        """An empty cause means that all is well."""
        cause = printable(cause)
        if cause != self.cause:
            self._since = self._since if self.cause else time.monotonic()
            self._tell(cause)
            self.cause = cause
        if cause != self._recorded:
            with suppress(sqlite3.Error):  # The fault may be the ledger's own disk.
                self._ledger.inboxes.set_fault(self._inbox_id, self._part, cause)
                self._recorded = cause

    def _tell(self, cause: str) -> None:
        extra = fields(event="fault" if cause else "recovered", inbox=self._inbox, part=self._part)
        if cause:
            log.warning("%s is waiting: %s", self._inbox, cause, extra=extra)
        else:
            log.info("%s works again (the fault was: %s)", self._inbox, self.cause, extra=extra)
