"""Is the outbox there, and where in it does a result belong?"""

import os
import time
from pathlib import Path, PurePath

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.system.errors import StartupError, SurroundingsError, describe


def subfolder(inbox: Inbox, record: Record) -> PurePath:
    if inbox.layout == "year-month":
        return PurePath(time.strftime("%Y/%m", time.localtime(record.found_at)))
    return record.path.parent if inbox.layout == "mirrored" else PurePath()


class Outbox:
    """It is made at the start only. Made later, it could be an unmounted share's stand-in."""

    def __init__(self, hot_folder: HotFolder) -> None:
        self._hot_folder = hot_folder
        self._path = hot_folder.inbox.outbox
        self._mount = hot_folder.ledger.inboxes.outbox_mount(hot_folder.id)

    def prepare(self) -> None:
        """On first use, a folder that cannot be made is a mistake. Later, it is waited for."""
        if self._is_unmounted():
            return
        for folder in filter(None, (self._path, self._hot_folder.inbox.archive)):
            try:
                folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                if self._mount is None:
                    why = "a file has that name" if folder.exists() else describe(error)
                    raise StartupError(f"cannot make the folder {folder}: {why}") from None

    def check(self) -> None:
        """Writes nothing, so that it wakes no program that watches the outbox."""
        if not self._path.is_dir():
            problem = "is missing; mount it or make it again"
        elif self._is_unmounted() and not any(self._path.iterdir()):
            problem = f"is empty and {self._mount} is not mounted; mount it, or put a file there"
        elif not os.access(self._path, os.W_OK | os.X_OK):
            problem = "is not writable; check its permissions and how it is mounted"
        else:
            return self._remember_mount()
        raise SurroundingsError(f"the outbox {self._path} {problem}")

    def _is_unmounted(self) -> bool:
        return self._mount is not None and not os.path.ismount(self._mount)

    def _remember_mount(self) -> None:
        mount: Path = next(filter(os.path.ismount, (self._path, *self._path.parents)))
        if mount != self._mount:
            self._hot_folder.ledger.inboxes.set_outbox_mount(self._hot_folder.id, mount)
            self._mount = mount
