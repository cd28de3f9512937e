"""The angle at which the ink's profile has the most variance (Pietri 2012; Aleksa's notes, 5).

Seen along the lines, a page is alternately all ink and all paper. As in Pietri's post, every whole
degree is tried and then every tenth near the best, which is good to about 0.05° on text.
Departures:

- A sample of the ink's points is projected. Turning the image for each angle takes seconds.
- All directions are tried, so sideways pages count.
- The variance is taken about a running mean. About the plain mean, a tall receipt scores best
  seen from its narrow end, whatever is printed on it.
- The notes' confidence, (peak / mean − 1) / 2, is eased towards 1 instead of being cut off there,
  since most pages of text would otherwise tie.
"""

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats
from ocrmypdf_deskew_vote.vision.pixels.prepare import Page
from ocrmypdf_deskew_vote.vision.skew.detectors.base import Reading
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import around, fold, summit
from ocrmypdf_deskew_vote.vision.skew.measuring.projections import (
    HALF_TURN,
    histograms,
    local_variance,
    offsets,
)

COARSE_POINTS, FINE_POINTS = 8_000, 30_000
"""How many points of ink each search samples. A page of 50 lines still has over 100 to a line."""
COARSE_BIN, FINE_BIN = 3.0, 1.0
"""Each search's bin, in pixels: half the height of small letters, then a baseline's sharpness."""
MEAN_BINS = 11
"""The running mean's span: a line and its gap in the coarse search, and a line in the fine one."""


def detect(page: Page) -> Reading:
    scores = _variance(page.sample(COARSE_POINTS), HALF_TURN, COARSE_BIN)
    fine = around(HALF_TURN[scores.argmax()], 1.0, 0.1)
    angle = summit(fine, _variance(page.sample(FINE_POINTS), fine, FINE_BIN))
    rise = max(0.0, float(scores.max() / (scores.mean() + 1e-12)) - 1) / 2
    return Reading(fold(angle), rise / (1 + rise), HALF_TURN, scores)


def _variance(points: Floats, angles: Floats, width: float) -> Floats:
    return local_variance(histograms(offsets(points, angles), width), MEAN_BINS)
