"""The progress of an inbox's running jobs, in a small file in the state folder.

`status` is another process, so memory would not do, and the ledger would be synced for every page.
The file is never synced, and is there only while a job runs. The next start clears up after a kill.
"""

import atexit
import time
from contextlib import suppress
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from deskew_vote_daemon.job.progress import Progress

_NAME, _DRAFT = "progress.json", "progress.draft"
_PAUSE = 0.25
"""Seconds between two writes, at least."""
Entries = dict[int, tuple[float | None, Progress]]
"""By the document's id: when its job started, which tells one try from the next, and its news."""
_ENTRIES: TypeAdapter[Entries] = TypeAdapter(Entries)


class Board:
    """The dispatcher's side. A disk that is full costs only the progress."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._shown: Entries = {}
        self._shown_at = -_PAUSE
        _clear(folder)
        atexit.register(_clear, folder)  # Workers' jobs are still running at the exit.

    def show(self, entries: Entries) -> None:
        if entries == self._shown or (entries and time.monotonic() < self._shown_at + _PAUSE):
            return
        self._shown, self._shown_at = entries, time.monotonic()
        if entries:
            with suppress(OSError):
                (self._folder / _DRAFT).write_bytes(_ENTRIES.dump_json(entries))
                (self._folder / _DRAFT).replace(self._folder / _NAME)
                return
        _clear(self._folder)


def read_board(folder: Path) -> Entries:
    try:
        return _ENTRIES.validate_json((folder / _NAME).read_bytes())
    except (OSError, ValidationError):
        return {}


def _clear(folder: Path) -> None:
    for name in (_NAME, _DRAFT):
        with suppress(OSError):
            (folder / name).unlink()
