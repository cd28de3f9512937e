"""The direction of the brightest ray in the page's spectrum (Boiangiu et al. 2020, section 2.1).

Parallel lines of any kind, anywhere on the page, put their energy on one ray through the centre
of the spectrum, at right angles to themselves. The ray is about as thin as the lines are long,
which makes this good to about 0.1° on a page of text.

As in the paper's profiling variant, the spectrum is summed along each pair of perpendicular rays,
and the confidence is the contrast between the best pair and the rest. Departures:

- The input is the weighted ink, since a grey page's own borders draw rays at 0°.
- Each ring of the spectrum is divided by its mean, in place of equalising the histogram. That
  also evens out the contrast, and keeps the low frequencies from deciding alone.
- "The rest" is the rays nearby. The short strokes of italics brighten a whole sector.
"""

import numpy as np

from ocrmypdf_deskew_vote.vision.pixels.prepare import Page
from ocrmypdf_deskew_vote.vision.skew.detectors.base import Reading
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import around, fold, summit
from ocrmypdf_deskew_vote.vision.skew.measuring.spectrum import SKEWS, STEP, ray_contrast


def detect(page: Page) -> Reading:
    rays = ray_contrast(page)
    best = int(rays.argmax())
    angle = summit(around(SKEWS[best], STEP, STEP), np.roll(rays, 1 - best)[:3])
    contrast = max(0.0, float(rays[best]))
    return Reading(fold(angle), contrast / (1 + contrast), SKEWS, rays)
