"""A person's answers in place of a vote, on skew or on rotation, written `[PAGES:]DEGREES`."""

import re
from dataclasses import dataclass, replace

from ocrmypdf_deskew_vote.model.errors import UsageError

MAX_SKEW = 180.0
_RANGE = re.compile(r"([0-9]+)(?:\s*(-)\s*([0-9]*))?")
_SKEW_FORM = "write [PAGES:]SKEW, such as 1.5, 3:-0.8 or 2,5-7:0"
_ROTATION_FORM = "write [PAGES:]DEGREES, such as 180, 3:90 or 2,5-7:270"


@dataclass(frozen=True)
class Answer:
    """One angle, for the pages named or, where none are, for all."""

    degrees: float
    ranges: tuple[tuple[int, int | None], ...] = ()

    def names(self, page: int) -> bool:
        return any(first <= page <= (last or page) for first, last in self.ranges)

    @property
    def highest_page(self) -> int:
        """The number of pages that a document needs for this answer to make sense."""
        return max((last or first for first, last in self.ranges), default=0)


def parse_skew(text: str) -> Answer:
    answer = _parse(text, _SKEW_FORM)
    if not abs(answer.degrees) <= MAX_SKEW:
        raise ValueError(f"{text!r} is not between -{MAX_SKEW:g} and {MAX_SKEW:g} degrees")
    return answer


def parse_rotation(text: str) -> Answer:
    """Parse an answer on rotation. A negative turn is counter-clockwise, so -90 is 270."""
    answer = _parse(text, _ROTATION_FORM)
    if answer.degrees not in range(-270, 361, 90):
        raise ValueError(f"{text!r} is no quarter turn: choose from 0, 90, 180 and 270")
    return replace(answer, degrees=answer.degrees % 360)


def _parse(text: str, form: str) -> Answer:
    pages, colon, number = text.rpartition(":")
    try:
        degrees = float(number.strip().removesuffix("°").replace("−", "-"))
    except ValueError:
        raise ValueError(f"{text!r} has no angle: {form}") from None
    parts = pages.split(",") if colon else []
    return Answer(degrees, tuple(_parse_range(part.strip(), text, form) for part in parts))


def _parse_range(part: str, text: str, form: str) -> tuple[int, int | None]:
    match = _RANGE.fullmatch(part)
    if not match:
        raise ValueError(f"{text!r} has no page number before the colon: {form}")
    first = int(match[1])
    last = int(match[3]) if match[3] else None if match[2] else first
    if first < 1 or (last is not None and last < first):
        raise ValueError(f"{text!r}: pages count from 1, and a range goes upwards")
    return first, last


class Answers:
    """All answers for one document. One that names a page beats one for all; then the last wins."""

    def __init__(self, skews: tuple[str, ...], pages: int, rotations: tuple[str, ...] = ()) -> None:
        self._skews = [parse_skew(text) for text in reversed(skews)]
        self._rotations = [parse_rotation(text) for text in reversed(rotations)]
        for kind, answers in (("an angle", self._skews), ("a rotation", self._rotations)):
            highest = max((answer.highest_page for answer in answers), default=0)
            if highest > pages:
                raise UsageError(
                    f"{kind} is given for page {highest}, but the last page is {pages}"
                )

    def names(self, page: int) -> bool:
        """Whether a skew is given for this very page, which is then turned even if no scan."""
        return any(answer.names(page) for answer in self._skews)

    def names_rotation(self, page: int) -> bool:
        """Whether a rotation is given for this very page."""
        return any(answer.names(page) for answer in self._rotations)

    def skew_of(self, page: int) -> float | None:
        return _answer_for(page, self._skews)

    def rotation_of(self, page: int) -> int | None:
        degrees = _answer_for(page, self._rotations)
        return None if degrees is None else int(degrees)


def _answer_for(page: int, answers: list[Answer]) -> float | None:
    named = [answer for answer in answers if answer.names(page)]
    general = [answer for answer in answers if not answer.ranges]
    return next((answer.degrees for answer in named + general), None)
