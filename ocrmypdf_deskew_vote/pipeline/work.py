"""What the steps have found and made so far, for one scan."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from ocrmypdf_deskew_vote.formats.images import ImageFile
from ocrmypdf_deskew_vote.model.page_text import PageText
from ocrmypdf_deskew_vote.model.report import PageReport, Report
from ocrmypdf_deskew_vote.pipeline.looking.finding import Finding
from ocrmypdf_deskew_vote.pipeline.request import Request
from ocrmypdf_deskew_vote.stack.belonging import first_page
from ocrmypdf_deskew_vote.stack.cuts import Cuts
from ocrmypdf_deskew_vote.stack.duplex import Duplex
from ocrmypdf_deskew_vote.stack.naming import Named
from ocrmypdf_deskew_vote.stack.plan import Doubt, Plan, PlannedPage


@dataclass(frozen=True)
class Original:
    """One of the scan's files, once it is known to be sound."""

    path: Path
    """The file itself, or a repaired copy."""
    numbers: range
    """The numbers of its pages in the scan."""
    signed: bool = False
    image: ImageFile | None = None
    """The open file, if it is read as an `image`."""
    has_attachments: bool = False
    has_extras: bool = False
    """Whether it has anything that belongs to no one page, such as attachments or a title."""


@dataclass
class Batch:
    """Some whole documents, which go through OCRmyPDF together."""

    documents: dict[int, tuple[PlannedPage, ...]]
    """The kept pages of each document, by its number."""
    path: Path
    """The PDF of these pages, as the latest step has left it."""
    unturned: Path
    """The same PDF before its pages were turned."""

    @property
    def pages(self) -> list[PlannedPage]:
        return [page for pages in self.documents.values() for page in pages]


class Work(ExitStack):
    """Use it in a `with` block, at whose end all the files that it has made are deleted."""

    def __init__(self, request: Request, scratch: Path | None = None) -> None:
        """A caller that gives a `scratch` folder clears it away itself."""
        super().__init__()
        self.request = request
        self._scratch = scratch
        self.originals: list[Original] = []
        self.untouchable = False
        """Whether the scan is signed, and so is its own result."""
        self.duplex: Duplex | None = None
        self.plan = Plan(documents=())
        self.finished: dict[PlannedPage, tuple[Path, int]] = {}
        """For each page that an earlier result holds, that result and the page's index in it."""
        self.findings: dict[int, Finding] = {}
        """What was seen on each page that was looked at, by its number."""
        self.doubts: list[Doubt] = []
        """What a person should check in the plan."""
        self.reasons: Mapping[int, str] = {}
        """For a page that begins a document by the rules, a clause that says why."""
        self.before_text: Cuts | None = None
        """The cuts so far, if more follow after OCR. Until then `plan` only shapes the batches."""
        self.batches: list[Batch] = []
        self.firsts: list[int] = []
        """For each original, the page whose document gets what belongs to the whole file."""
        self.texts: dict[int, PageText] = {}
        """What each finished page says, by its number, as far as a step has needed that."""
        self.documents: dict[int, Path] = {}
        """The finished PDF of each document, by its number."""
        self.names: dict[int, Named] = {}
        """What each of the `documents` is called, if the request has a `naming`."""
        self.notes: list[str] = []
        """What a person should know of the scan as a whole, in short clauses."""

    @property
    def scratch(self) -> Path:
        """The folder for all files that the steps make."""
        if self._scratch is None:
            self._scratch = Path(self.enter_context(tempfile.TemporaryDirectory()))
        return self._scratch

    @property
    def pages(self) -> int:
        return sum(len(original.numbers) for original in self.originals)

    @property
    def report(self) -> Report:
        """What becomes of each page that was looked at."""
        dropped = {page.page: page for page in self.plan.pages if page.dropped}
        seen = (self.findings[number].report for number in sorted(self.findings))
        pages = (_left_out(dropped[p.page], p) if p.page in dropped else p for p in seen)
        return Report(pages=tuple(pages), notes=tuple(dict.fromkeys(self.notes)))

    @property
    def file_names(self) -> tuple[str, ...]:
        """What notes call each original. A scan's only file needs no name."""
        return self.request.names if len(self.originals) > 1 else ("",)

    def take(self, cuts: Cuts) -> None:
        self.plan, self.doubts, self.reasons = cuts.plan, list(cuts.doubts), cuts.reasons

    def first_pages(self) -> list[int]:
        """Return for each original the page whose document gets what belongs to the whole file."""
        kept = {page.page for page in self.plan.pages if not page.dropped}
        placed = {p.attachments_of[0]: p.page for p in self.plan.pages if p.attachments_of}
        fronts = len(self.originals) - self.request.backs
        return [
            placed.get(each.numbers[0]) or first_page(each.numbers, kept, backs=0 < fronts <= index)
            for index, each in enumerate(self.originals)
        ]

    def to_make(self) -> dict[int, tuple[PlannedPage, ...]]:
        """Return the kept pages of each document that has no result yet, by its number."""
        documents, unchanged = enumerate(self.plan.delivered, 1), set(self.request.unchanged)
        return {number: each.kept for number, each in documents if number not in unchanged}

    def to_read(self, document: tuple[PlannedPage, ...]) -> Iterator[int]:
        """Yield the numbers of a document's pages that are neither finished nor left to be."""
        ocr = self.request.ocr
        chosen = None
        if ocr and ocr.options.get("pages"):
            from ocrmypdf_deskew_vote.ocr.calling import chosen_pages

            chosen = chosen_pages(ocr, len(document))
        for index, page in enumerate(document):
            if page not in self.finished and (chosen is None or index in chosen):
                yield page.page

    def to_turn(self) -> set[int]:
        """Return the numbers of the pages that are turned if they are crooked."""
        only = self.request.only
        numbers = (n for document in self.to_make().values() for n in self.to_read(document))
        return {number for number in numbers if only is None or number in only}

    def discard(self, path: Path) -> None:
        """Delete a file that a step has made, to spare the disk. An original is left alone."""
        if all(path != original.path for original in self.originals):
            path.unlink(missing_ok=True)


def _left_out(page: PlannedPage, seen: PageReport) -> PageReport:
    return PageReport(
        page=page.page,
        action="skipped" if page.dropped == "separator" else "blank",
        reason=f"left out: {page.dropped}",
        neighbours=seen.neighbours,
    )
