"""Projection profiles of points at many angles at once, without turning any image."""

import cv2
import numpy as np

from ocrmypdf_deskew_vote.skew.angles import Floats
from ocrmypdf_deskew_vote.skew.page import Page

HALF_TURN = np.arange(-90.0, 90.0)
"""Every direction that a line can have, in whole degrees."""


def sample(page: Page, count: int) -> Floats:
    """Up to `count` points of ink as rows x and y, drawn in proportion to their weight.

    Each is moved within its pixel: on the grid itself, points line up at 0° and 45°.
    """
    rng = np.random.default_rng(0)
    mass = np.cumsum(page.weight, dtype=np.float64)
    count = min(count, 2 * len(mass))
    picks = np.searchsorted(mass, (np.arange(count) + rng.random(count)) * (mass[-1] / count))
    picks = picks.clip(max=len(mass) - 1)
    return np.stack([page.x[picks], page.y[picks]]) + rng.random((2, count), np.float32)


def normals(angles: Floats) -> Floats:
    """The lookup table that takes (x, y) to the offset of its line, one row for each angle."""
    radians = np.radians(angles)
    return np.stack([np.sin(radians), np.cos(radians)], axis=1).astype(np.float32)


def offsets(points: Floats, angles: Floats) -> Floats:
    """How far each point lies below the line through the points' centre, at each angle."""
    centred = (points - points.mean(axis=1, keepdims=True)).astype(np.float32)
    table = normals(angles)
    # Not a matrix product, which would wake the threads of BLAS.
    return table[:, :1] * centred[0] + table[:, 1:] * centred[1]


def histograms(values: Floats, width: float, weights: Floats | None = None) -> Floats:
    """One histogram for each row of `values`, all with the same bins."""
    half = int(max(values.max(), -values.min()) / width) + 2
    bins = (values * np.float32(1 / width) + np.float32(half)).astype(np.intp)
    bins += 2 * half * np.arange(len(values))[:, None]
    spread = None if weights is None else np.broadcast_to(weights, values.shape).ravel()
    counts = np.bincount(bins.ravel(), spread, 2 * half * len(values))
    return counts.reshape(len(values), -1).astype(np.float32)


def smoothed(profiles: Floats, bins: int) -> Floats:
    return np.asarray(cv2.blur(profiles, (bins, 1), borderType=cv2.BORDER_CONSTANT), np.float32)


def local_variance(profiles: Floats, bins: int) -> Floats:
    """Variance about a running mean. About the plain mean, the outline of the ink would count."""
    return np.asarray(np.square(profiles - smoothed(profiles, bins)).sum(axis=1), np.float64)
