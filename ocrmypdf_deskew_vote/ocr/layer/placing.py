"""Where each run of a line goes, so that viewers find the same words and spaces in it.

Viewers believe the places of glyphs more than the spaces in the text: they see a space in any gap,
none where there is no gap, and a new column after a wide one. A reader's boxes are too rough for
that, and Tesseract's often overlap. So a line gets one font size, and its runs are trimmed or
stretched until the gaps say what the text says.

Lengths are in points, in a frame where the line is level and y points up. The constants are in
font sizes.
"""

from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from ocrmypdf_deskew_vote.model.geometry import Affine, Box
from ocrmypdf_deskew_vote.ocr.layer.font import ASCENT, DESCENT, EM
from ocrmypdf_deskew_vote.ocr.layer.runs import Run, runs_of
from ocrmypdf_deskew_vote.ocr.words import Line

OVERLAP = 0.3
"""The least that a backward glyph reaches under the next. pdf.js overlooks less than 0.2."""

_TALL_LETTER = 0.75
"""The height of capitals and ascenders above the baseline, in common print."""
_LIKE_SIZE = 1.6
"""The size that the reader has measured is believed within this ratio to that of the boxes."""
_FINE_PRINT = 4
"""A larger one is rounded to whole points, as in Tesseract's own layer. Poppler goes by the sizes
when it gathers lines in blocks, and with these it mixes the fewest columns."""
_NARROWEST = 0.15
"""The least width of a glyph. Below 0.1, Poppler takes a doubled letter for one printed twice."""
_SPACE = 0.25
"""The least gap for a space. Poppler sees none below 0.15."""
_LONE_SPACE = 0.45
"""The least gap between single letters, which Poppler takes for a spaced-out word below 0.4."""
_WIDE_SPACE = 0.65
"""The widest gap that is left for a space. From 0.7 on, Poppler may begin a column."""
_STRETCH = 0.5
"""The most that a run grows on one side to narrow a gap. More finds no more phrases on forms."""
_LEVELLING = 0.2
"""The most that a run moves up or down to share a baseline with the rest of a sloping line."""
_SMALLEST = 1.0
"""The least font size in points, for boxes without height."""


@dataclass
class Placed:
    run: Run
    left: float
    right: float
    baseline: float
    gap_left: float = 0.0
    """The distance to the neighbour on the left, or 0 if there is none."""
    gap_right: float = 0.0


def place(line: Line, to_frame: Affine, page: Box) -> tuple[float, list[Placed]]:
    """Return the line's font size, and its runs in the order of reading."""
    runs = runs_of(line, to_frame)
    if not runs:
        return _SMALLEST, []
    size, baselines = _size_and_baselines(line, runs, to_frame)
    placed = [Placed(r, r.box.x0, r.box.x1, y) for r, y in zip(runs, baselines, strict=True)]
    row = _from_left_to_right(placed)
    gaps = _least_gaps(placed, row)
    # Many letters in a short box need a smaller font, or they would spread far beyond it.
    needed = sum(map(_least_width, runs)) + sum(gaps)
    extent = min(max(r.box.x1 for r in runs) - min(r.box.x0 for r in runs), page.width)
    size = round(max(_SMALLEST, min(size, extent / needed)), 1)
    _separate(row, gaps, size, page)
    _close_up(row, gaps, size)
    _level(row, size, page)
    return size, placed


def _size_and_baselines(line: Line, runs: list[Run], to_frame: Affine) -> tuple[float, list[float]]:
    own = [run.box.y0 + run.box.height * DESCENT / EM for run in runs]
    if line.baseline is None or line.rotation:
        size = _tall([run.box.height for run in runs])
        # A comma's box does not tell where the line is, so runs as low as that follow the others.
        common = median(y for r, y in zip(runs, own, strict=True) if r.box.height >= size / 2)
        return size, [
            y if r.box.height >= size / 2 else common for r, y in zip(runs, own, strict=True)
        ]
    slope, height = line.baseline
    to_picture = to_frame.inverse()
    columns = [to_picture.point(*run.box.centre)[0] for run in runs]
    given = [to_frame.point(x, slope * x + height)[1] for x in columns]
    # The baseline is believed only near a run, which another reader may have added to the line.
    reach = max(run.box.height for run in runs)
    baselines = [
        y if run.box.y1 - 1.25 * reach <= y <= run.box.y0 + reach * 0.75 else fallback
        for run, y, fallback in zip(runs, given, own, strict=True)
    ]
    heights = [max(r.box.y1 - y, r.box.height / 2) for r, y in zip(runs, baselines, strict=True)]
    size = _tall(heights) / _TALL_LETTER
    measured = (line.size or 0) * abs(to_frame.d)
    if size / _LIKE_SIZE < measured < size * _LIKE_SIZE:
        size = round(measured) if measured > _FINE_PRINT else measured
    return size, baselines


def _tall(heights: list[float]) -> float:
    """Return a height that passes over both words without tall letters and a few wild boxes."""
    return sorted(heights)[len(heights) * 2 // 3]


def _from_left_to_right(placed: list[Placed]) -> list[Placed]:
    if any(each.run.backwards for each in placed):
        return sorted(placed, key=lambda each: each.left + each.right)
    # Where boxes overlap or words are joined, the order of reading is surer than the boxes.
    keys = [placed[0].left]
    for before, each in pairwise(placed):
        follows = not before.run.spaced or each.right > before.left
        keys.append(max(keys[-1], each.left) if follows else each.left)
    return [placed[index] for index in sorted(range(len(placed)), key=keys.__getitem__)]


def _least_gaps(placed: list[Placed], row: list[Placed]) -> list[float]:
    """Return the gap that each two neighbours in the row need, which is 0 if they are joined."""
    joined = {frozenset(map(id, pair)) for pair in pairwise(placed) if not pair[0].run.spaced}
    space = _LONE_SPACE if all(each.run.length < 2 for each in row) else _SPACE
    return [0.0 if frozenset(map(id, pair)) in joined else space for pair in pairwise(row)]


def _least_width(run: Run) -> float:
    return run.length * _NARROWEST + OVERLAP * run.backwards


def _separate(row: list[Placed], gaps: list[float], size: float, page: Box) -> None:
    """Give each run its least width and each space its least gap, within the page."""
    row[0].left = max(row[0].left, page.x0)
    for (each, following), gap in zip(pairwise(row), gaps, strict=True):
        # A box that is too wide is mostly so at its end, unless it swallows the one before.
        if following.left <= each.left and following.right > each.right:
            following.left = each.right
        end = min(each.right, following.left - gap * size)
        each.right = max(end, each.left + _least_width(each.run) * size)
        following.left = max(following.left, each.right + gap * size)
    row[-1].right = max(row[-1].right, row[-1].left + _least_width(row[-1].run) * size)
    limit = page.x1
    for each, gap in zip(reversed(row), [*reversed(gaps), 0.0], strict=True):
        each.right = min(each.right, limit)
        each.left = min(each.left, each.right - _least_width(each.run) * size)
        limit = each.left - gap * size


def _close_up(row: list[Placed], gaps: list[float], size: float) -> None:
    """Stretch runs towards each other, until joined ones touch and a space parts no columns."""
    for (each, following), gap in zip(pairwise(row), gaps, strict=True):
        excess = following.left - each.right - (_WIDE_SPACE * size if gap else 0.0)
        if 0 < excess <= 2 * _STRETCH * size:
            each.right += excess / 2
            following.left -= excess / 2
        each.gap_right = following.gap_left = following.left - each.right


def _level(row: list[Placed], size: float, page: Box) -> None:
    """Draw the baselines together, and keep them on the page, as viewers drop what is off it."""
    middle, most = median(each.baseline for each in row), _LEVELLING * size
    for each in row:
        rise = middle - each.baseline
        moved = each.baseline + (min(max(rise, -most), most) if abs(rise) < size else 0.0)
        each.baseline = max(min(moved, page.y1 - size * ASCENT / EM / 2), page.y0 + _SMALLEST / 10)
