"""Which files of one folder are one scan? A pure function of when they arrived.

Arrivals are compared by their ctimes, which all come from the folder's own clock. So files that
came while no daemon ran are grouped as they would have been then. Waiting is on our clock.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from deskew_vote_daemon.config.model import Stack
from deskew_vote_daemon.system.text import clock, printable

_AT_ONCE = 1.0
"""Seconds. Files this close were copied in together, and their own times tell their order."""
_ALONE = "no backs came, so the fronts are delivered as they are"


@dataclass(frozen=True)
class File:
    name: str
    began: float
    ended: float
    """Its first and last ctime."""
    modified: float
    still_since: float | None
    """On our clock. None for a file that has not settled yet."""


Batch = list[File]


@dataclass(frozen=True)
class Group:
    fronts: Batch
    backs: Batch
    waits_for: str = ""
    """Nothing for a group that is complete."""
    until: float = float("inf")
    note: str = ""


def group(files: list[File], stack: Stack, now: float, *, closing: bool) -> Iterator[Group]:
    """`now` is when the folder was last listed. With `closing`, no further file will come."""
    now = float("inf") if closing else now
    batches = _merged(files, stack.merge) if stack.merge else [[f] for f in _in_order(files)]
    while batches:
        fronts, backs = batches.pop(0), []
        if stack.duplex and batches and _gap(fronts, batches[0]) <= stack.duplex_wait:
            backs = batches.pop(0)
        unsettled = [file.name for file in fronts + backs if file.still_since is None]
        last = max(file.still_since or 0 for file in fronts + backs)
        alone = stack.duplex and not backs
        until = last + (max(stack.duplex_wait, stack.merge) if alone else stack.merge)
        if unsettled:
            yield Group(fronts, backs, f"{printable(unsettled[0])}, which is still arriving")
        elif now < until and not batches and (alone or stack.merge):
            more = f"further files, until none has come for {stack.merge:g} seconds"
            for_backs = alone and (not stack.merge or now >= last + stack.merge)
            what = f"the backs, until {clock(until)}" if for_backs else more
            yield Group(fronts, backs, what, until if for_backs else last + stack.merge)
        elif alone and len(fronts) == 2:  # The backs came so soon that they were merged.
            first, second = _in_order(fronts)
            yield Group([first], [second])
        else:
            yield Group(fronts, backs, note=_ALONE if alone else "")


def natural(name: str) -> list[tuple[int, str]]:
    """A key by which `2` comes before `10`, in any letter case."""
    stem, _, ending = name.casefold().rpartition(".")
    parts = re.split(r"([0-9]+)", stem)
    numbered = [(int(part), "") if odd % 2 else (-1, part) for odd, part in enumerate(parts)]
    return [*numbered, (-2, ending), (-2, name)]


def _runs(files: list[File], seconds: float) -> list[Batch]:
    runs: list[Batch] = []
    ended = -float("inf")
    for file in sorted(files, key=lambda file: file.began):
        if file.began - ended > seconds:
            runs.append([])
        runs[-1].append(file)
        ended = max(ended, file.ended)
    return runs


def _merged(files: list[File], seconds: float) -> list[Batch]:
    return [sorted(run, key=lambda file: natural(file.name)) for run in _runs(files, seconds)]


def _in_order(files: list[File]) -> Batch:
    runs = _runs(files, _AT_ONCE)
    return [f for run in runs for f in sorted(run, key=lambda f: (f.modified, natural(f.name)))]


def _gap(first: Batch, second: Batch) -> float:
    return min(file.began for file in second) - max(file.ended for file in first)
