"""One inbox as intake, dispatch and delivery share it: its settings, its rows and its faults."""

import sqlite3
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.copies import Copies
from deskew_vote_daemon.ledger.inboxes import Part
from deskew_vote_daemon.ledger.originals import Original
from deskew_vote_daemon.system import mounts
from deskew_vote_daemon.system.errors import SurroundingsError
from deskew_vote_daemon.system.logs import fields, log
from deskew_vote_daemon.system.text import printable


@dataclass(frozen=True)
class HotFolder:
    ledger: Ledger
    id: int
    inbox: Inbox
    made_folder: Path
    """Where jobs leave their results for delivery."""
    copies: Copies = field(init=False, compare=False)
    _mounted: dict[Path, tuple[int, int]] = field(init=False, compare=False, default_factory=dict)
    """The device and inode that each folder had when it was last found to be mounted."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "copies", Copies(self.ledger, self.id, self.inbox))

    @property
    def name(self) -> str:
        return printable(self.inbox.path)

    @property
    def has_workers(self) -> bool:
        """Whether its jobs run on other machines, which cannot see the state folder."""
        return self.made_folder != self.ledger.work_folder(self.id)

    def exported(self, original: Original) -> Path:
        """Where workers find the copy of an original whose own file has gone."""
        return self.made_folder / f"{original.document_id}-{original.sha256}.original"

    def missing_mount(self, folder: Path) -> Path | None:
        """The mount point that the folder was last seen under, if nothing is mounted there now."""
        mount = self.ledger.inboxes.mount(self.id, folder)
        return mount if mount and not mounts.is_mounted(mount) else None

    def require_mounted(self, folder: Path, role: str) -> None:
        """Raise `SurroundingsError` if the folder is only the empty place of a missing mount."""
        status = folder.stat()
        if self._mounted.get(folder) == (status.st_dev, status.st_ino):
            return
        if (missing := self.missing_mount(folder)) and not any(folder.iterdir()):
            raise SurroundingsError(
                f"the {role} {folder} is empty and {missing} is not mounted; "
                "mount it, or put a file there"
            )
        if (mount := mounts.mount_of(folder)) != self.ledger.inboxes.mount(self.id, folder):
            self.ledger.inboxes.set_mount(self.id, folder, mount)
        self._mounted[folder] = status.st_dev, status.st_ino


class Fault:
    """What keeps one part of an inbox from working: logged once, and in `status` while it lasts."""

    def __init__(self, hot_folder: HotFolder, part: Part) -> None:
        self._hot_folder = hot_folder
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
            self._log(cause)
            self.cause = cause
        if cause != self._recorded:
            with suppress(sqlite3.Error):  # The fault may be the ledger's own disk.
                self._hot_folder.ledger.inboxes.set_fault(self._hot_folder.id, self._part, cause)
                self._recorded = cause

    def _log(self, cause: str) -> None:
        name = self._hot_folder.name
        extra = fields(event="fault" if cause else "recovered", inbox=name, part=self._part)
        if cause:
            log.warning("%s is waiting: %s", name, cause, extra=extra)
        else:
            log.info("%s works again (the fault was: %s)", name, self.cause, extra=extra)
