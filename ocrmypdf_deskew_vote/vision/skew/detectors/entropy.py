"""The angle at which both profiles have the least entropy (Brodić and Milivojević 2017).

Ink that falls into rows and columns is concentrated in few bins of the horizontal and of the
vertical profile. Whole degrees are tried first, then tenths for each profile by itself, and the two
answers are combined. It is good to about 0.1°. Departures:

- A sample of the ink's points is projected, over ±45° and not ±15°.
- The entropy of the smoothed profile is taken off. What remains is due to lines, and not to the
  outline of the ink, which at wide angles would decide.
- The coarse search adds both entropies, and the final mean weighs each by the depth of its
  minimum. On ragged text the vertical profile has no minimum, and a plain mean is half noise.
- The paper has no confidence. Ours is the prominence of the coarse minimum.
"""

import numpy as np

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats
from ocrmypdf_deskew_vote.vision.pixels.prepare import Page
from ocrmypdf_deskew_vote.vision.skew.detectors.base import Reading, prominence
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import around, both_axes, mean_angle, summit
from ocrmypdf_deskew_vote.vision.skew.measuring.projections import (
    HALF_TURN,
    histograms,
    offsets,
    smoothed,
)

COARSE_POINTS, FINE_POINTS = 10_000, 30_000
"""How many points of ink each search samples. Entropy needs more in a bin than variance does."""
COARSE_BIN, FINE_BIN = 3.0, 1.0
"""Each search's bin, in pixels: half the height of small letters, then a baseline's sharpness."""
OUTLINE_BINS = 13
"""How many bins a profile is smoothed over, to wipe out the lines and keep the outline."""

_ANGLES = np.arange(-45.0, 45.0)


def detect(page: Page) -> Reading:
    scores = both_axes(_order(page.sample(COARSE_POINTS), HALF_TURN, COARSE_BIN))
    fine = around(_ANGLES[scores.argmax()], 1.0, 0.1)
    points = page.sample(FINE_POINTS)
    curves = [_order(points, fine + quarter, FINE_BIN) for quarter in (0, 90)]
    angle = mean_angle([summit(fine, c) for c in curves], [float(np.ptp(c)) ** 2 for c in curves])
    return Reading(angle, prominence(scores), _ANGLES, scores)


def _order(points: Floats, angles: Floats, width: float) -> Floats:
    """By how much the lines lower the entropy at each angle."""
    profiles = histograms(offsets(points, angles), width) / points.shape[1]
    return _entropy(smoothed(profiles, OUTLINE_BINS)) - _entropy(profiles)


def _entropy(shares: Floats) -> Floats:
    return np.asarray(-(shares * np.log(np.maximum(shares, 1e-12))).sum(axis=1), np.float64)
