"""From an angle that is good to a degree to one that is good to hundredths.

Scanners shear a page a little, so its rows and columns are not quite perpendicular. It is the lines
of text that must end up level, and only their direction is measured. Frames and rules are then let
in to sharpen the answer, but only within what the text leaves open.

In a table of figures the columns make stronger stripes than the rows, and win the vote. If the
words run across the winner, their own lines are therefore sought, and decide where the two differ.
"""

from dataclasses import dataclass, replace
from math import sqrt

import numpy as np

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats
from ocrmypdf_deskew_vote.vision.pixels.prepare import Page
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import around, distance, summit
from ocrmypdf_deskew_vote.vision.skew.measuring.projections import smoothed, tally
from ocrmypdf_deskew_vote.vision.skew.measuring.strips import (
    NEIGHBOURS,
    SNAP,
    WIDTH,
    Strips,
    turned,
)
from ocrmypdf_deskew_vote.vision.skew.measuring.support import SIGNIFICANT, measure_support
from ocrmypdf_deskew_vote.vision.skew.measuring.words import run_along

REACH = 1.4
"""How many degrees are searched on each side of the vote: a little more than votes may differ."""
RECUT = 0.3
"""How many degrees off the answer strips may be. Further off, they cross gutters and are recut."""
STEP = 0.02
"""The search's step, in degrees. It is far narrower than any peak, so a parabola finds the top."""
EXACT = 0.025
"""The standard error, in degrees, below which the text needs no help from rules and frames."""
WORTH_LESSENING = 0.08
"""The standard error, in degrees, that is worth lessening. A smaller one stops no page's turn."""
AMPLE = 14.0
"""The significance of 200 words. Below it, the standard error is itself a guess, and is widened."""
WORST_ERROR = REACH / 2
"""The largest standard error, in degrees. A flat peak gives more, but the votes rule that out."""
LEEWAY = 4.5
"""How many standard errors rules and frames may move the answer by: many, as lines err together."""
ACROSS = 0.5
"""The weight of what runs across the lines, which shear makes the less reliable."""
SHEAR = 4.5
"""How many degrees the rows of a page may miss a right angle with its columns by."""
SHEARED = 0.1
"""The least shear that counts, in degrees beyond two standard errors of the rows."""
SKETCH_POINTS = 25_000
"""How many points of ink go into the rough sketch that tells rows from columns."""
SKETCH_BIN = 2
"""The width of one bin of that sketch, in pixels across the lines."""
SKETCH_MEAN = 17
"""The span of its running mean, in bins: a line and its gap, so that the body of a line counts."""


@dataclass(frozen=True)
class Fit:
    """The lines of a page near one angle."""

    direction: float
    """The direction of the lines: the skew, or on a sideways page the skew plus 90°."""
    strips: Strips
    sheared: bool = False
    """Whether what runs across these lines is at another angle, and stronger."""


def sharpen(page: Page, fit: Fit, significance: float) -> tuple[float, float]:
    """The final direction, and its standard error in degrees."""
    error = fit.strips.uncertainty(fit.direction)
    direction = fit.direction
    if error > EXACT and not fit.sheared:
        direction, error = _with_rules(page, direction, error)
    return direction, min(WORST_ERROR, error * sqrt(max(1.0, AMPLE / max(significance, 1.0))))


def fit_text(page: Page, angle: float) -> Fit:
    """The best direction near `angle` for the weighted ink."""
    fit = _fit_twice(page, line_direction(page, angle), REACH)
    if not run_along(page, fit.direction + 90):
        return fit
    rows = _fit_twice(page, fit.direction + 90, SHEAR)
    shear = distance(rows.direction, fit.direction) - 2 * rows.strips.uncertainty(rows.direction)
    if shear < SHEARED:
        return fit
    real = measure_support(page, rows.strips, rows.direction).significance >= SIGNIFICANT
    return replace(rows, sheared=True) if real else fit


def _fit_twice(page: Page, direction: float, reach: float) -> Fit:
    fit = fit_along(page, direction, reach)
    far = abs(fit.direction - fit.strips.direction) > RECUT
    return fit_along(page, fit.direction, SNAP) if far else fit


def fit_along(page: Page, direction: float, reach: float = REACH) -> Fit:
    strips = Strips(page, page.weight, direction)
    angles = around(strips.direction, reach, STEP)
    return Fit(summit(angles, strips.scores(angles)), strips)


def line_direction(page: Page, angle: float) -> float:
    """`angle` or its perpendicular, whichever has more of the stripes that lines of text make."""
    step = len(page.x) // SKETCH_POINTS + 1
    along, across = turned(page.x[::step], page.y[::step], angle)
    weight = page.weight[::step]
    return angle + 90 * (_stripes(across, along, weight) > _stripes(along, across, weight))


def _stripes(along: Floats, across: Floats, weight: Floats) -> float:
    strip, row = (along / WIDTH).astype(np.intp), (across / SKETCH_BIN).astype(np.intp)
    profiles = tally(strip, row, weight, (int(strip.max()) + 1, int(row.max()) + 1))
    profiles -= smoothed(profiles, SKETCH_MEAN)
    return sum(float((profiles[lag:] * profiles[:-lag]).sum()) for lag in range(1, NEIGHBOURS + 1))


def _with_rules(page: Page, direction: float, error: float) -> tuple[float, float]:
    angles = around(direction, REACH, STEP)
    along = Strips(page, page.contrast, direction)
    scores = along.scores(angles)
    scores += ACROSS * Strips(page, page.contrast, direction + 90).scores(angles + 90)
    gap = abs(float(angles[scores.argmax()]) - direction)
    near = np.abs(angles - direction) <= LEEWAY * error + STEP / 2
    angles, scores = angles[near], scores[near]
    inside = 0 < scores.argmax() < len(scores) - 1
    if error > WORTH_LESSENING and (gap > LEEWAY * error or not inside):
        return direction, gap  # Little text still decides, but only as surely as the rules agree.
    if not inside:
        return direction, error
    best = summit(angles, scores)
    return best, error if error < WORTH_LESSENING else min(error, along.uncertainty(best))
