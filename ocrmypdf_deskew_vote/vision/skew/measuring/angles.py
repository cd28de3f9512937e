"""Arithmetic on skews. A quarter turn is no skew, so they live on a circle of 90°."""

from collections.abc import Sequence

import numpy as np

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats


def fold(angle: float, period: float = 90.0) -> float:
    """The same direction, within half a period of zero."""
    return float((angle + period / 2) % period - period / 2)


def fold_all(angles: Floats, period: float = 90.0) -> Floats:
    return np.asarray(angles - period * np.rint(angles / period))


def distance(first: float, second: float) -> float:
    return abs(fold(first - second))


def mean_angle(angles: Sequence[float], weights: Sequence[float]) -> float:
    """A weighted mean that knows that 44° and −44° are 2° apart."""
    anchor = angles[int(np.argmax(weights))]
    if sum(weights) <= 0:
        return fold(anchor)
    return fold(anchor + float(np.average([fold(a - anchor) for a in angles], weights=weights)))


def around(centre: float, reach: float, step: float) -> Floats:
    steps = round(reach / step)
    return centre + step * np.arange(-steps, steps + 1)


def summit(angles: Floats, scores: Floats, index: int | None = None) -> float:
    """Where the scores peak, between samples: the top of a parabola through the best three."""
    best = int(scores.argmax()) if index is None else index
    if not 0 < best < len(scores) - 1:
        return float(angles[best])
    left, middle, right = (float(score) for score in scores[best - 1 : best + 2])
    bend = left - 2 * middle + right
    offset = (left - right) / (2 * bend) if bend < 0 else 0.0
    return float(angles[best] + offset * (angles[1] - angles[0]))


def both_axes(scores: Floats) -> Floats:
    """Fold scores over ±90° into scores over ±45°, adding each direction's perpendicular to it."""
    half = len(scores) // 2
    return np.roll(scores[:half] + scores[half:], half // 2)
