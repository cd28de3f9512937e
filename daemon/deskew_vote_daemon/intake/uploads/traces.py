"""The two files that an upload has besides itself, and clearing them away.

A draft is the hidden file in the inbox that an upload is written to. A mark, in the state folder,
tells intake that a file was uploaded: that it is whole, and belongs with no other file. The mark is
there before the file has its name, and until the ledger has the file, so a kill changes nothing.
"""

import hashlib
import os
import threading
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from deskew_vote_daemon.system import durable
from deskew_vote_daemon.system.identity import Fingerprint

_DRAFT = ".deskew-vote-upload-{}.part"
_in_hand: set[Path] = set()
"""The drafts and marks of uploads under way. An inbox has one daemon, so it has no others."""
_marking = threading.Lock()


@contextmanager
def draft_in(inbox: Path) -> Iterator[Path]:
    """Yield the path for a draft, and remove whatever lies there afterwards."""
    draft = inbox / _DRAFT.format(os.urandom(8).hex())
    _in_hand.add(draft)
    try:
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()
        _in_hand.discard(draft)


def sweep_drafts(inbox: Path) -> None:
    """Remove the drafts that a kill, or a share that went away, has left."""
    for draft in inbox.glob(_DRAFT.format("*")):
        if draft not in _in_hand:
            with suppress(OSError):
                draft.unlink()


class Marks:
    """The marks of one inbox. Each is named after its file's name, and holds that file's size."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    @contextmanager
    def setting(self, name: str, size: int) -> Iterator[None]:
        """Mark a name while its file is put in place. Raises `FileExistsError` if it is marked."""
        mark = self._path(name)
        with _marking:
            if mark in _in_hand or mark.exists():
                raise FileExistsError
            _in_hand.add(mark)
        try:
            durable.write_new(mark, b"%d" % size)
            durable.sync_folder(self._folder)
            yield
        except FileExistsError:  # After any other error, the file may be in place all the same.
            self.remove(name)
            raise
        finally:
            _in_hand.discard(mark)

    def has(self, name: str) -> bool:
        return self._path(name).exists()

    def fitting(self, files: Iterable[tuple[str, Fingerprint]]) -> set[str]:
        """Return the names of those that are uploads, and not scans written over one."""
        sizes = {}
        for mark in self._folder.glob("*.upload"):
            with suppress(FileNotFoundError):
                sizes[mark] = mark.read_bytes()
        if not sizes:
            return set()
        return {name for name, found in files if sizes.get(self._path(name)) == b"%d" % found.size}

    def remove(self, name: str) -> None:
        with suppress(OSError):
            self._path(name).unlink()

    def at_rest(self) -> set[Path]:
        """Return the marks whose files any listing of the inbox from now on must show."""
        return {mark for mark in self._folder.glob("*.upload") if mark not in _in_hand}

    def sweep(self, marks: set[Path], but_for: Iterable[str]) -> None:
        """Remove these marks, except those of the given names."""
        for mark in marks and marks - set(map(self._path, but_for)):
            with suppress(OSError):
                mark.unlink()

    def _path(self, name: str) -> Path:
        composed = unicodedata.normalize("NFC", name)  # A Mac's share may list it decomposed.
        return self._folder / f"{hashlib.sha256(os.fsencode(composed)).hexdigest()}.upload"
