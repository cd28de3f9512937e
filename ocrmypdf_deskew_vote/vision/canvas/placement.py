"""The canvases: `keep`, `fit`, `expand` and `sheet`. Units are square, and y points up."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.model.geometry import Affine, Box, Points
from ocrmypdf_deskew_vote.model.settings import Canvas
from ocrmypdf_deskew_vote.vision.canvas.content import content_outline
from ocrmypdf_deskew_vote.vision.canvas.sheet import sheet_corners


class Placement(NamedTuple):
    matrix: Affine
    """The map from the old page to the new."""
    box: Box
    """The new page, as a viewer shows it."""

    def at_origin(self) -> "Placement":
        """The same picture on a page that starts at (0, 0), as an image file's must."""
        box = self.box
        return Placement(
            self.matrix @ Affine.shift(-box.x0, -box.y0), Box(0, 0, box.width, box.height)
        )


def place_scan(
    grey: NDArray[np.uint8],
    page: Box,
    skew: float,
    canvas: Canvas,
    to_page: Affine | None = None,
    annotated: Points | None = None,
) -> Placement | None:
    """Where the page that `grey` shows goes; None if it is to be neither turned nor cropped.

    `to_page` maps the unit square of `grey`, with y up, onto `page`, where that takes a quarter
    turn. `annotated` are further points that must stay on the page.
    """
    to_page = to_page or page.from_unit()

    def on_page(points: Points) -> Points:
        moved = to_page.points(points)
        return moved if annotated is None else np.vstack([moved, annotated])

    if canvas == "sheet" and (corners := sheet_corners(grey, skew)) is not None:
        return _crop(page, skew, on_page(corners))
    if not skew:
        return None
    looks_at_content = canvas not in ("keep", "expand")
    content = content_outline(grey) if looks_at_content else np.empty((0, 2))
    return place(page, skew, canvas, on_page(content))


def place(page: Box, skew: float, canvas: Canvas, content: Points) -> Placement:
    """Undo `skew` about the middle of the page. The canvas `sheet` is treated as `fit` here."""
    turn = _about(page.centre, Affine.turn(-skew))
    if canvas == "expand":
        return Placement(turn, page.through(turn)).at_origin()
    if canvas != "keep" and len(content):
        return Placement(turn @ _squeeze(Box.around(turn.points(content)), page), page)
    return Placement(turn, page)


def _crop(page: Box, skew: float, sheet: Points) -> Placement | None:
    """Crop to the sheet, which keeps its size and moves onto the old page as far as it fits."""
    if not skew:
        box = Box.around(sheet) & page
        return None if np.allclose(box, page) else Placement(Affine(), box)
    turn = _about(page.centre, Affine.turn(-skew))
    x0, y0, x1, y1 = Box.around(turn.points(sheet))
    matrix = turn @ Affine.shift(
        max(page.x0 - x0, min(0, page.x1 - x1)), max(page.y0 - y0, min(0, page.y1 - y1))
    )
    return Placement(matrix, Box.around(matrix.points(sheet)))


def _squeeze(content: Box, page: Box) -> Affine:
    """The least shrinking, and then the least shift, that brings the content onto the page."""
    factor = 1 / max(1, content.width / page.width, content.height / page.height)
    shrink = _about(page.centre, Affine.scale(factor, factor))
    x0, y0, x1, y1 = content.through(shrink)
    return shrink @ Affine.shift(
        max(0, page.x0 - x0) - max(0, x1 - page.x1), max(0, page.y0 - y0) - max(0, y1 - page.y1)
    )


def _about(centre: tuple[float, float], matrix: Affine) -> Affine:
    x, y = centre
    return Affine.shift(-x, -y) @ matrix @ Affine.shift(x, y)
