"""A plan: which pages of a scan, in which order, turned how, in which document.

Pages are numbered from 1 as they lie in the scan's files, one file after the other. No edit of a
plan changes a page's number.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict

Dropped = Literal["", "blank", "separator", "separator's back", "by hand"]


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class PlannedPage(_Frozen):
    page: int
    dropped: Dropped = ""
    """Why the page is left out. It stays in its place in the plan, so that it can be restored."""
    skew: float | None = None
    rotation: int | None = None
    """`skew` and `rotation` are a person's answers. None leaves the question to the vote."""
    by_neighbours: tuple[int, str] | None = None
    """The rotation that the page's neighbours settled, and the report's words for that."""
    barcode: str = ""
    """The first-page barcode on this page. It is users' text."""
    attachments_of: tuple[int, int] | None = None
    """The first and the last page of the file whose attachments go where this page goes."""
    adopts: tuple[int, ...] = ()
    """The dropped pages whose attachments go with this page instead."""


class PlannedDocument(_Frozen):
    pages: tuple[PlannedPage, ...]

    @property
    def barcode(self) -> str:
        """The first-page barcode that names this document, if it has one."""
        return next((page.barcode for page in self.kept if page.barcode), "")

    @property
    def kept(self) -> tuple[PlannedPage, ...]:
        return tuple(page for page in self.pages if not page.dropped)


class Earlier(_Frozen):
    """A result that was made before. Its pages need no OCR again if it is still as it was."""

    path: Path
    sha256: str
    pages: tuple[PlannedPage, ...]


class Doubt(_Frozen):
    """Something for a person to look at."""

    page: int
    kind: Literal["skew", "rotation", "blank", "collation", "separator", "start", "missing"]
    """`collation` asks where the page belongs: behind which front, or in which document. `start`
    asks whether the page begins a new document, and `missing` says that its document lacks a page.
    """
    reason: str


class Plan(_Frozen):
    documents: tuple[PlannedDocument, ...]

    @classmethod
    def whole(cls, order: Iterable[int]) -> Self:
        """Return the plan of one document that keeps every page."""
        pages = tuple(PlannedPage(page=number) for number in order)
        return cls(documents=(PlannedDocument(pages=pages),))

    @property
    def pages(self) -> Iterator[PlannedPage]:
        return (page for document in self.documents for page in document.pages)

    @property
    def delivered(self) -> tuple[PlannedDocument, ...]:
        """The documents that keep a page."""
        return tuple(document for document in self.documents if document.kept)

    def with_pages(self, changed: Iterable[PlannedPage]) -> "Plan":
        """Return a plan in which each of `changed` replaces the page of its number."""
        new = {page.page: page for page in changed}
        documents = (
            document.model_copy(update={"pages": tuple(new.get(p.page, p) for p in document.pages)})
            for document in self.documents
        )
        return Plan(documents=tuple(documents))
