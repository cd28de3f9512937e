"""Deciding from its neighbours which of the numbers on a page is the page's own."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from ocrmypdf_deskew_vote.model.page_text import PageText
from ocrmypdf_deskew_vote.stack.page_numbers import PageNumber, read_page_numbers

FEWEST_LETTERS = 8
"""A page with fewer letters in its words has only specks, and counts as blank."""
REACH = 3
"""A page's number may be confirmed from so many pages away. Blank pages are not counted."""
MOST_LOST = 2
"""So many pages may be missing between numbers that confirm each other. That is one sheet."""
SAME_PLACE = 0.03
"""Two numbers stand in the same place if they are within this share of the page."""
_WORD = re.compile(r"[^\W_]{3,}")


@dataclass(frozen=True)
class NumberedPage:
    """A page that is not blank, and what its printed number is believed to be."""

    page: int
    """The page's number in the scan."""
    printed: PageNumber | None = None
    other_first: PageNumber | None = None
    """A 1 on the page that is not taken for its number, and yet may begin a document."""


def believe_numbers(pages: Mapping[int, PageText]) -> list[NumberedPage]:
    """Return the pages that are not blank, in their order."""
    read = {page: read_page_numbers(text) for page, text in pages.items()}
    kept = [
        page
        for page, text in pages.items()
        if _has_words(text) or any(each.sure or each.total for each in read[page])
    ]
    found = [read[page] for page in kept]
    confirmed = [
        [each for each in numbers if each.sure or _is_confirmed(each, at, found)]
        for at, numbers in enumerate(found)
    ]
    believed = [
        confirmed[at] or [each for each in numbers if _is_in_usual_place(each, at, confirmed)]
        for at, numbers in enumerate(found)
    ]
    lengths = _lengths_of_counts(believed)
    chosen = [
        _choose(page, numbers, length)
        for page, numbers, length in zip(kept, believed, lengths, strict=True)
    ]
    if any(believed):
        for at, numbers in enumerate(found):
            if not believed[at]:
                first = next((each for each in numbers if each.number == 1 and each.total), None)
                chosen[at] = replace(chosen[at], other_first=first)
    return chosen


def _has_words(page: PageText) -> bool:
    letters = 0
    for word in _WORD.finditer(page.text or " ".join(each.text for each in page.phrases)):
        letters += len(word[0]) if len(set(word[0].lower())) > 2 else 0
        if letters >= FEWEST_LETTERS:
            return True
    return False


def _near(at: int, found: Sequence[Sequence[PageNumber]]) -> Iterator[tuple[int, PageNumber]]:
    """Yield the numbers of the pages around one, each with how many pages later it comes."""
    for other in range(max(at - REACH, 0), min(at + REACH + 1, len(found))):
        if other != at:
            yield from ((other - at, each) for each in found[other])


def _is_confirmed(one: PageNumber, at: int, found: Sequence[Sequence[PageNumber]]) -> bool:
    """Whether a page nearby has a number that belongs to the same count."""
    return any(_confirms(one, other, later) for later, other in _near(at, found))


def _confirms(one: PageNumber, other: PageNumber, later: int) -> bool:
    step = other.number - one.number
    if one.total and other.total:
        in_order = step * later > 0 and abs(step) - abs(later) <= MOST_LOST
        swapped = step == -later and abs(later) == 1
        placed = other.sure or _is_level(one, other)
        return one.total == other.total and (in_order or swapped) and placed
    return step == later and (_is_in_place(one, other) or (other.sure and later == -1))


def _is_level(one: PageNumber, other: PageNumber) -> bool:
    return abs(one.phrase.middle - other.phrase.middle) < SAME_PLACE


def _is_in_place(one: PageNumber, other: PageNumber) -> bool:
    """Whether two numbers stand in one place, or change sides as those of a booklet do."""
    here, there = one.phrase, other.phrase
    apart = min(abs(here.right - there.right), abs(here.left - there.left))
    mirrored = min(abs(1 - here.right - there.left), abs(1 - here.left - there.right))
    return _is_level(one, other) and min(apart, mirrored) < 2 * SAME_PLACE


def _is_in_usual_place(one: PageNumber, at: int, sure: Sequence[Sequence[PageNumber]]) -> bool:
    """Whether a page nearby has a believed number of the same form in the same place."""
    return any(
        one.form == other.form
        and _is_in_place(one, other)
        and (one.total is not None or one.number - other.number <= 2 * REACH)
        for _, other in _near(at, sure)
    )


def _lengths_of_counts(believed: Sequence[Sequence[PageNumber]]) -> list[list[int]]:
    """Return for each number how many pages of the stack count in step with it."""
    keys = [[(at - each.number, each.total) for each in page] for at, page in enumerate(believed)]
    counts = Counter(key for page in keys for key in page)
    return [[counts[key] for key in page] for page in keys]


def _choose(page: int, numbers: Sequence[PageNumber], lengths: Sequence[int]) -> NumberedPage:
    """Of several numbers take one that does not cut, and then the one of the longest count."""
    weighed = list(zip(numbers, lengths, strict=True))
    if any(each.sure for each in numbers):
        weighed = [(each, length) for each, length in weighed if each.sure or length > 1]
    if not weighed:
        return NumberedPage(page)
    best, _ = max(weighed, key=lambda each: (each[0].number > 1, each[1], each[0].total or 0))
    firsts = (each for each, _ in weighed if each.number == 1 and best.number > 1)
    return NumberedPage(page, best, next(firsts, None))
