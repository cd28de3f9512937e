"""Making light text on a dark band, such as the head of a table, dark text on white.

All lengths are in heights of a letter.
"""

import cv2
import numpy as np

from ocrmypdf_deskew_vote.ocr.picture.letter_size import find_letters
from ocrmypdf_deskew_vote.vision.pixels.components import components
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey
from ocrmypdf_deskew_vote.vision.pixels.scale import reduce, square

DARK = 0.65
"""A band is darker than this share of the page's white. A full red or blue is."""
STROKE = 0.6
"""Light strokes up to this wide are part of the band."""
SMALLEST = (1.4, 3.0)
"""The least height and width of a band. It is taller than a line of bold print."""
MOSTLY_DARK = 0.6
"""The least share of a band that is dark. Less is bold print, whose letters have run together."""
CONTRAST = 50
"""How many grey levels its letters stand out from a band, at least."""
FEWEST_LETTERS = 2
OPEN = 0.5
"""The most paper that reaches into a band, against its letters. Into a bold headline more does."""
LETTERED = 0.4
"""The least area of its letters' boxes, against all that is light on it. A photograph has less."""


def invert_dark_bands(grey: Grey, letter: float) -> Grey:
    step = max(1, min(int(letter / 5), *grey.shape))
    small, unit = reduce(grey, step), letter / step
    white = float(np.percentile(small[::2, ::2], 99.5))
    dark = (small < DARK * white).view(np.uint8)
    solid = cv2.morphologyEx(dark, cv2.MORPH_CLOSE, square(STROKE * unit))
    least = np.ones([int(side * unit) | 1 for side in SMALLEST], np.uint8)
    solid = cv2.morphologyEx(solid, cv2.MORPH_OPEN, least)
    if not solid.any():
        return grey
    result = grey.copy()
    labels, stats = components(solid > 0)
    for label, (x, y, width, height, _) in enumerate(stats[1:], 1):
        inside = _with_letters(labels[y : y + height, x : x + width] == label, unit)
        if dark[y : y + height, x : x + width][inside].mean() >= MOSTLY_DARK:
            part = result[y * step : (y + height) * step, x * step : (x + width) * step]
            _invert(part, inside.repeat(step, 0).repeat(step, 1), step)
    return result


def _with_letters(band: np.ndarray, unit: float) -> np.ndarray:
    """Return the band with the gaps filled that its larger letters have left."""
    closed = cv2.morphologyEx(band.view(np.uint8), cv2.MORPH_CLOSE, square(SMALLEST[1] * unit))
    return np.asarray(closed, bool)


def _invert(part: Grey, inside: np.ndarray, rim: int) -> None:
    """Invert a band in place, if it encloses more light letters than it has dark ones."""
    ground = int(np.median(part[::2, ::2][inside[::2, ::2]]))
    lighter, darker = part > ground + CONTRAST, inside & (part < ground - CONTRAST // 2)
    padded = np.pad(lighter | ~inside, 1, constant_values=True)
    _, labels = cv2.connectedComponents(padded.view(np.uint8), connectivity=4)
    paper = (labels == labels[0, 0])[1:-1, 1:-1]
    enclosed = lighter & ~paper
    light, dark = find_letters(enclosed.view(np.uint8)), find_letters(darker.view(np.uint8))
    core = cv2.erode(inside.view(np.uint8), square(4 * rim), borderValue=0) > 0
    lettered = (light[:, 2] * light[:, 3]).sum() >= LETTERED * np.count_nonzero(enclosed)
    solid = np.count_nonzero(paper & core) <= OPEN * np.count_nonzero(enclosed)
    if lettered and solid and len(light) >= max(FEWEST_LETTERS, len(dark)):
        levels = np.interp(np.arange(256), (ground, part.max()), (255, 0)).astype(np.uint8)
        # The paper that shows at the band's edge would become a black frame.
        frame = cv2.dilate(paper.view(np.uint8), square(rim))
        part[inside] = np.where(frame, 255, levels[part])[inside]
