"""The three canvases: `keep`, `fit` and `expand`. Units are square, and y points up."""

from typing import NamedTuple

from ocrmypdf_deskew_vote.canvas.geometry import Affine, Box, Points
from ocrmypdf_deskew_vote.settings import Canvas


class Placement(NamedTuple):
    matrix: Affine
    """From the old page to the new."""
    box: Box
    """The new page."""


def place(page: Box, skew: float, canvas: Canvas, content: Points) -> Placement:
    """Undo `skew` about the middle of the page. Only `fit` looks at `content`."""
    turn = _about(page.centre, Affine.turn(-skew))
    if canvas == "expand":
        grown = page.through(turn)
        return Placement(
            turn @ Affine.shift(-grown.x0, -grown.y0), Box(0, 0, grown.width, grown.height)
        )
    if canvas == "fit" and len(content):
        return Placement(turn @ _squeeze(Box.around(turn.points(content)), page), page)
    return Placement(turn, page)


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
