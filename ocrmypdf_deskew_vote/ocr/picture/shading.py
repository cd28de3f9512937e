"""Making the paper white and the ink black, wherever on the page they lie.

Tesseract parts ink from paper at one level for the whole page. It loses print in a shadow, on a
tinted box, and where a till's ribbon has run dry. All lengths are in heights of a letter.
"""

import cv2
import numpy as np

from ocrmypdf_deskew_vote.vision.pixels.grey import Grey
from ocrmypdf_deskew_vote.vision.pixels.scale import reduce, square

GROUND = 2.0
"""The side of the window in which the paper is found. It is wider than a headline's strokes."""
DARKEST_GROUND = 60
"""A darker ground is not brightened any further, since that would only bring out its noise."""
INK_WINDOW = (5, 9)
"""The window in which the darkest ink is found, in halves of a letter's height: about a word."""
FAINTEST_INK = 110
"""Ink this far below white is made black. Fainter marks, such as show-through, stay grey."""


def whiten_paper(grey: Grey, letter: float) -> Grey:
    """Divide out the brightness of the paper."""
    step = max(1, int(letter / 4))
    window = GROUND * letter / step
    ground = cv2.morphologyEx(reduce(grey, step), cv2.MORPH_CLOSE, square(window))
    ground = np.maximum(cv2.blur(ground, square(window / 2).shape), DARKEST_GROUND)
    if ground.min() == 255:
        return grey
    return np.asarray(cv2.divide(grey, cv2.resize(ground, grey.shape[::-1]), scale=255), np.uint8)


def blacken_ink(grey: Grey, letter: float) -> Grey:
    """Stretch the contrast of a page on white paper, word by word."""
    step = max(1, min(int(letter / 2), *grey.shape))
    darkest = cv2.erode(grey, np.ones((step, step), np.uint8))[step // 2 :: step, step // 2 :: step]
    darkest = cv2.blur(cv2.erode(darkest, np.ones(INK_WINDOW, np.uint8)), (3, 3))
    depth = cv2.resize(np.maximum(255 - darkest, FAINTEST_INK), grey.shape[::-1])
    return ~np.asarray(cv2.divide(~grey, depth, scale=255), np.uint8)
