"""Projection profiles of points at many angles at once, without turning any image."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats

HALF_TURN = np.arange(-90.0, 90.0)
"""Every direction that a line can have, in whole degrees."""


def normals(angles: Floats) -> Floats:
    """The lookup table that takes (x, y) to the offset of its line, one row for each angle."""
    radians = np.radians(angles)
    return np.stack([np.sin(radians), np.cos(radians)], axis=1).astype(np.float32)


def offsets(points: Floats, angles: Floats) -> Floats:
    """How far each point lies below the line through the points' centre, at each angle."""
    centred = (points - points.mean(axis=1, keepdims=True)).astype(np.float32)
    table = normals(angles)
    # Not a matrix product, which would wake the threads of BLAS.
    return np.asarray(table[:, :1] * centred[0] + table[:, 1:] * centred[1])


def tally(
    row: NDArray[Any], column: NDArray[Any], weight: Floats, shape: tuple[int, int]
) -> Floats:
    """Add up the weights in an image. Unlike `bincount`, this stays in single precision."""
    cells = np.zeros(shape[0] * shape[1], np.float32)
    np.add.at(cells, row * shape[1] + column, weight)
    return cells.reshape(shape)


def histograms(values: Floats, width: float, weights: Floats | None = None) -> Floats:
    """One histogram for each row of `values`, all with the same bins."""
    half = int(max(values.max(), -values.min()) / width) + 2
    bins = (values * np.float32(1 / width) + np.float32(half)).astype(np.int32)
    bins += 2 * half * np.arange(len(values), dtype=np.int32)[:, None]
    spread = None if weights is None else np.broadcast_to(weights, values.shape).ravel()
    counts = np.bincount(bins.ravel(), spread, 2 * half * len(values))
    return counts.reshape(len(values), -1).astype(np.float32)


def smoothed(profiles: Floats, bins: int) -> Floats:
    return np.asarray(cv2.blur(profiles, (bins, 1), borderType=cv2.BORDER_CONSTANT), np.float32)


def local_variance(profiles: Floats, bins: int) -> Floats:
    """Each profile's variance about a running mean, so that the ink's outline does not count."""
    return np.asarray(np.square(profiles - smoothed(profiles, bins)).sum(axis=1), np.float64)
