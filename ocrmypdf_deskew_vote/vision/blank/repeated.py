"""Whether a spot of one page stands at the same place on another. Lengths are in millimetres."""

import cv2
import numpy as np

from ocrmypdf_deskew_vote.vision.blank.unexplained import Spot, cells_of
from ocrmypdf_deskew_vote.vision.pixels.grey import Floats

PLAY = 4
"""How far sheets shift in a feeder. A streak is drawn by the scanner, and shifts far less."""
AROUND = 3
"""The width of the paper around a spot that is compared too, so that running text never matches."""
MARGIN = 14
"""The margin that a written page leaves bare."""
ALIKE = 0.6
"""The correlation from which two spots are the same. No two sheets are torn quite alike."""
PALEST = 0.25
"""The least darkness of the same spot on another page, as a share of its own."""
STREAK_SHARE = 0.8
"""The share of a streak's length that must show on another page, in and between its lines."""


class Repeated:
    """One spot, ready to be looked for on other pages' ink maps."""

    def __init__(self, spot: Spot, ink: Floats) -> None:
        self._shape = spot.shape
        if spot.shape == "print":  # A streak or a tear beside it is no sign of print elsewhere.
            ink = ink * cells_of([spot], ink.shape, grown=True)
        x, y, width, height = cv2.boundingRect(cells_of([spot], ink.shape).view(np.uint8))
        self._box = y, y + height, x, x + width
        self._own = self._around(self._compared(ink), AROUND)

    def is_on(self, ink: Floats) -> bool:
        """Whether the map has the spot. A hole or a tear may be mirrored, on a sheet's back."""
        if self._shape == "streak":
            return self._has_streak(self._around(ink, AROUND + 1))
        ink = self._compared(ink)
        views = [ink] if self._shape == "print" else [ink, ink[:, ::-1], ink[::-1]]
        return any(self._has_patch(self._around(view, AROUND + PLAY)) for view in views)

    def _compared(self, ink: Floats) -> Floats:
        """Return the map, but for a tear only its margins, since a tear may reach into the text."""
        if self._shape == "tear":
            ink = ink.copy()
            ink[MARGIN:-MARGIN, MARGIN:-MARGIN] = 0
        return ink

    def _has_patch(self, window: Floats) -> bool:
        own, window = (
            np.asarray(cv2.GaussianBlur(e, (3, 3), 0), np.float32) for e in (self._own, window)
        )
        if window.max() < PALEST * own.max() or not own.std():
            return False
        _, likeness, _, (x, y) = cv2.minMaxLoc(cv2.matchTemplate(window, own, cv2.TM_CCOEFF_NORMED))
        found = window[y : y + own.shape[0], x : x + own.shape[1]]
        return bool(likeness >= ALIKE and found.std() >= PALEST * own.std())

    def _has_streak(self, window: Floats) -> bool:
        """Whether a column is dark all along the streak, and mostly darker than those beside it."""
        own = self._own
        if own.shape[1] > own.shape[0]:
            own, window = own.T, window.T
        own, window = own[AROUND:-AROUND], window[AROUND + 1 : -AROUND - 1]
        if not own.size:
            return False
        least = PALEST * np.median(own.max(axis=1) - own.min(axis=1))
        inside = window[:, AROUND:-AROUND].max(axis=1)
        beside = np.maximum(window[:, 0], window[:, -1])
        is_unbroken = np.mean(inside - window.min() >= least) >= STREAK_SHARE
        return bool(least > 0 and is_unbroken and np.mean(inside - beside >= least) >= 0.4)

    def _around(self, ink: Floats, width: int) -> Floats:
        top, bottom, left, right = self._box
        rows = np.arange(top - width, bottom + width).clip(0, ink.shape[0] - 1)
        columns = np.arange(left - width, right + width).clip(0, ink.shape[1] - 1)
        return np.ascontiguousarray(ink[rows][:, columns])
