"""Files as grouping sees them, and the runs in which they arrived.

Arrivals are compared by their ctimes, which all come from the folder's own clock. So files that
came while no daemon ran are grouped as they would have been then. Waiting is on our clock.
"""

import re
from dataclasses import dataclass

from deskew_vote_daemon.ledger.slips import Slip
from deskew_vote_daemon.system.text import printable

_AT_ONCE = 1.0
"""Seconds. Files this close were copied in together, and their own times tell their order."""
_COMING = "which is still arriving"
_JAM = "which is not complete; if it has jammed, delete it, or else it fails after --patience"


@dataclass(frozen=True)
class File:
    name: str
    began: float
    ended: float
    """Its first and last ctime."""
    modified: float
    still_since: float | None
    """On our clock. None for a file that has not settled yet."""
    original_id: int = 0
    pages: int | None = None
    damaged: bool = False
    gone: bool = False
    """Somebody has taken it out of the inbox, so only the daemon's copy is left."""
    hindered: bool = False
    """It lies still, but is incomplete or held by another program."""


Batch = list[File]


@dataclass(frozen=True)
class Group:
    fronts: Batch
    backs: Batch
    waits_for: str = ""
    """Nothing for a group that is complete."""
    until: float = float("inf")
    note: str = ""
    doubt: str = ""
    """Why a person should check that these files belong together."""
    slip: Slip | None = None
    """What the next pair in the folder has to reckon with."""


def wait(fronts: Batch, backs: Batch, merge: float, now: float) -> Group | None:
    """The files as a waiting group, if one is still arriving or more may be merged with them."""
    files = fronts + backs
    if file := next((file for file in files if file.still_since is None), None):
        return Group(fronts, backs, f"{printable(file.name)}, {_JAM if file.hindered else _COMING}")
    until = max(file.still_since or 0 for file in files) + merge
    if merge and now < until:
        more = f"further files, until none has come for {merge:g} seconds"
        return Group(fronts, backs, more, until)
    return None


def natural(name: str) -> list[tuple[int, str]]:
    """A key by which `2` comes before `10`, in any letter case."""
    stem, _, ending = name.casefold().rpartition(".")
    parts = re.split(r"([0-9]+)", stem)
    numbered = [(int(part), "") if odd % 2 else (-1, part) for odd, part in enumerate(parts)]
    return [*numbered, (-2, ending), (-2, name)]


def merged(files: list[File], seconds: float) -> list[Batch]:
    return [sorted(run, key=lambda file: natural(file.name)) for run in _runs(files, seconds)]


def in_order(files: list[File]) -> Batch:
    runs = _runs(files, _AT_ONCE)
    return [f for run in runs for f in sorted(run, key=lambda f: (f.modified, natural(f.name)))]


def gap(first: Batch, second: Batch) -> float:
    return min(file.began for file in second) - max(file.ended for file in first)


def page_count(batch: Batch) -> int | None:
    """None unless the pages of every file have been counted."""
    counts = [file.pages for file in batch if file.pages]
    return sum(counts) if batch and len(counts) == len(batch) else None


def _runs(files: list[File], seconds: float) -> list[Batch]:
    runs: list[Batch] = []
    ended = -float("inf")
    for file in sorted(files, key=lambda file: file.began):
        if file.began - ended > seconds:
            runs.append([])
        runs[-1].append(file)
        ended = max(ended, file.ended)
    return runs
