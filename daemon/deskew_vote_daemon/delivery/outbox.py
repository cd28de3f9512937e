"""Is the outbox there, and where in it does a result belong?"""

import os
import time
from collections.abc import Collection
from pathlib import Path, PurePath

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.ledger.results import Result
from deskew_vote_daemon.system.errors import StartupError, SurroundingsError, describe
from deskew_vote_daemon.system.identity import fingerprint, sha256
from deskew_vote_daemon.system.naming import is_free, variants

_LATEST = 20
"""So many of an inbox's results are looked at, to see whether a program takes them away."""


def subfolder(inbox: Inbox, scan: PurePath, found_at: float, by_rule: str = "") -> PurePath:
    """A rule's folder takes the place of the year and month, and lies below a mirrored folder."""
    if inbox.layout == "year-month":
        return PurePath(by_rule or time.strftime("%Y/%m", time.localtime(found_at)))
    return scan.parent / by_rule if inbox.layout == "mirrored" else PurePath(by_rule)


def outside_inboxes(outbox: Path, folder: PurePath, inboxes: Collection[Path]) -> PurePath:
    """Return the folder, or a variant of it if it leads into an inbox that lies in the outbox.

    A folder may be named by what a page says, and a result in an inbox would be read for ever.
    """
    safe = PurePath()
    for name in folder.parts:
        others = (safe / each for each in variants(name))
        safe = next(each for each in others if not any(_is_same(outbox / each, i) for i in inboxes))
    return safe


def is_emptied(hot_folder: HotFolder, record: Record) -> bool:
    """Whether a program seems to take results out of the outbox."""
    if hot_folder.ledger.names.taken(record.id):
        return True
    return any(map(is_free, hot_folder.ledger.results.latest(hot_folder.id, _LATEST)))


def is_intact(result: Result) -> bool:
    """The file is looked at again after it was read, since reading may take long."""
    try:
        found = fingerprint(result.path)
        return sha256(result.path) == result.sha256 and fingerprint(result.path) == found
    except PermissionError:
        return False


def _is_same(folder: Path, other: Path) -> bool:
    try:
        return folder.samefile(other)
    except OSError:
        return folder == other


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
