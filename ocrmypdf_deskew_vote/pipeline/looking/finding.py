"""What is looked for on a page, and what is found."""

from typing import NamedTuple

from ocrmypdf_deskew_vote.image.rotation import rotation_matrix
from ocrmypdf_deskew_vote.image.warp import Warp
from ocrmypdf_deskew_vote.model.geometry import Affine
from ocrmypdf_deskew_vote.model.report import PageReport
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.pipeline.looking.clues import Clues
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
    """All that later steps need to know of one page. It holds no picture of it."""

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
    size: tuple[int, int] | None = None
    """The size of an image file's page after its `warp`, in pixels."""
    clues: Clues | None = None
    """What the page is weighed by. It is dropped once that is done."""
    neighbours_rotation: bool = False
    """Whether the report's rotation, which may be 0, was settled by the page's neighbours."""

    def by_neighbours(self, why: str, facts: Facts) -> "Finding":
        """Return the finding with the facts that the page's neighbours have settled."""
        return self._replace(report=self.report.with_neighbours(why), facts=facts)

    def rotated_by_neighbours(self, rotation: int, why: str) -> "Finding":
        """Return the finding with the rotation that the page's neighbours have settled."""
        update: dict[str, object] = {
            "rotation": rotation,
            "rotation_doubt": "",
            "rotation_guess": 0,
        }
        if self.size:
            warp = self.warp.matrix if self.warp else Affine()
            update["matrix"] = (warp @ rotation_matrix(self.size, rotation)).rounded()
        report = self.report.model_copy(update=update).with_neighbours(why)
        return self._replace(report=report, neighbours_rotation=True)

    @property
    def changes_page(self) -> bool:
        return self.placement is not None or self.warp is not None or self.report.rotation != 0
