"""Marks that paper and scanners make, known by their shape and place. Lengths are millimetres."""

import itertools

import cv2
import numpy as np

from ocrmypdf_deskew_vote.vision.blank.marks import Mark
from ocrmypdf_deskew_vote.vision.blank.paper import Paper
from ocrmypdf_deskew_vote.vision.pixels.grey import Floats

HOLE_DIAMETERS = (3.5, 9.5)
"""The least and greatest diameter of a hole: from tractor feed to the largest office punch."""
HOLE_MARGIN = 24.0
"""The furthest that a hole's centre is from the edge."""
ASKEW_HOLE_MARGIN = 45.0
"""`HOLE_MARGIN` where a white bed hides the sheet's edge: a crooked row of holes runs inwards."""
HOLE_SPACING = 10.0
"""The least distance between two holes. The letters of a word are nearer each other."""
STAPLE_CORNER = 35.0
STAPLE_SPANS = (5.0, 15.0)
"""The least and greatest distance between a staple's legs."""
STAPLE_HOLE = 3.0
EDGE_DIRT = 4.0
"""The margin in which a mark is the edge's fraying or shadow. Printers cannot reach there."""
CRUMPLED_CORNER = 16.0
"""How far from the edges a corner is creased or torn by pulling at its staple."""
CRUMPLE_GAP = 2.0
"""The widest gap between the pieces of one crumpled corner."""
ROW_SPREAD = 2.0
"""How far the middles of the letters in one row lie above one another, at most."""
SMALLEST_TEAR, LARGEST_TEAR = 8.0, 50.0
STREAK_REACH = 25.0
STREAK_INK = 2.5
"""The length of ink in line with a dash, within reach, that makes it part of a broken streak."""

SHOW_THROUGH_DARKNESS = 40
"""The darkest show-through, in grey levels. Office paper lets under a sixth of print through."""
SHOW_THROUGH_BLUR = 0.43
"""The least blur of show-through, which paper scatters. Pencil on top is as sharp as the scan."""
SHOW_THROUGH_PIXELS = 2.5
"""The blur of a sharp stroke, in pixels, where the resolution is what limits it."""


def is_straight(mark: Mark) -> bool:
    """Whether a mark is one unbent stroke: a scratch, hair or streak, but also a 1 or a dash."""
    return mark.breadth < 0.55 + 0.07 * mark.length and mark.stroke < 1.35 * mark.length


def is_soft(mark: Mark) -> bool:
    """Whether a mark is pale and blurred, as show-through, creases and stains are."""
    blur = max(SHOW_THROUGH_BLUR, SHOW_THROUGH_PIXELS / mark.ink.mm)
    return mark.darkness < SHOW_THROUGH_DARKNESS and mark.blur > blur


def is_at_edge(mark: Mark, paper: Paper) -> bool:
    distances = paper.from_edge(mark.points)
    if is_straight(mark):
        return bool(distances.min() < EDGE_DIRT)
    return bool(distances.max() < EDGE_DIRT * (2 if is_soft(mark) else 1))


def is_edge_line(mark: Mark, paper: Paper) -> bool:
    """Whether a mark is a slim one that runs off the picture, as the end of a sheet's edge does."""
    runs_off = paper.from_edge(mark.points).min() < EDGE_DIRT * 0.75
    return bool(runs_off and mark.breadth < 0.25 * mark.length)


def cuts_corner(outline: Floats, paper: Paper) -> bool:
    """Whether an outline lies in a corner, and comes close to both of its edges."""
    inset = np.minimum(outline, paper.size - outline)
    return bool(inset.min(axis=0).max() < 2 * EDGE_DIRT and inset.max() < LARGEST_TEAR)


def may_be_tear(mark: Mark, paper: Paper) -> bool:
    """Whether a mark is one line from an edge to an edge. A tick or a cross ends on the sheet."""
    if not SMALLEST_TEAR < mark.length < 1.5 * LARGEST_TEAR or mark.stroke > 1.9 * mark.length:
        return False
    ends = mark.points[paper.from_edge(mark.points) < EDGE_DIRT]
    return len(ends) > 0 and bool(np.hypot(*np.ptp(ends, axis=0)) > 0.8 * mark.length)


def may_be_hole(mark: Mark, paper: Paper) -> bool:
    return _circle(mark, paper) is not None


def may_be_staple(mark: Mark, paper: Paper) -> bool:
    """Whether a mark lies in a corner, and is a bent wire or one of the two holes that it made."""
    if not _is_in_corner(mark, paper):
        return False
    low, high = STAPLE_SPANS
    if mark.length > low:
        return mark.length < high + 2 and mark.breadth < 0.3 * mark.length
    x, y = (np.mgrid[-high:high:0.25, -high:high:0.25] + mark.centre[:, None, None]).astype("f4")
    around = cv2.remap(mark.ink.mask, x * mark.ink.mm, y * mark.ink.mm, cv2.INTER_NEAREST)
    apart = np.hypot(x - mark.centre[0], y - mark.centre[1])
    has_partner = around[(apart > low) & (apart < high)].sum() >= 4
    in_word = around[(apart > mark.length * 0.6) & (apart < low * 0.8)].sum()
    return bool(has_partner and mark.slenderness < 10 and in_word < around[apart < 1].sum())


def _is_in_corner(mark: Mark, paper: Paper) -> bool:
    return bool(np.minimum(mark.centre, paper.size - mark.centre).max() < STAPLE_CORNER)


def crumpled_corners(marks: list[Mark], paper: Paper) -> list[Mark]:
    """Return the marks in a corner that lie in a heap at the edge, and in no row as print does."""
    insets = [np.minimum(mark.points, paper.size - mark.points).max() for mark in marks]
    left = [mark for mark, inset in zip(marks, insets, strict=True) if inset < CRUMPLED_CORNER]
    found: list[Mark] = []
    while left:
        heap = [left.pop()]
        for mark in heap:
            near = [_gap(mark, other) < CRUMPLE_GAP for other in left]
            heap += itertools.compress(left, near)
            left = [other for other, is_near in zip(left, near, strict=True) if not is_near]
        points = np.vstack([mark.points for mark in heap])
        is_row = np.ptp([mark.centre for mark in heap], axis=0).min() < ROW_SPREAD
        if len(heap) >= 3 and not is_row and paper.from_edge(points).min() < EDGE_DIRT:
            found += heap
    return found


def _gap(mark: Mark, other: Mark) -> float:
    return float(np.linalg.norm(mark.points[::3, None] - other.points[::3], axis=2).min())


def is_in_streak(mark: Mark) -> bool:
    mm = mark.ink.mm
    steps = np.arange(mark.length / 2 + 0.3, mark.length / 2 + STREAK_REACH, 1 / mm)
    along = np.concatenate([-steps, steps])[:, None, None] * mark.axis
    across = np.arange(-0.7, 0.7, 1 / mm)[:, None] * (mark.axis[::-1] * (-1, 1))
    places = ((mark.centre + along + across) * mm).astype(np.float32)
    inked = cv2.remap(mark.ink.mask, places[..., 0], places[..., 1], cv2.INTER_NEAREST)
    return bool(inked.any(axis=1).sum() > STREAK_INK * mm)


def staples(marks: list[Mark], paper: Paper) -> list[Mark]:
    """The marks in a corner that are a staple itself, or the two holes that it left."""
    cornered = [mark for mark in marks if _is_in_corner(mark, paper)]
    low, high = STAPLE_SPANS
    holes = [mark for mark in cornered if mark.length < STAPLE_HOLE and mark.slenderness < 10]
    wires = [mark for mark in cornered if low < mark.length < high and is_straight(mark)]
    return (wires if len(wires) <= 2 else []) + [
        hole
        for hole in holes
        if any(low < np.hypot(*(hole.centre - other.centre)) < high for other in holes)
    ]


def punch_holes(marks: list[Mark], paper: Paper) -> list[tuple[Floats, float]]:
    """The centres and radii of rings and crescents near the edge that have a like one elsewhere.

    One alone may be an O or a C.
    """
    circles = [circle for mark in marks if (circle := _circle(mark, paper))]
    return [(centre, radius) for centre, radius in circles if has_like(centre, radius, circles)]


def has_like(centre: Floats, radius: float, holes: list[tuple[Floats, float]]) -> bool:
    return any(
        np.hypot(*(centre - other)) > HOLE_SPACING and abs(radius - other_radius) < 0.6
        for other, other_radius in holes
    )


def fits_hole(centre: Floats, radius: float, paper: Paper, margin: float = HOLE_MARGIN) -> bool:
    low, high = HOLE_DIAMETERS
    return low < 2 * radius < high and bool(paper.from_edge(centre[None])[0] < margin)


def _circle(mark: Mark, paper: Paper) -> tuple[Floats, float] | None:
    """A mark's least-squares circle, if the whole mark lies close to it and it could be a hole."""
    if not HOLE_DIAMETERS[0] < mark.length < HOLE_DIAMETERS[1] + 1:
        return None
    points = mark.points - mark.centre
    terms = np.column_stack([2 * points, np.ones(len(points))])
    centre = np.linalg.lstsq(terms, (points**2).sum(axis=1))[0][:2]
    radii = np.hypot(*(points - centre).T)
    radius, centre = float(radii.mean()), (centre + mark.centre).astype(np.float32)
    round_enough = radii.std() < 0.12 * radius
    return (centre, radius) if round_enough and fits_hole(centre, radius, paper) else None
