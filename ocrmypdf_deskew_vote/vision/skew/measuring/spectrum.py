"""The brightness of the rays through the centre of the ink's spectrum, by direction."""

from weakref import WeakKeyDictionary

import cv2
import numpy as np

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats
from ocrmypdf_deskew_vote.vision.pixels.prepare import Page
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import both_axes
from ocrmypdf_deskew_vote.vision.skew.measuring.projections import tally

SIZE = 512
"""The transform's side, in cells. Ink beyond it wraps round, which only samples the spectrum."""
STEP = 0.25
"""The angle between rays, in degrees: about one cell at the spectrum's rim."""
RADII = np.arange(14, 240, 2, dtype=np.float32)
"""The radii sampled, in cells. Further in is the page's layout, and at the rim the pixel grid."""
NEARBY = 12.0
"""The width, in degrees, of the sector with whose mean a ray is compared."""
SPIKE = 12.0
"""The cap on a spot, in ring means. A halftone's screen is far brighter, and must make no ray."""
SKEWS = np.arange(-45, 45, STEP)

_RADIANS = np.radians(np.arange(-90, 90, STEP))
_RAYS_X = np.outer(np.sin(_RADIANS), RADII).astype(np.float32) + SIZE // 2
_RAYS_Y = np.outer(np.cos(_RADIANS), RADII).astype(np.float32)
_MEASURED: WeakKeyDictionary[Page, Floats] = WeakKeyDictionary()


def ray_contrast(page: Page) -> Floats:
    """For each of `SKEWS`, how much brighter its two rays are than those nearby, in ring means."""
    if page not in _MEASURED:  # A detector and a doubt both ask.
        _MEASURED[page] = _contrast(_magnitudes(page.x, page.y, page.weight))
    return _MEASURED[page]


def _contrast(magnitudes: Floats) -> Floats:
    rays = np.asarray(cv2.remap(magnitudes, _RAYS_X, _RAYS_Y, cv2.INTER_LINEAR), np.float32)
    brightness = np.minimum(rays / (rays.mean(axis=0) + 1e-9), SPIKE).mean(axis=1)
    reach = round(NEARBY / STEP / 2)
    window = np.full(2 * reach + 1, 1 / (2 * reach + 1))
    return both_axes(brightness - np.convolve(np.pad(brightness, reach, "wrap"), window, "valid"))


def _magnitudes(x: Floats, y: Floats, weight: Floats) -> Floats:
    """The half of the spectrum that faces down, with its centre in the middle of the top row."""
    halve = int(max(np.ptp(x), np.ptp(y)) > SIZE)
    column = (x.astype(np.int32) >> halve) & (SIZE - 1)
    row = (y.astype(np.int32) >> halve) & (SIZE - 1)
    cells = tally(column, row, weight, (SIZE, SIZE))
    # OpenCV's packed form of a real transform is the faster. It keeps the centre's line apart.
    pairs = np.ascontiguousarray(cv2.dft(cells)[:, 1:-1]).view(np.complex64)
    centre = np.abs(np.fft.fft(cells.sum(axis=1))).astype(np.float32)
    return np.roll(np.vstack([centre, np.abs(pairs).T]), SIZE // 2, axis=1)
