"""Which pages of a scan are a page's neighbours, and which may be its other side."""

from collections.abc import Iterable, Mapping

from ocrmypdf_deskew_vote.pipeline.looking.clues import Clues
from ocrmypdf_deskew_vote.pipeline.looking.finding import Finding
from ocrmypdf_deskew_vote.stack.duplex import Duplex

REACH = 12
"""How many pages before and after a page count as its neighbours."""


class Neighbours:
    """The clues of a scan's pages as they were seen alone, so that no guess rests on a guess."""

    def __init__(self, findings: Mapping[int, Finding], duplex: Duplex | None) -> None:
        self.clues: dict[int, Clues] = {n: f.clues for n, f in findings.items() if f.clues}
        self.skews = {number: each.report.angle for number, each in findings.items()}
        self.duplex = duplex

    def of(self, number: int) -> list[int]:
        """Return the pages of the same size that were fed just before and after, nearest first.

        The fronts and the backs of a scan in two passes are no neighbours of each other.
        """
        near = (number + sign * step for step in range(1, REACH + 1) for sign in (-1, 1))
        fronts = self.duplex.fronts if self.duplex else 0
        return self._of_its_size(number, (n for n in near if (n <= fronts) == (number <= fronts)))

    def other_sides(self, number: int) -> list[int]:
        """Return the pages that may be on the same sheet. One file does not say which that is."""
        sides = [self.duplex.other_side(number) or 0] if self.duplex else [number - 1, number + 1]
        return self._of_its_size(number, sides)

    def _of_its_size(self, number: int, pages: Iterable[int]) -> list[int]:
        look = self.clues[number].look
        return [n for n in pages if n in self.clues and self.clues[n].look.has_size_of(look)]


def in_words(pages: Iterable[int]) -> str:
    """Return "page 3", or "pages 2, 3 and 5"."""
    *others, last = sorted(pages)
    return f"pages {', '.join(map(str, others))} and {last}" if others else f"page {last}"
