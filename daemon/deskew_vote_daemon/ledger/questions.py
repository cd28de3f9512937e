"""What a person is asked about a page, and which pages of a scan can be asked about at once."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass

from ocrmypdf_deskew_vote import PageReport
from ocrmypdf_deskew_vote.stack.plan import Doubt

SMALLEST_GROUP = 4
"""Fewer pages than this are as quickly answered one by one."""
SKEW_SPREAD = 0.5
"""The suggested skews of a group differ by at most so many degrees, so one angle suits them all."""
_FIGURE = re.compile(r"[-+]?\d+(?:[.,]\d+)*")


@dataclass(frozen=True)
class Question:
    """A page's doubts as a person sees them, and the answer that is suggested."""

    report: PageReport
    doubts: tuple[Doubt, ...]
    skew: float
    rotation: int
    dropped: bool
    is_dropped: bool
    """The plan leaves the page out already. The three fields before this are the suggestion."""

    @property
    def page(self) -> int:
        return self.report.page

    @property
    def kinds(self) -> set[str]:
        return {doubt.kind for doubt in self.doubts}


def grouped(questions: Iterable[Question]) -> Iterator[list[Question]]:
    """Put each question of one scan in exactly one list. A list is asked as one question."""
    alike: dict[Hashable, list[Question]] = defaultdict(list)
    for question in questions:
        alike[_likeness(question)].append(question)
    for same in alike.values():
        if "skew" in same[0].kinds:
            yield from _by_skew(same)
        elif len(same) >= SMALLEST_GROUP:
            yield same
        else:
            yield from ([each] for each in same)


def _likeness(question: Question) -> Hashable:
    """Return what the pages of a group must have in common.

    A doubt on the order is never shared: its answer depends on that page's neighbours, and a wrong
    one puts a page in somebody else's document. A doubt on a separator is shared if its reason is
    the very same, since no answer in the queue joins two documents.
    """
    if question.kinds & {"collation", "start", "missing"}:
        return question.page
    reasons = frozenset(
        (doubt.kind, doubt.reason if doubt.kind == "separator" else _FIGURE.sub("#", doubt.reason))
        for doubt in question.doubts
    )
    skew = round(question.skew, 2) if "skew" in question.kinds else 0
    return reasons, question.rotation, question.dropped, question.is_dropped, skew > 0, skew < 0


def _by_skew(questions: list[Question]) -> Iterator[list[Question]]:
    questions = sorted(questions, key=lambda each: each.skew)
    start = 0
    while start < len(questions):
        limit = questions[start].skew + SKEW_SPREAD
        end = bisect_right(questions, limit, key=lambda each: each.skew)
        if end - start < SMALLEST_GROUP:
            end = start + 1
        yield questions[start:end]
        start = end
