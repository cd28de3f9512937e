"""Letters and their neighbours: which way the words run, and which letters stand on one baseline.

Stripes of ink cannot tell a table's columns from its rows, or print from a fence. Letters can: a
letter's nearest neighbour is the next of its word (O'Gorman's docstrum), and a line of them keeps
one height and one baseline (as in Epshtein et al.'s search for text in photographs).
"""

import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.vision.pixels.prepare import WORD_LENGTH, Page
from ocrmypdf_deskew_vote.vision.skew.measuring.strips import turned

ASKED, FEWEST_ASKED = 60, 20
"""The most and fewest marks asked for their direction. Sixty give a share to within a tenth."""
CLEARLY = 0.7
"""The share of those marks that must agree. Of marks that are no words, half do so by chance."""
WORD_SHAPE = 2.2
"""The length, in thicknesses, from which a mark is a word whose letters touch, or one stroke."""
STROKE = 4.0
"""The thickness, in pixels, up to which a mark is one stroke."""
HEIGHTS = (5.0, 110.0)
"""The range of a letter's height, in pixels: from a card's small print to the title of a slide."""
MOST_LETTERS = 1_200
"""The most letters that are used, the darkest first, since every pair is compared."""
TALLER = 1.6
"""How many times as tall as the letter beside it a capital is, at most."""
GAP, STEP = 1.1, 0.12
"""The widest space in a line, and the most that its baseline may jump, in letter heights."""
SHORTEST_LINE = 5
"""The fewest letters in a line. Shorter rows arise by chance in gravel and leaves."""


def run_along(page: Page, direction: float) -> bool:
    """Whether the words clearly run in this direction, and not across it."""
    marks = page.marks
    small = np.flatnonzero((marks.length < 2 * WORD_LENGTH) & (marks.length > STROKE))
    if len(small) < FEWEST_ASKED:
        return False
    asked = small[np.linspace(0, len(small) - 1, min(ASKED, len(small))).astype(np.intp)]
    places = (marks.x[small] + 1j * marks.y[small]).astype(np.complex64)
    steps = places - (marks.x[asked] + 1j * marks.y[asked]).astype(np.complex64)[:, None]
    apart = np.square(steps.real) + np.square(steps.imag)
    apart[apart == 0] = np.inf
    # Squaring doubles an angle, which makes a direction and its opposite the same.
    to_neighbour = steps[np.arange(len(asked)), apart.argmin(axis=1)] ** 2
    own = (marks.xx - marks.yy + 2j * marks.xy)[asked]
    word = (marks.length > WORD_SHAPE * marks.thickness) & (marks.thickness > STROKE)
    doubled = np.where(word[asked], own, to_neighbour) * np.exp(2j * np.radians(direction))
    return bool(np.mean(doubled.real > 0) >= CLEARLY)


def lines_of_letters(page: Page, direction: float) -> list[NDArray[np.intp]]:
    """The marks of each run of letters that have one height, and stand on one baseline."""
    along, across = turned(page.x, page.y, direction)
    (left, right), (top, foot) = (_extent(page, values) for values in (along, across))
    height, width = foot - top + 1, right - left + 1
    fill = page.marks.area / (height * width)
    fits = (height >= HEIGHTS[0]) & (height <= HEIGHTS[1]) & (width < 8 * height) & (fill > 0.15)
    letters = np.flatnonzero(fits)
    letters = letters[np.argsort(-page.marks.darkness[letters])[:MOST_LETTERS]]
    if len(letters) < SHORTEST_LINE:
        return []
    letters = letters[np.argsort(left[letters])]
    left, right, top, foot, height = (v[letters] for v in (left, right, top, foot, height))
    darkness = page.marks.darkness[letters]
    gap = left - right[:, None]
    first, second = np.nonzero((gap > -2) & (gap < GAP * TALLER * height[:, None]))
    tall = np.maximum(height[first], height[second])
    jump = np.minimum(np.abs(foot[first] - foot[second]), np.abs(top[first] - top[second]))
    linked = (
        (first < second)
        & (tall < TALLER * np.minimum(height[first], height[second]))
        & (gap[first, second] < GAP * tall)
        & (jump < 0.5 + STEP * tall)
        & (np.abs(np.log(darkness[first] / darkness[second])) < np.log(TALLER))
    )
    first, nearest = np.unique(first[linked], return_index=True)
    line = np.arange(len(letters))
    for this, following in zip(first, second[linked][nearest], strict=True):
        line[following] = line[this]
    long = np.flatnonzero(np.bincount(line) >= SHORTEST_LINE)
    return [letters[line == each] for each in long]


def _extent(page: Page, values: NDArray[np.floating]) -> NDArray[np.float32]:
    """The least and the greatest value of each mark."""
    ends = np.full((2, len(page.marks.area)), [[np.inf], [-np.inf]], np.float32)
    np.minimum.at(ends[0], page.mark, values)
    np.maximum.at(ends[1], page.mark, values)
    return ends
