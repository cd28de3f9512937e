"""The median direction of long Hough segments (Aleksa's notes, section 4).

Most long straight edges on a page are lines of text or rules, so their median ignores the strays.
It is good to about 0.2°. The confidence is the notes' 1 − σ / 10°. Departures:

- Segments and not endless lines, which collect their votes from unrelated ink all over the page.
- Upright segments count too, modulo 90°, and the median is taken about their commonest direction.
  Near 45° the notes' cut-off would split one cluster in two.
- σ comes from the median deviation, to match the median, and counts for more the fewer segments
  there are: one segment has no spread at all.
"""

import numpy as np

from ocrmypdf_deskew_vote.vision.pixels.prepare import Page
from ocrmypdf_deskew_vote.vision.skew.detectors.base import Reading
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import fold, fold_all
from ocrmypdf_deskew_vote.vision.skew.measuring.segments import density, find_segments

SHORTEST, GAP = 70, 8
"""The shortest segment (a receipt's line) and widest gap (a wide space), in pixels at half size."""
CLUSTER = 2.0
"""How many degrees directions are pooled over, to find the commonest."""
HOPELESS_SPREAD = 10.0
"""The σ, in degrees, at which the confidence reaches 0, as in the notes."""
SIGMA_PER_MAD = 1.4826
"""The ratio of σ to the median absolute deviation, for a normal distribution."""

_ANGLES = np.arange(-45, 45, 0.25)


def detect(page: Page) -> Reading:
    directions, _ = find_segments(page, SHORTEST, GAP)
    if not len(directions):
        return Reading()
    counts = density(directions, np.ones_like(directions), _ANGLES, CLUSTER)
    commonest = _ANGLES[counts.argmax()]
    apart = fold_all(directions - commonest)
    median = np.median(apart)
    spread = SIGMA_PER_MAD * np.median(np.abs(apart - median)) + HOPELESS_SPREAD / len(apart)
    strength = max(0.0, float(1 - spread / HOPELESS_SPREAD))
    return Reading(fold(commonest + median), strength, _ANGLES, counts)
