"""Whether a page is made of parts at different angles, such as receipts laid out on one bed.

A second part shows as a second ray in the spectrum. It counts only if it is several lines of text
in a place where the winning angle does not hold. That rules out a stamp and a fax header (too few
lines), hatching (no letters), and the diagonals of typewritten text (the same place).
"""

import numpy as np

from ocrmypdf_deskew_vote.skew.angles import distance, fold
from ocrmypdf_deskew_vote.skew.page import Page
from ocrmypdf_deskew_vote.skew.refine import fit_text
from ocrmypdf_deskew_vote.skew.spectrum import SKEWS
from ocrmypdf_deskew_vote.skew.support import Support, measure_support

LEAST_GAP = 1.2
"""Degrees. The two pages of an open book, or pasted-up columns, may differ by less."""
RAY_SHARE = 0.15
"""Of the brightest ray. A dimmer one is not worth a closer look."""
RAYS_TRIED = 2
CLEARLY = 1.5
"""Ink belongs to the angle that it matches this many times better."""
FEWEST_LINES = 5
"""A stamp has up to four."""
LEAST_SHARE = 0.2
"""Of the letters that follow the winning angle."""
TOLERATED_SHARE, TOLERATED_GAP = 1 / 3, 4.0
"""Parts at 30° and 33° both gain from a turn: a gap below this share of it, and these degrees."""


def other_part(page: Page, skew: float, winner: Support) -> float | None:
    """The skew of a part that turning the page by `skew` would leave crooked, if there is one."""
    gap = max(LEAST_GAP, min(TOLERATED_SHARE * abs(skew), TOLERATED_GAP))
    for candidate in _other_rays(page, skew, gap):
        fit = fit_text(page, candidate)
        if distance(fit.direction, skew) < gap:
            continue
        rival = measure_support(page, fit.strips, fit.direction)
        own = rival.letters & (rival.match > CLEARLY * winner.match)
        large = rival.mass(own) >= LEAST_SHARE * winner.mass(winner.letters & ~own)
        if large and rival.count_lines(own) >= FEWEST_LINES:
            return fold(fit.direction)
    return None


def _other_rays(page: Page, skew: float, gap: float) -> list[float]:
    rays = page.rays
    peak = (rays > np.roll(rays, 1)) & (rays >= np.roll(rays, -1))
    apart = np.abs((SKEWS - skew + 45) % 90 - 45) >= gap
    found = np.flatnonzero(peak & apart & (rays >= RAY_SHARE * rays.max()))
    return [float(SKEWS[index]) for index in found[np.argsort(-rays[found])][:RAYS_TRIED]]
