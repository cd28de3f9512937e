"""Whether a page's marks are the print of the sheet's other side, seen through the paper.

The other side's ink map is mirrored and fitted onto the page's. Two pages of one layout are alike
in their lines and columns however they lie, so those are filtered out, and only the pattern of
the words counts. A pale copy of the fitted map is then taken off the page. If anything is left,
the page has ink of its own. Lengths are in millimetres, and darkness is in grey levels.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Literal

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats

EDGE = 6
"""The margin that is left out of the fit, since the sheet's edge and its shadow are there."""
PLAY = 10
"""How far the two sides may be shifted against each other."""
LEAST_CELLS = 25
"""The fewest inked cells that can be fitted. A page number on its mirror image has fewer."""
WORTH_FITTING, ALIKE = 0.2, 0.55
"""The correlations of the words' patterns before the fit, and after it."""
MOST_THROUGH = 0.5
"""The largest share of the print's darkness that shows through, even on very thin paper."""
GRAIN, MISFIT = 2.0, 0.25
"""What may be left of a cell: so many grey levels, and this share of the show-through beside it."""
OWN_STROKE = 6.0
"""The sum of what is left within 5 mm that counts as the page's own: 1 mm of pale pencil."""
LARGEST_SPECK = 100.0
"""The sum within 3 mm from which what is left is more than a speck, wherever it stands."""
PLAINLY = 5.0
"""How many times as much as may be left makes a mark that nobody needs to be asked about."""
HOLES = 17
"""The margin in which a sheet is punched. There, only what is doubted counts."""
OWN_SHADING = 2.5
"""The mean of what is left within 7 mm that counts as a stamp, a picture or highlighter."""


def find_show_through(
    ink: Floats, doubted: NDArray[np.bool_], other: Floats, turns: tuple[float, ...] = (0.0,)
) -> Literal["none", "nearly", "only"]:
    """Return whether all that is in `ink`, or nearly all, is `other` showing through.

    `doubted` marks the cells that have not been explained as dirt. The maps have one shape.
    `turns` are the angles by which the mirrored side may lie crooked.
    """
    if min(ink.shape) < 4 * PLAY:
        return "none"
    if (ink[doubted] - GRAIN).clip(0).sum() > MOST_THROUGH * other.sum():
        return "none"
    # Specks and holes are far darker than show-through, and would outweigh it.
    inked = ink[doubted & (ink > GRAIN)]
    pale = np.minimum(ink, 1.5 * np.percentile(inked, 95) if inked.size else GRAIN)
    pattern = _words(pale)
    if np.count_nonzero(pattern > 1) < LEAST_CELLS:
        return "none"
    likeness, mirrored, warp = max(_placings(pattern, other, turns), key=lambda each: each[0])
    if likeness < WORTH_FITTING:
        return "none"
    fitted = _fitted(pattern, mirrored, warp)
    if _correlation(pattern, _words(fitted)) < ALIKE:
        return "none"
    own = _own_ink(ink, doubted, fitted)
    return "only" if own < 1 else "nearly" if own < PLAINLY else "none"


def _words(ink: Floats) -> Floats:
    """Return a map without its margin, and without what goes on for long in a row or a column."""
    for size in ((9, 1), (1, 9)):
        ink = ink - cv2.blur(ink, size)
    words = np.zeros_like(ink)
    words[EDGE:-EDGE, EDGE:-EDGE] = _blurred(ink)[EDGE:-EDGE, EDGE:-EDGE]
    return words


def _blurred(ink: Floats) -> Floats:
    return np.asarray(cv2.GaussianBlur(ink, (0, 0), 0.7), np.float32)


def _placings(
    pattern: Floats, other: Floats, turns: tuple[float, ...]
) -> Iterator[tuple[float, Floats, Floats]]:
    """Yield the best shift for each way in which the sheet may have been turned over."""
    height, width = pattern.shape
    padded = np.pad(pattern, PLAY)
    for mirrored in (cv2.flip(other, 1), cv2.flip(other, 0)):
        for degrees in turns:
            turn = cv2.getRotationMatrix2D((width / 2, height / 2), degrees, 1)
            words = _words(np.asarray(cv2.warpAffine(mirrored, turn, (width, height))))
            scores = cv2.matchTemplate(padded, words, cv2.TM_CCORR_NORMED)
            _, likeness, _, place = cv2.minMaxLoc(scores)
            turn[:, 2] += np.subtract(place, PLAY)
            yield likeness, np.asarray(mirrored), cv2.invertAffineTransform(turn).astype(np.float32)


def _fitted(pattern: Floats, mirrored: Floats, warp: Floats) -> Floats:
    """Return the mirrored side, turned and stretched a little to lie on the page."""
    until = cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 15, 0.002
    with suppress(cv2.error):  # It gives up where the two have too little in common.
        found = cv2.findTransformECC(
            pattern, _words(mirrored), warp.copy(), cv2.MOTION_AFFINE, until
        )
        warp = np.asarray(found[1], np.float32)
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return np.asarray(cv2.warpAffine(mirrored, warp, pattern.shape[::-1], flags=flags), np.float32)


def _correlation(one: Floats, other: Floats) -> float:
    return float(np.sum(one * other) / (np.linalg.norm(one) * np.linalg.norm(other) + 1e-6))


def _own_ink(ink: Floats, doubted: NDArray[np.bool_], fitted: Floats) -> float:
    """Return the most ink that is left in one place, as a multiple of what may be left."""
    # A thin stroke falls into one cell on this side and into two on the other, until both blur.
    ink, fitted = _blurred(ink), _blurred(fitted)
    inked = fitted > 0.3 * np.percentile(fitted[fitted > GRAIN], 95)
    bare = cv2.dilate(fitted, np.ones((3, 3), np.uint8)) <= GRAIN
    ink = ink - (np.median(ink[bare]) if bare.any() else 0)
    through = float(np.percentile(ink[inked] / fitted[inked], 65))
    if through > MOST_THROUGH:
        return np.inf
    shown = through * fitted
    left = ink - shown
    stroke = (left - GRAIN - MISFIT * cv2.dilate(shown, np.ones((3, 3), np.uint8))).clip(0)
    shading = _without_streaks(left).clip(-4 * OWN_SHADING, 4 * OWN_SHADING) - MISFIT / 2 * shown
    inner = np.s_[HOLES:-HOLES, HOLES:-HOLES]
    return max(
        _most_within(stroke * doubted, 5) / OWN_STROKE,
        # Among show-through, a mark of the page's own may also have passed for dirt.
        _most_within(_without_streaks(stroke)[inner], 3) / LARGEST_SPECK,
        _most_within(shading[inner], 7) / (OWN_SHADING * 7**2),
    )


def _without_streaks(ink: Floats) -> Floats:
    """Return a map without what runs across the whole page, as streaks and folds do."""
    for axis in (0, 1):
        ink = ink - np.median(ink, axis=axis, keepdims=True)
    return ink


def _most_within(ink: Floats, side: int) -> float:
    """Return the largest sum of any square of cells."""
    return float(cv2.boxFilter(ink, -1, (side, side), normalize=False).max())
