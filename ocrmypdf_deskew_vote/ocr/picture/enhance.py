"""From a page as it is shown to the picture that reads best."""

import math

import cv2
import numpy as np

from ocrmypdf_deskew_vote.ocr.picture.dark_bands import invert_dark_bands
from ocrmypdf_deskew_vote.ocr.picture.letter_size import LetterSize, measure_letters
from ocrmypdf_deskew_vote.ocr.picture.rules import erase_rules
from ocrmypdf_deskew_vote.ocr.picture.shading import blacken_ink, whiten_paper
from ocrmypdf_deskew_vote.ocr.picture.sizing import LETTER_INCHES, NO_CHANGE, Picture
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey
from ocrmypdf_deskew_vote.vision.pixels.scale import likely_dpi

BEST_LETTER = 23.0
"""Small letters are enlarged to this height in pixels. Larger ones read no better."""
REDUCED_LETTER, LEAST_LETTER = 19.0, 12.0
"""A fine scan's letters are reduced to the first height, to save time, if its small print keeps
the second."""
LEAST_DPI = 200
"""No page is reduced below this, for the sake of print that was too scarce to be measured."""
MOST_ENLARGED, MOST_PIXELS = 4.0, 20e6
"""The limits to enlarging. The second keeps a screened photograph from passing for fine print."""
LONGEST_SIDE = 32_000
"""Tesseract refuses a picture with a longer side."""
SOFT_LETTERS = (7, 18)
"""Over this range of a letter's height in pixels, blurring goes from none to all of it."""
SOFTEN, DARKEN = 0.04, 1.6
"""The blur in heights of a letter, and the gamma. Together they join the dots of a till's print."""


def as_it_is(grey: Grey, dpi: float) -> Picture:
    return Picture(grey, _letter_size(grey, dpi).usual)


def enhance(
    grey: Grey,
    dpi: float,
    most_pixels: float = math.inf,
    longest_side: int = LONGEST_SIDE,
    *,
    rules: bool = True,
) -> Picture:
    """Return black letters of the best size on white, without gaps, and with `rules` erased."""
    size = _letter_size(grey, dpi)
    least = max(LEAST_LETTER / size.small, LEAST_DPI / likely_dpi(grey, dpi))
    most = math.sqrt(min(most_pixels, MOST_PIXELS) / grey.size)
    most = min(MOST_ENLARGED, most, min(longest_side, LONGEST_SIDE) / max(grey.shape))
    scale = max(least, REDUCED_LETTER / size.usual)
    if scale > 1 - NO_CHANGE:
        scale = max(1, min(BEST_LETTER / size.usual, most))

    # The work is done at the smaller of the two sizes.
    picture = Picture(grey, size.usual).scaled(min(scale, 1))
    letter = picture.letter
    pixels = whiten_paper(invert_dark_bands(picture.pixels, letter), letter)
    picture = picture.with_pixels(pixels).without_gaps()
    pixels = blacken_ink(picture.pixels, letter)
    pixels = erase_rules(pixels, letter) if rules else pixels
    if scale < 1:
        return picture.with_pixels(pixels)  # More blur would cost the decimal points.
    return picture.with_pixels(_joined(pixels, letter)).scaled(scale)


def _joined(grey: Grey, letter: float) -> Grey:
    """Blur and darken the letters, as far as they have pixels to spare."""
    share = float(np.interp(letter, SOFT_LETTERS, (0, 1)))
    if share:
        grey = np.asarray(cv2.GaussianBlur(grey, (0, 0), share * SOFTEN * min(letter, BEST_LETTER)))
    levels = 255 * np.linspace(0, 1, 256) ** (1 + share * (DARKEN - 1))
    return np.asarray(cv2.LUT(grey, levels.round().astype(np.uint8)), np.uint8)


def _letter_size(grey: Grey, dpi: float) -> LetterSize:
    guess = max(LETTER_INCHES * likely_dpi(grey, dpi), BEST_LETTER / MOST_ENLARGED)
    return measure_letters(grey) or LetterSize(guess, guess / 2)
