"""What the printed page numbers say about where documents begin, and which pages are missing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ocrmypdf_deskew_vote.model.page_text import PageText
from ocrmypdf_deskew_vote.stack.plan import Doubt


@dataclass(frozen=True)
class Numbering:
    """The printed numbers of some pages in a row. All keys are the pages' numbers in the scan."""

    starts: Mapping[int, str] = field(default_factory=dict)
    """The pages that surely begin a document, each with a clause that says why."""
    continues: frozenset[int] = frozenset()
    """The pages that surely go on from the page before."""
    doubts: tuple[Doubt, ...] = ()
    """The pages that may begin a document, as doubts of the kind `start`."""

    def missing(self, document: Sequence[int]) -> Doubt | None:
        """Return one doubt of the kind `missing` if a document of these pages lacks any."""
        raise NotImplementedError


def read_numbering(pages: Mapping[int, PageText]) -> Numbering:
    """Read the kept pages between two separators, which are given in their order."""
    raise NotImplementedError
