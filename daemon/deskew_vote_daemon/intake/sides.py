"""What the names of two files say about which holds the fronts and which the backs."""

import os
import re
from typing import Literal, NamedTuple

Side = Literal["front", "back"]
_FRONT = ("front", "fronts", "frontside", "odd", "recto", "vorderseite", "vorderseiten", "vorne")
_BACK = ("back", "backs", "backside", "even", "verso", "hinten")
_GERMAN_BACK = ("rückseite", "rückseiten", "rueckseite", "rueckseiten")
_SIDES: dict[str, Side] = dict.fromkeys(_FRONT, "front")
_SIDES |= dict.fromkeys(_BACK + _GERMAN_BACK, "back")
_FILLERS = {"side", "sides", "page", "pages"}
_COUNTER_DIGITS = 5
"""A longer number is a date or a time, which may jump by any amount."""


class Named(NamedTuple):
    side: Side | None
    rest: tuple[str, ...]
    """The other words and numbers of the name."""


def named_side(name: str) -> Named:
    """Only the last word counts, or else "Front desk 7.pdf" would name a side."""
    stem = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", os.path.splitext(os.path.basename(name))[0])
    parts = [p for p in re.findall(r"[^\W\d_]+|[0-9]+", stem.casefold()) if p not in _FILLERS]
    last = next((part for part in reversed(parts) if not part.isdigit()), "")
    return Named(_SIDES.get(last), tuple(p for p in parts if p != last or last not in _SIDES))


def name_two_documents(first: str, second: str) -> bool:
    """Whether both names tell a side, and differ in more than that and their numbers."""
    named = [named_side(first), named_side(second)]
    ours, theirs = ([part for part in each.rest if not part.isdigit()] for each in named)
    return all(each.side for each in named) and ours != theirs


def counts_down(first: str, second: str) -> bool:
    """Whether the names differ only in their numbers, and the second has the lower ones."""
    ours, theirs = _numbers(first, second)
    return [int(each) for each in theirs] < [int(each) for each in ours]


def skips_a_number(first: str, second: str) -> bool:
    """Whether the names have one counter, by which a file is missing between them."""
    ours, theirs = _numbers(first, second)
    is_counter = len(ours) == 1 and len(ours[0]) <= _COUNTER_DIGITS
    return is_counter and 1 < int(theirs[0]) - int(ours[0]) < 10


def _numbers(first: str, second: str) -> tuple[list[str], list[str]]:
    """The numbers in each name, or none unless all else is alike."""
    stems = (os.path.splitext(os.path.basename(name))[0].casefold() for name in (first, second))
    ours, theirs = (re.split(r"([0-9]+)", stem) for stem in stems)
    return (ours[1::2], theirs[1::2]) if ours[::2] == theirs[::2] else ([], [])
