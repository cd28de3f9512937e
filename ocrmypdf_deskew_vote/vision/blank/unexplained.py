"""What keeps a page from being blank, in a form that the other pages of its scan can explain.

A page number or a stamp stands at the same place on many pages, just as a scanner's streak does.
So a mark is taken for dirt only if it also has the shape and the place of a kind of dirt.
Lengths are in millimetres.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.vision.blank import dirt
from ocrmypdf_deskew_vote.vision.blank.ink_map import InkMap
from ocrmypdf_deskew_vote.vision.blank.paper import Paper
from ocrmypdf_deskew_vote.vision.pixels.grey import Floats

Shape = Literal["streak", "hole", "tear", "staple", "print", "other"]
DIRT_SHAPES = ("streak", "hole", "tear", "staple")

SHORTEST_STREAK = 8.0
"""The least length of a streak. A shorter upright stroke may be a 1 or an I."""
STREAK_SLOPE = 0.02
"""How far a streak may lean. Dust on the sensor draws it exactly along the picture's side."""
WIDEST_STREAK = 12.0
MOST_SPOTS = 30
"""The most pieces of dirt that are kept apart. A page with more has a ruling or a picture."""


@dataclass(frozen=True)
class Suspect:
    """Something on a page that the page alone does not explain as dirt."""

    outline: Floats
    reason: str
    """Why it may be content, in words for a person."""
    shape: Shape = "other"
    is_clear: bool = False
    """Whether it counts as content without a doubt, unless other pages explain it."""


@dataclass(frozen=True)
class Spot:
    """The cells of one piece of dirt, of all that looks like print, or of all the rest."""

    shape: Shape
    cells: InkMap
    doubt: str
    """Why it may be content, in words for a person. It is empty if it clearly is."""


def spots_of(suspects: list[Suspect], paper: Paper) -> tuple[Spot, ...]:
    """Return all print as one spot, all that has no shape as another, and each piece of dirt."""
    printed = [each for each in suspects if each.shape == "print"]
    other = [each for each in suspects if each.shape == "other"]
    pieces = [each for each in suspects if each.shape in DIRT_SHAPES]
    groups: list[tuple[Shape, list[Suspect]]] = [("print", printed)]
    groups += [("other", other + pieces[MOST_SPOTS:])]
    groups += [(each.shape, [each]) for each in pieces[:MOST_SPOTS]]
    return tuple(
        Spot(
            shape,
            InkMap.of_outlines((each.outline for each in group), paper.size),
            "" if any(each.is_clear for each in group) else _doubt(group[0], paper),
        )
        for shape, group in groups
        if group
    )


def cells_of(
    spots: Iterable[Spot], shape: tuple[int, ...], grown: bool = False
) -> NDArray[np.bool_]:
    """Return which cells of a page's ink map the spots cover, or also border on if `grown`."""
    cells = np.zeros(shape, np.uint8)
    for spot in spots:
        cells[spot.cells.cells(shape) > 0] = 1
    return np.asarray(cv2.dilate(cells, np.ones((3, 3), np.uint8)) if grown else cells, np.bool_)


def shape_of(outline: Floats, paper: Paper) -> Shape:
    """Return what a line or a patch of shading is shaped like."""
    if is_streak(outline, paper):
        return "streak"
    return "tear" if dirt.cuts_corner(outline, paper) else "other"


def is_streak(outline: Floats, paper: Paper) -> bool:
    """Whether an outline is straight, and runs down the page as sheets are fed.

    Near an edge it may also run across. Further in, that is where a line to sign on would be.
    """
    box = np.ptp(outline, axis=0)
    along = int(box.argmax())
    length, width = box[along], box[1 - along]
    breadth = min(cv2.minAreaRect(outline)[1])
    straight = width - breadth < 0.3 + STREAK_SLOPE * length
    slim = breadth < min(0.3 + 0.1 * length, WIDEST_STREAK)
    near_edge = paper.from_edge(outline).max() < 2 * dirt.EDGE_DIRT
    fed = along == 1 or near_edge
    return bool(length >= SHORTEST_STREAK and straight and slim and fed)


def _doubt(suspect: Suspect, paper: Paper) -> str:
    """Return the reason, and where a person has to look on the page as it was scanned."""
    column, row = (3 * suspect.outline.mean(axis=0) / paper.size).astype(int).clip(0, 2)
    words = f"{('top', '', 'bottom')[row]} {('left', '', 'right')[column]}".strip()
    return f"{suspect.reason}, {f'at the {words}' if words else 'in the middle'}"
