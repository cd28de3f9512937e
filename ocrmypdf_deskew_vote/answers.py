"""A person's answers in place of the vote, written `[PAGES:]SKEW`."""

import re
from dataclasses import dataclass

from ocrmypdf_deskew_vote.errors import UsageError

MAX_SKEW = 180.0
_RANGE = re.compile(r"([0-9]+)(?:\s*(-)\s*([0-9]*))?")
_FORM = "write [PAGES:]SKEW, such as 1.5, 3:-0.8 or 2,5-7:0"


@dataclass(frozen=True)
class Answer:
    """One skew, for the pages named or, where none are, for all."""

    skew: float
    ranges: tuple[tuple[int, int | None], ...] = ()

    def names(self, page: int) -> bool:
        return any(first <= page <= (last or page) for first, last in self.ranges)

    @property
    def highest_page(self) -> int:
        """The number of pages that a document needs for this answer to make sense."""
        return max((last or first for first, last in self.ranges), default=0)


def parse_answer(text: str) -> Answer:
    pages, colon, number = text.rpartition(":")
    try:
        skew = float(number.strip().removesuffix("°").replace("−", "-"))
    except ValueError:
        raise ValueError(f"{text!r} has no angle: {_FORM}") from None
    if not abs(skew) <= MAX_SKEW:
        raise ValueError(f"{text!r} is not between -{MAX_SKEW:g} and {MAX_SKEW:g} degrees")
    if not colon:
        return Answer(skew)
    return Answer(skew, tuple(_parse_range(part.strip(), text) for part in pages.split(",")))


def _parse_range(part: str, text: str) -> tuple[int, int | None]:
    match = _RANGE.fullmatch(part)
    if not match:
        raise ValueError(f"{text!r} has no page number before the colon: {_FORM}")
    first = int(match[1])
    last = int(match[3]) if match[3] else None if match[2] else first
    if first < 1 or (last is not None and last < first):
        raise ValueError(f"{text!r}: pages count from 1, and a range goes upwards")
    return first, last


class Answers:
    """All answers for one document. One that names a page beats one for all; then the last wins."""

    def __init__(self, texts: tuple[str, ...], pages: int) -> None:
        self._answers = [parse_answer(text) for text in reversed(texts)]
        highest = max((answer.highest_page for answer in self._answers), default=0)
        if highest > pages:
            raise UsageError(f"an angle is given for page {highest}, but the last page is {pages}")

    def names(self, page: int) -> bool:
        return any(answer.names(page) for answer in self._answers)

    def skew_of(self, page: int) -> float | None:
        named = [answer for answer in self._answers if answer.names(page)]
        general = [answer for answer in self._answers if not answer.ranges]
        return next((answer.skew for answer in named + general), None)
