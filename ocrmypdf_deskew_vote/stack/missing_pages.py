"""Finding the pages that a document lacks, from the gaps in its printed numbers."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import NamedTuple

from ocrmypdf_deskew_vote.stack.page_numbers import PageNumber
from ocrmypdf_deskew_vote.stack.plan import Doubt

MOST_GAPS = 4
"""A doubt names no more gaps than this."""
LONGEST_JUMP = 10
"""Numbers without a total belong to one count only if they are no farther apart than this."""


@dataclass(eq=False)
class Count:
    """The pages that are numbered as one document."""

    pages: dict[int, PageNumber] = field(default_factory=dict)
    """The printed number of each page, by the page's number in the scan."""
    numbers: set[int] = field(default_factory=set)
    total: int | None = None
    highest: int = 0
    last: PageNumber | None = None
    has_first: bool = False
    """Whether its page 1 is there, with a number or without."""
    in_doubt: bool = False
    """Whether a person is asked where it begins, or about its order."""

    def add(self, page: int, printed: PageNumber) -> None:
        self.pages[page] = self.last = printed
        self.numbers.add(printed.number)
        self.total = self.total or printed.total
        self.highest = max(self.highest, printed.number)
        self.has_first |= printed.number == 1

    @property
    def lacking(self) -> int:
        """How many pages are known to be still to come."""
        return self.total - self.highest if self.total else 0

    def admits(self, printed: PageNumber) -> bool:
        """Whether a number is of a kind with these."""
        if self.total and printed.total:
            return self.total == printed.total
        if self.total:
            return printed.number <= self.total
        if printed.total and printed.total < self.highest:
            return False
        return printed.number - self.highest <= LONGEST_JUMP

    def is_due(self, printed: PageNumber) -> bool:
        return bool(self.pages) and printed.number == self.highest + 1

    def has_room_for(self, printed: PageNumber, unnumbered: int) -> bool:
        """Whether a lower number may be a late page, given the unnumbered pages before it."""
        return printed.number not in self.numbers and unnumbered < printed.number - 1


class _Gap(NamedTuple):
    page: int
    """The page of the scan that lies next to the gap."""
    first: int
    last: int
    total: int | None
    unnumbered: int
    """How many pages without a number lie in the gap."""

    @property
    def lacking(self) -> int:
        return self.last - self.first + 1 - self.unnumbered

    def __str__(self) -> str:
        if not self.unnumbered:
            return name_missing(self.first, self.last, self.total)
        verb = "is" if self.lacking == 1 else "are"
        return f"{self.lacking} of {_name(self.first, self.last, self.total)} {verb} missing"


def name_missing(first: int, last: int, total: int | None) -> str:
    """Return a clause such as "page 2 of 3 is missing"."""
    return f"{_name(first, last, total)} {'is' if first == last else 'are'} missing"


def _name(first: int, last: int, total: int | None) -> str:
    joint = "and" if last == first + 1 else "to"
    pages = f"page {first}" if first == last else f"pages {first} {joint} {last}"
    return f"{pages} of {total}" if total else pages


def find_missing(
    document: Sequence[int], counts: Mapping[int, Count], unnumbered: Container[int]
) -> Doubt | None:
    """Return one doubt that names the pages that a document lacks, if it lacks any."""
    gaps = [gap for gap in _gaps(document, counts, unnumbered) if gap.lacking > 0]
    if not gaps:
        return None
    named = ", and ".join(map(str, gaps[:MOST_GAPS]))
    if len(gaps) > MOST_GAPS:
        named += f", and {sum(gap.lacking for gap in gaps[MOST_GAPS:])} more"
    reason = f"{named}; the feeder may have drawn in two sheets at once"
    return Doubt(page=gaps[0].page, kind="missing", reason=reason)


def _gaps(
    document: Sequence[int], counts: Mapping[int, Count], unnumbered: Container[int]
) -> Iterator[_Gap]:
    """Yield each stretch of numbers that were not read, except where a `start` doubt asks."""
    numbered = [at for at, page in enumerate(document) if page in counts]
    before = dict(zip(numbered, [-1, *numbered], strict=False))
    after = dict(zip(numbered, [*numbered[1:], len(document)], strict=False))
    texts = [0, *accumulate(page in unnumbered for page in document)]
    places: dict[Count, dict[int, int]] = {}
    for at in numbered:
        count = counts[document[at]]
        places.setdefault(count, {}).setdefault(count.pages[document[at]].number, at)

    for count, found in places.items():
        numbers, first, last = sorted(found), min(found.values()), max(found.values())
        # Only where both sides are printed can a blank page be one that was counted.
        two_sided = any(found.get(number + 1) == at + 1 for number, at in found.items())
        fill: Sequence[int] = range(len(document) + 1) if two_sided else texts

        # A book's pages, or a file's, are often copied from the middle.
        excerpt = (
            numbers[0] > 3 and not count.total and count.pages[document[first]].form != "labelled"
        )
        is_asked = count.in_doubt and before[first] >= 0
        if not excerpt and not is_asked:
            between = texts[first] - texts[before[first] + 1]
            yield _Gap(document[first], 1, numbers[0] - 1, count.total, between)
        for low, high in pairwise(numbers):
            start, end = sorted((found[low], found[high]))
            between = fill[end] - fill[start + 1]
            yield _Gap(document[found[high]], low + 1, high - 1, count.total, between)
        if count.total and after[last] == len(document) and not (is_asked and first == last):
            between = fill[len(document)] - fill[last + 1]
            yield _Gap(document[last], numbers[-1] + 1, count.total, count.total, between)
