"""What is looked for on a page, and what is found."""

from typing import NamedTuple

from ocrmypdf_deskew_vote.image.warp import Warp
from ocrmypdf_deskew_vote.model.report import PageReport
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.stack.documents import Facts
from ocrmypdf_deskew_vote.stack.rules import Rules
from ocrmypdf_deskew_vote.vision.canvas.placement import Placement


class Task(NamedTuple):
    """What is looked for. It is the same for all pages of a scan."""

    settings: Settings
    languages: tuple[str, ...] = ()
    rules: Rules | None = None
    """The rules for which `Facts` are needed. With None, only skew and rotation are looked for."""


class Finding(NamedTuple):
    """All that later steps need to know of one page. It holds no pixels."""

    report: PageReport
    facts: Facts = Facts()
    placement: Placement | None = None
    """How the page of a PDF is turned, before the report's rotation."""
    warp: Warp | None = None
    """How the page of an image file is turned, before the report's rotation."""
    lacks_ocr: bool = False
    """Whether the page is a scan that has no OCR layer."""
    has_hidden_layer: bool = False
    """Whether the page is a scan whose OCR layer is invisible or under its image, and not white."""
    has_text: bool = False
    """Whether the page has real text, such as a stamp or a footer."""

    @property
    def changes_page(self) -> bool:
        return self.placement is not None or self.warp is not None or self.report.rotation != 0
