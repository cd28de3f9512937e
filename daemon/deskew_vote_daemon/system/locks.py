"""Locks on folders. The kernel drops them with their process, so none is ever stale."""

import fcntl
import os
import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path

_PATIENCE = 1.0
"""Seconds. Someone who only looks whether a lock is held has it for far less."""


class FolderLock:
    """Raises `BlockingIOError` if another process has it."""

    def __init__(self, folder: Path, *, shared: bool = False, patience: float = _PATIENCE) -> None:
        self._descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
        try:
            self._acquire(fcntl.LOCK_SH if shared else fcntl.LOCK_EX, time.monotonic() + patience)
        except BlockingIOError:
            self.release()
            raise

    def _acquire(self, kind: int, deadline: float) -> None:
        while True:
            try:
                return fcntl.flock(self._descriptor, kind | fcntl.LOCK_NB)
            except BlockingIOError:
                if time.monotonic() >= deadline:
                    raise
                time.sleep(0.05)
            except OSError:
                return None  # This file system has no locks.

    def is_on(self, folder: Path) -> bool:
        """False once the folder has been replaced, or mounted anew."""
        try:
            return os.path.samestat(os.fstat(self._descriptor), folder.stat())
        except OSError:
            return False

    def release(self) -> None:
        os.close(self._descriptor)


def is_held(folder: Path) -> bool:
    try:
        FolderLock(folder, shared=True, patience=0).release()
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def claim_scratch(parent: Path) -> tuple[Path, FolderLock]:
    """A private folder for this process. Those that dead processes left in `parent` go."""
    parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    turn = FolderLock(parent, patience=60)
    try:
        for old in parent.iterdir():
            if not is_held(old):
                shutil.rmtree(old, ignore_errors=True)
        folder = Path(tempfile.mkdtemp(prefix="", dir=parent))
        return folder, FolderLock(folder)
    finally:
        with suppress(OSError):
            turn.release()
