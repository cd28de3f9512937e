"""Is the outbox there, and where in it does a result belong?"""

import os
import time
from pathlib import PurePath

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

    def prepare(self) -> None:
        """On first use, a folder that cannot be made is a mistake. Later, it is waited for."""
        hot_folder = self._hot_folder
        known = hot_folder.ledger.inboxes.mount(hot_folder.id, self._path) is not None
        for folder in filter(None, (self._path, hot_folder.inbox.archive)):
            try:
                if not hot_folder.missing_mount(folder):
                    folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                if not known:
                    why = "a file has that name" if folder.exists() else describe(error)
                    raise StartupError(f"cannot make the folder {folder}: {why}") from None

    def check(self) -> None:
        """Writes nothing, so that it wakes no program that watches the outbox."""
        if not self._path.is_dir():
            problem = "is missing; mount it or make it again"
            raise SurroundingsError(f"the outbox {self._path} {problem}")
        self._hot_folder.require_mounted(self._path, "outbox")
        if not os.access(self._path, os.W_OK | os.X_OK):
            problem = "is not writable; check its permissions and how it is mounted"
            raise SurroundingsError(f"the outbox {self._path} {problem}")
