"""Is this file finished?"""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from deskew_vote_daemon.system.holders import is_locked, is_open_for_writing
from deskew_vote_daemon.system.identity import Fingerprint, fingerprint, open_regular
from ocrmypdf_deskew_vote.formats.kinds import reads_as_complete

_LOOK_AGAIN = 1.0
"""Seconds between looks at a file that is still but not ready."""
_EARLY = 0.5
"""Seconds of stillness after which a complete file is worth an early copy."""
_TAIL_BYTES = 256
_BATCH_BYTES = 1 << 27
"""About so much is handed over at a time, since each file is then copied."""


@dataclass(slots=True)
class Arrival:
    fingerprint: Fingerprint
    still_since: float
    due: float
    began_ns: int
    """Its ctime when it was first seen."""
    reason: str = ""
    early_due: float = float("inf")
    copied_early: bool = False
    tail: bytes | None = None
    """Its last bytes, if it was found incomplete."""
    uploaded: bool = False
    """It came through the web, so it is whole, and a scan of its own."""


class Settling:
    """The files that have been seen and not yet taken.

    A file is ready when it has been still for `settle` seconds, nobody holds it, and it reads as
    complete. That survives a scanner that

    - creates an empty file, or one full of zeros, and fills it later: it is not complete;
    - closes and reopens it between pages: it is not complete, or not still;
    - leaves a valid PDF after every page: it is not still, or is open for writing;
    - writes under one name and renames: the old name goes, and the new one settles anew;
    - holds a lock: it is waited for, however long;
    - takes minutes: each change starts the wait again.

    After `patience` seconds of stillness, an incomplete file is taken, to be repaired or to fail.
    So is a complete one that someone has forgotten to close. Stillness is measured on our own
    clock, since a share's may be hours off.
    """

    def __init__(
        self, inbox: Path, settle: float, patience: float, most_bytes: float = float("inf")
    ) -> None:
        self._inbox = inbox
        self._settle = settle
        self._patience = patience
        self._most_bytes = most_bytes
        self._arrivals: dict[str, Arrival] = {}

    def __len__(self) -> int:
        return len(self._arrivals)

    def __contains__(self, path: object) -> bool:
        return path in self._arrivals

    def see(self, path: str, found: Fingerprint, now: float) -> None:
        known = self._arrivals.get(path)
        if known is None or known.fingerprint != found:
            began = (
                known.began_ns if known and self._goes_on(path, known, found) else found.ctime_ns
            )
            early = now + _EARLY if self._settle > _EARLY else float("inf")
            self._arrivals[path] = Arrival(found, now, now + self._settle, began, early_due=early)

    def see_upload(self, path: str, found: Fingerprint, now: float) -> None:
        """An upload gets its name only when it is whole, so nothing more is waited for."""
        known = self._arrivals.get(path)
        if known is None or known.fingerprint != found:
            long_ago = now - self._patience
            self._arrivals[path] = Arrival(found, long_ago, now, found.ctime_ns, uploaded=True)

    def take_early(self, now: float, most: int) -> list[tuple[str, Arrival]]:
        """The files that are complete and have not settled yet. Each version is given once."""
        due = [(path, each) for path, each in self._arrivals.items() if each.early_due <= now]
        early, size = [], 0
        for path, arrival in due[:most]:
            arrival.early_due = float("inf")
            with suppress(OSError):
                arrival.copied_early = arrival.due > now and not self._hindrance(path, False)
            if arrival.copied_early:
                early.append((path, arrival))
                if (size := size + arrival.fingerprint.size) > _BATCH_BYTES:
                    break
        return early

    def put_back(self, path: str, arrival: Arrival, error: OSError) -> None:
        arrival.reason = f"it cannot be read: {error.strerror}"
        self._arrivals[path] = arrival

    def take_settled(self, now: float, most: int) -> list[tuple[str, Arrival]]:
        """The oldest first."""
        due = [path for path, arrival in self._arrivals.items() if arrival.due <= now]
        due.sort(key=lambda path: (self._arrivals[path].fingerprint.mtime_ns, path))
        ready, size = [], 0
        for path in due:
            if self._is_ready(path, now):
                ready.append((path, self._arrivals.pop(path)))
                size += ready[-1][1].fingerprint.size
                if len(ready) == most or size > _BATCH_BYTES:
                    break
        return ready

    def hopeful(self, now: float) -> dict[str, Arrival]:
        """The files that are likely to be ready some time."""
        overdue = self.overdue(now)
        return {path: each for path, each in self._arrivals.items() if path not in overdue}

    def next_due(self) -> float:
        dues = (min(each.due, each.early_due) for each in self._arrivals.values())
        return min(dues, default=float("inf"))

    def hopeless(self, now: float) -> dict[str, Arrival]:
        return {path: self._arrivals[path] for path in self.overdue(now)}

    def overdue(self, now: float) -> dict[str, str]:
        """The files that patience has not cured, with the reason for each."""
        return self.waiting(still_before=now - self._patience - 2 * _LOOK_AGAIN)

    def waiting(self, still_before: float = float("inf")) -> dict[str, str]:
        """The files that are still and yet not ready, with the reason for each."""
        return {
            path: arrival.reason
            for path, arrival in self._arrivals.items()
            if arrival.reason and arrival.still_since < still_before
        }

    def _goes_on(self, path: str, known: Arrival, found: Fingerprint) -> bool:
        """Whether the file is still being written, or else a new scan has begun in its place."""
        if known.copied_early:
            return False  # Its copy will tell.
        if found.ctime_ns - known.fingerprint.ctime_ns <= max(self._settle, _LOOK_AGAIN) * 1e9:
            return True
        if known.tail is None or not known.tail.strip(b"\0"):
            return known.tail is not None
        with suppress(OSError), open_regular(self._inbox / path) as file:
            return _tail(file, known.fingerprint.size) == known.tail
        return False

    def _is_ready(self, path: str, now: float) -> bool:
        arrival = self._arrivals[path]
        try:
            found = fingerprint(self._inbox / path)
            if found is None:
                del self._arrivals[path]
                return False
            if found != arrival.fingerprint:
                is_upload = arrival.uploaded and found.size == arrival.fingerprint.size
                (self.see_upload if is_upload else self.see)(path, found, now)
                return False
            arrival.reason = self._hindrance(path, now - arrival.still_since >= self._patience)
        except OSError as error:
            arrival.reason = f"it cannot be read: {error.strerror}"
        arrival.due = now + _LOOK_AGAIN
        return not arrival.reason

    def _hindrance(self, path: str, out_of_patience: bool) -> str:
        with open_regular(self._inbox / path) as file:
            if is_locked(file):
                return "another program has locked it"
            # One that is too large fails whatever its end, so it is not read at all.
            too_large = self._arrivals[path].fingerprint.size > self._most_bytes
            writing, complete = is_open_for_writing(file), too_large or reads_as_complete(file)
            if writing or not complete:
                self._arrivals[path].tail = _tail(file, self._arrivals[path].fingerprint.size)
        if writing and not (complete and out_of_patience):
            return "another program is still writing it"
        return "" if complete or out_of_patience else "it is not complete yet"


def _tail(file: BinaryIO, size: int) -> bytes:
    file.seek(max(0, size - _TAIL_BYTES))
    return file.read(min(size, _TAIL_BYTES))
