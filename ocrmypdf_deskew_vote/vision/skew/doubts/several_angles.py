"""Pages that have more than one angle: receipts side by side, or a stamp on a sparse form.

A second angle shows as a second ray in the spectrum. Only the ink that follows it, and not the
winning angle, is its own, which rules out the diagonals of typewritten text. What that ink is
decides what becomes of the page:

- Several lines of letters are a part of equal right, and no turn suits the page. But where much
  ink lies at the angle in between, it is one bent page, such as the label on a can.
- If it spreads over the page while the winner is only a few lines in one spot, the winner is a
  stamp or a fax header, and the vote must be held again without it.
- Anything else (a stamp, hatching, a signature, the leaning columns of a table) is ignored.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ocrmypdf_deskew_vote.vision.pixels.prepare import Chosen, Page
from ocrmypdf_deskew_vote.vision.skew.doubts.not_print import Doubt
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import distance, fold, fold_all
from ocrmypdf_deskew_vote.vision.skew.measuring.direction import (
    SHEAR,
    Fit,
    fit_along,
    line_direction,
)
from ocrmypdf_deskew_vote.vision.skew.measuring.spectrum import SKEWS, ray_contrast
from ocrmypdf_deskew_vote.vision.skew.measuring.strips import Strips
from ocrmypdf_deskew_vote.vision.skew.measuring.support import (
    FEWEST_LETTERS,
    SIGNIFICANT,
    Support,
    measure_support,
)
from ocrmypdf_deskew_vote.vision.skew.measuring.words import run_along

DIFFERENT_ANGLES = "parts of the page lie at different angles"

LEAST_GAP = 1.2
"""The least gap between two angles, in degrees. Facing pages or pasted-up columns may have less."""
TOLERATED_SHARE, TOLERATED_GAP = 1 / 3, 4.0
"""The limits of a tolerated gap: a share of the skew, and degrees. 30° and 33° gain from a turn."""
RAY_SHARE = 0.15
"""The share of the brightest ray's contrast below which a ray is not worth a closer look."""
RAYS_TRIED = 2
CLEARLY = 1.5
"""How many times better ink must match one angle than the other to belong to it."""
WELL = 0.27
"""The match that real lines reach, even a receipt's short ones. Chance rows stay below it."""
UNCLAIMED = 0.1
"""The match below which the winner has no lines at a spot that could be mistaken for a rival's."""
STAMP_LINES = 4
"""The most lines of text that a stamp or a header has."""
WIDER = 2.0
"""How many times the area of a stamp on it a page's content spreads over, at least."""
SIGNIFICANT_PART = 4.8
"""A second part's least significance: about 24 words. Fewer are a chart's or a drawing's labels."""
LEAST_SHARE = 0.2
"""The share of the winner's ink from which a second part matters."""
BENT_SHARE = 0.6
"""The share of the second part's letters that, found at the angle in between, shows a bent page."""


def several_angles(page: Page, winner: Support) -> Doubt | None:
    for fit in _other_fits(page, winner.direction):
        if distance(fit.direction, winner.direction) < LEAST_GAP:
            continue
        across = abs(fold(fit.direction - winner.direction + 90, 180)) <= SHEAR
        if across and run_along(page, winner.direction):
            continue
        rival = measure_support(page, fit.strips, fit.direction)
        own = rival.follows & (rival.match > CLEARLY * winner.match)
        angles = f"{fold(winner.direction):+z.1f}° and {fold(fit.direction):+z.1f}°"
        reason = f"{DIFFERENT_ANGLES}, {angles}"
        if _is_equal_part(page, winner, rival, own):
            return Doubt(reason)
        if _is_stamp_on(winner, rival, own):
            stamp = winner.follows & (winner.match > rival.match)
            return Doubt(reason, (partial(page.without, stamp),))
    return None


def _other_fits(page: Page, direction: float) -> Iterator[Fit]:
    """Yield a fit for each other ray, always also the winner's way up.

    The likelier direction may be that of the columns that letters of one width form.
    """
    for skew in _other_rays(page, direction):
        alike, likeliest = direction + fold(skew - direction), line_direction(page, skew)
        yield fit_along(page, likeliest)
        if abs(fold(likeliest - alike, 180)) > 45:
            yield fit_along(page, alike)


def _other_rays(page: Page, direction: float) -> list[float]:
    rays = ray_contrast(page)
    peak = (rays > np.roll(rays, 1)) & (rays >= np.roll(rays, -1))
    apart = np.abs(fold_all(SKEWS - direction)) >= LEAST_GAP
    found = np.flatnonzero(peak & apart & (rays >= RAY_SHARE * rays.max()))
    return [float(SKEWS[index]) for index in found[np.argsort(-rays[found])][:RAYS_TRIED]]


def _is_equal_part(page: Page, winner: Support, rival: Support, own: Chosen) -> bool:
    if rival.significance < SIGNIFICANT_PART:
        return False
    gap = fold(rival.direction - winner.direction)
    if abs(gap) < min(TOLERATED_SHARE * abs(fold(winner.direction)), TOLERATED_GAP):
        return False
    clear = (rival.match > WELL) | ((winner.match < UNCLAIMED) & (abs(gap) > 2 * LEAST_GAP))
    ours, theirs = winner.letters & ~own, rival.letters & own & clear
    if page.mass(theirs) < LEAST_SHARE * page.mass(winner.follows & ~own):
        return False
    if min(winner.count_lines(ours), rival.count_lines(theirs)) <= STAMP_LINES:
        return False
    halfway = winner.direction + gap / 2
    middle = measure_support(page, Strips(page, page.weight, halfway), halfway)
    between = middle.letters & (middle.match > np.maximum(winner.match, rival.match))
    return page.mass(between) < BENT_SHARE * page.mass(theirs)


def _is_stamp_on(winner: Support, rival: Support, own: Chosen) -> bool:
    ours = winner.follows & ~own
    if rival.significance < SIGNIFICANT or not ours.any() or not own.any():
        return False
    if winner.count_lines(ours & winner.letters) > STAMP_LINES:
        return False
    if rival.spread(own) < WIDER * winner.spread(ours):
        return False
    return winner.page.mass(rival.letters & own) >= FEWEST_LETTERS or winner.in_margin(ours)
