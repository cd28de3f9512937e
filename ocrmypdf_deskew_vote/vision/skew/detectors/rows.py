"""The angle at which the tops and bottoms of letters fall into rows (Boiangiu et al. 2020, 2.2).

Each mark gives two points. At the right angle their two histograms are all peaks and gaps, so the
sum of the variances is highest. Marks far larger than a letter are left out, which makes this the
one detector that sees nothing but text. It is good to about 0.1°. The confidence is the paper's
equation 3. Departures:

- Top and bottom are measured across the direction being tried, from the mark's moments. The
  paper's upright boxes grow with the tilt, which is harmless at its 10° but not at 45°.
- All directions are tried, so sideways pages and vertical script count: whole degrees first,
  and then the paper's tenths.
- The variance is taken about a running mean, so the outline of the text does not count.
"""

import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats
from ocrmypdf_deskew_vote.vision.pixels.prepare import Marks, Page
from ocrmypdf_deskew_vote.vision.skew.detectors.base import Reading, prominence
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import around, fold, summit
from ocrmypdf_deskew_vote.vision.skew.measuring.projections import (
    HALF_TURN,
    histograms,
    local_variance,
    normals,
    offsets,
)

FEWEST_MARKS = 6
MOST_MARKS = 500
"""The most marks that are used. More add time and no certainty."""
OVERSIZE = 8.0
"""The length, in median thicknesses of the marks, from which a mark is no letter or word."""
LETTER_HEIGHT = 10.0
"""The least height, in pixels, that letters are taken to have where most marks are crumbs."""
COARSE_BIN = 4.0
"""The coarse search's bin, in pixels. A line of 500 px that is half a degree off falls into one."""
FINE_BIN = 1.5
MEAN_SPAN = 30.0
"""The span of the running mean, in pixels: more than one line of text and its gap."""


def detect(page: Page) -> Reading:
    chosen = _letters(page.marks)
    if len(chosen) < FEWEST_MARKS:
        return Reading()
    scores = _alignment(page.marks, chosen, HALF_TURN, COARSE_BIN)
    fine = around(HALF_TURN[scores.argmax()], 1.0, 0.1)
    angle = summit(fine, _alignment(page.marks, chosen, fine, FINE_BIN))
    return Reading(fold(angle), prominence(scores), HALF_TURN, scores)


def _letters(marks: Marks) -> NDArray[np.intp]:
    longest = OVERSIZE * max(LETTER_HEIGHT, float(np.median(marks.thickness)))
    letters = np.flatnonzero(marks.length < longest)
    merit = (marks.say * marks.area)[letters]
    return letters[np.argsort(-merit, kind="stable")[:MOST_MARKS]]


def _alignment(marks: Marks, chosen: NDArray[np.intp], angles: Floats, width: float) -> Floats:
    centres = offsets(np.stack([marks.x[chosen], marks.y[chosen]]), angles)
    sin, cos = normals(angles).T[..., None]
    xx, xy, yy = (moment[chosen].astype(np.float32) for moment in (marks.xx, marks.xy, marks.yy))
    half_height = np.sqrt(3 * np.maximum(sin * sin * xx + 2 * sin * cos * xy + cos * cos * yy, 0))
    say = marks.say[chosen]
    span = round(MEAN_SPAN / width) | 1
    tops, bottoms = (
        local_variance(histograms(edge, width, say), span)
        for edge in (centres - half_height, centres + half_height)
    )
    return tops + bottoms
