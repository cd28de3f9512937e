"""From a page as it is shown to the picture that reads best."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from ocrmypdf_deskew_vote.model.geometry import Affine
from ocrmypdf_deskew_vote.ocr.picture.dark_bands import invert_dark_bands
from ocrmypdf_deskew_vote.ocr.picture.letter_size import LetterSize, measure_letters
from ocrmypdf_deskew_vote.ocr.picture.paper import blacken_ink, whiten_paper
from ocrmypdf_deskew_vote.ocr.picture.rules import erase_rules
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey
from ocrmypdf_deskew_vote.vision.pixels.scale import likely_dpi

LETTER_INCHES = 0.08
"""The usual height of a letter in 10-point type."""
BEST_LETTER = 23.0
"""Small letters are enlarged to this height in pixels. Larger ones read no better."""
REDUCED_LETTER, LEAST_LETTER = 19.0, 12.0
"""A fine scan's letters are reduced to the first height, to save time, if its small print keeps
the second."""
LEAST_DPI = 200
"""No page is reduced below this, for the sake of print that was too scarce to be measured."""
MOST_ENLARGED, MOST_PIXELS = 4.0, 20e6
"""The limits to enlarging. The second keeps a screened photograph from passing for fine print."""
NO_CHANGE = 0.1
"""A picture is not resampled for less than this share of its size."""
LONGEST_SIDE = 32_000
"""Tesseract refuses a picture with a longer side."""
SOFT_LETTERS = (10, 18)
"""Over this range of a letter's height in pixels, blurring goes from none to all of it."""
SOFTEN, DARKEN = 0.04, 1.6
"""The blur in heights of a letter, and the gamma. Together they join the dots of a till's print."""
FAINT = 200
"""Margins that hold nothing darker than this level are cut off, to save time."""


@dataclass(frozen=True)
class Picture:
    pixels: Grey
    letter: float
    """The usual height of its letters, in pixels."""
    to_page: Affine
    """The map from its pixels to those of the page as it is shown."""

    @property
    def dpi(self) -> int:
        """The resolution at which its letters are of the usual size."""
        return round(self.letter / LETTER_INCHES)


def as_it_is(grey: Grey, dpi: float) -> Picture:
    return Picture(grey, _letter_size(grey, dpi).usual, Affine.scale(1, 1))


def enhance(
    grey: Grey,
    dpi: float,
    most_pixels: float = math.inf,
    longest_side: int = LONGEST_SIDE,
    *,
    rules: bool = True,
) -> Picture:
    """Return black letters of the best size on white, without margins, and with `rules` erased."""
    size = _letter_size(grey, dpi)
    least = max(LEAST_LETTER / size.small, LEAST_DPI / likely_dpi(grey, dpi))
    most = math.sqrt(min(most_pixels, MOST_PIXELS) / grey.size)
    most = min(MOST_ENLARGED, most, min(longest_side, LONGEST_SIDE) / max(grey.shape))
    scale = max(least, REDUCED_LETTER / size.usual)
    if scale > 1 - NO_CHANGE:
        scale = max(1, min(BEST_LETTER / size.usual, most))

    # The work is done at the smaller of the two sizes.
    picture = _scaled(Picture(grey, size.usual, Affine.scale(1, 1)), min(scale, 1))
    letter = picture.letter
    pixels = whiten_paper(invert_dark_bands(picture.pixels, letter), letter)
    picture = _without_margins(Picture(pixels, letter, picture.to_page))
    pixels = blacken_ink(picture.pixels, letter)
    pixels = erase_rules(pixels, letter) if rules else pixels
    if scale < 1:
        return Picture(pixels, letter, picture.to_page)  # More blur would cost the decimal points.
    return _scaled(Picture(_joined(pixels, letter), letter, picture.to_page), scale)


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


def _scaled(picture: Picture, scale: float) -> Picture:
    if abs(scale - 1) < NO_CHANGE:
        return picture
    height, width = picture.pixels.shape
    size = max(1, int(width * scale)), max(1, int(height * scale))
    method = cv2.INTER_CUBIC if scale > 1 else cv2.INTER_LINEAR if scale > 0.6 else cv2.INTER_AREA
    pixels = np.asarray(cv2.resize(picture.pixels, size, interpolation=method), np.uint8)
    back = Affine.scale(width / size[0], height / size[1])
    return Picture(pixels, picture.letter * scale, back @ picture.to_page)


def _without_margins(picture: Picture) -> Picture:
    x, y, width, height = cv2.boundingRect((picture.pixels < FAINT).view(np.uint8))
    margin = math.ceil(2 * picture.letter)
    left, top = max(0, x - margin), max(0, y - margin)
    pixels = picture.pixels[top : y + height + margin, left : x + width + margin]
    return Picture(pixels, picture.letter, Affine.shift(left, top) @ picture.to_page)
