"""One daemon for each inbox."""

from contextlib import suppress
from pathlib import Path

from deskew_vote_daemon.system.errors import SurroundingsError
from deskew_vote_daemon.system.locks import FolderLock


class Ownership:
    """A lock on the inbox itself, which holds whatever `--state` a second daemon is given.

    Shared locks on the folders above it keep out a daemon whose inbox contains this one, and let
    ours keep out one whose inbox lies inside. No file is written.
    """

    def __init__(self, inbox: Path) -> None:
        self._inbox = inbox
        self._locks: list[FolderLock] = []

    def renew(self) -> bool:
        """Lock the folder that now has the inbox's name. True if that is another than before.

        Raises `OSError` if there is none, and `SurroundingsError` if another daemon has it.
        """
        if self._locks and self._locks[0].is_on(self._inbox):
            return False
        self.release()
        folder = self._inbox
        try:
            self._locks.append(FolderLock(folder))
            for folder in self._inbox.parents:
                with suppress(PermissionError):
                    self._locks.append(FolderLock(folder, shared=True))
        except BlockingIOError:
            self.release()
            raise SurroundingsError(
                f"another daemon is already watching {folder}"
                + (" or a folder in it" if folder == self._inbox else ", which holds this inbox")
            ) from None
        return True

    def release(self) -> None:
        while self._locks:
            self._locks.pop().release()
