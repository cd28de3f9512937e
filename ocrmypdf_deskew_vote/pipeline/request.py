"""What a caller asks of the pipeline."""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, Literal

from ocrmypdf_deskew_vote.formats.scan import Scan
from ocrmypdf_deskew_vote.model.ocr_options import Ocr
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.stack.naming import Naming
from ocrmypdf_deskew_vote.stack.plan import Earlier, Plan
from ocrmypdf_deskew_vote.stack.rules import Rules

Reading = Literal["scan", "pdf", "image", "as it is"]
"""How the files are read.

scan      Any format is checked thoroughly and becomes PDF pages, without restrictions.
pdf       A PDF is checked quickly, and keeps its restrictions.
image     An image file stays one, so the steps after `DECIDING` do not apply.
as it is  A PDF that the caller has checked is not checked again.
"""
ForEach = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
"""Does a task for each page, as `map` does, but may yield the results in any order."""
Progress = Callable[[str, int, int], None]
"""Is told a step's name, how many of its pages are done, and how many it has."""


@dataclass(frozen=True)
class Request:
    """One scan, and what is to become of it. Its pages count from 1, through all its files."""

    files: tuple[Path, ...]
    settings: Settings
    reading: Reading = "scan"
    names: tuple[str, ...] = ()
    """What messages call each file, where there are several."""
    backs: int = 0
    """How many files, at the end, are the second pass of a duplex scan."""
    rules: Rules = field(default_factory=Rules)
    ocr: Ocr | None = None
    """How the pages get their text. With None they get none."""
    languages: tuple[str, ...] = ()
    """Tesseract's names of the languages that help to tell which way is up."""
    only: Container[int] | None = None
    """The pages that may be turned. None means all."""

    plan: Plan | None = None
    """A plan that a person has edited. With None, the rules make one."""
    earlier: tuple[Earlier, ...] = ()
    unchanged: tuple[int, ...] = ()
    """The numbers of the plan's documents that have their result already."""
    keep_dropped: bool = False
    """Whether the dropped pages become a PDF too, with the number 0."""

    megapixels: float | None = None
    max_pages: int | None = None
    """The limits for the pixels of one page, and for the pages of one file."""
    for_each: ForEach = map
    progress: Progress = lambda step, done, total: None
    on_read: Callable[[Scan], None] = lambda scan: None
    """Is shown each file that is read as a `scan`, while it is open."""

    naming: Naming | None = None
    """How the documents are named from their text. With None they are not."""
    scan_name: str = ""
    """The file name that the documents are usually called after. It is else the first file's."""
    parts: Mapping[int, int] = field(default_factory=dict)
    """The `{part}` of each document, by its number, where an edit has made the two differ."""
    arrived: date | None = None
    """The day on which the scan came in. None means today."""
