"""Putting counts and users' text into messages."""

from collections.abc import Iterable
from itertools import groupby


def printable(text: object) -> str:
    """Spell out what a terminal would act on or choke on: controls, newlines, stray bytes."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def pages_in_words(numbers: Iterable[int]) -> str:
    """Write the numbers 1, 2, 3 and 5 as "pages 1-3, 5"."""
    groups = groupby(enumerate(numbers), lambda each: each[1] - each[0])
    runs = [[number for _, number in group] for _, group in groups]
    listed = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"page {listed}" if listed.isdecimal() else f"pages {listed}"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")
