"""The order of the review queue, which puts the likeliest faults first.

A rank is stored with its page. After a change here, a migration that sets `reviews.rank` to NULL
has the open pages ranked anew.
"""

from enum import IntEnum

from deskew_vote_daemon.ledger.questions import Question

LARGE_SKEW = 2.0
"""From so many degrees on, a page looks crooked at a glance."""


class Rank(IntEnum):
    PAGE_MISSING = 0
    """A page may never have been scanned, and the paper is still at hand only for a while."""
    WRONG_WAY_UP = 1
    """The page may have been delivered sideways or upside down, which nobody can read."""
    VERY_CROOKED = 2
    """The page was left as scanned, and seems to lie at a large angle."""
    MISPLACED = 3
    """The page may stand behind the wrong front, or in the wrong document."""
    MAYBE_BLANK = 4
    """The page was kept, so the worst outcome is an empty page too many."""
    SLIGHTLY_CROOKED = 5
    """The page was left as scanned, and can be read as it is."""
    TURNED = 6
    """The page was turned with low confidence, and most such turns are right."""


_BY_KIND = {
    "rotation": Rank.WRONG_WAY_UP,
    "collation": Rank.MISPLACED,
    "separator": Rank.MISPLACED,
    "start": Rank.MISPLACED,
    "missing": Rank.PAGE_MISSING,
    "blank": Rank.MAYBE_BLANK,
}


def rank_of(question: Question) -> Rank:
    """A page with several doubts ranks by its likeliest."""
    return min(_of_skew(question) if kind == "skew" else _BY_KIND[kind] for kind in question.kinds)


def _of_skew(question: Question) -> Rank:
    if question.report.action == "turned":
        return Rank.TURNED
    return Rank.VERY_CROOKED if abs(question.skew) >= LARGE_SKEW else Rank.SLIGHTLY_CROOKED
