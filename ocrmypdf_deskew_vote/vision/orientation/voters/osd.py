"""Tesseract's orientation and script detection, which `ocrmypdf --rotate-pages` relies on alone.

It matches single characters of many scripts at all four turns, and needs about fifty of them. It
is given the page level and dark on light, since it allows for neither.
"""

import math
import re

import numpy as np

from ocrmypdf_deskew_vote.vision.orientation.tesseract import run_tesseract
from ocrmypdf_deskew_vote.vision.orientation.text_lines import Lines
from ocrmypdf_deskew_vote.vision.orientation.voters.base import RotationVote

NAME = "osd"
FINEST = 2.0
"""The most pixels that Tesseract gets to each pixel of the working size: about 260 dpi for A4."""
MOST_PIXELS = 9_000_000
EVIDENCE_OF_A_POINT, MOST_EVIDENCE = 0.8, 6.0
"""The evidence that each point of Tesseract's confidence gives, and the most in all."""


def vote(lines: Lines) -> RotationVote:
    pieces = lines.pieces
    if not len(pieces):
        return RotationVote(NAME)
    places = np.stack([pieces.x, pieces.y])
    low, high = (places - pieces.length).min(1), (places + pieces.length).max(1)
    step = max(1 / FINEST, math.sqrt(np.prod(high - low) / MOST_PIXELS))
    (x, y), (width, height) = (low + high) / 2, np.ceil((high - low) / step).astype(int)
    return read_osd(run_tesseract([lines.cut(x, y, False, step, (width, height))], *ARGUMENTS))


ARGUMENTS = ("-l", "osd", "--psm", "0")


def parse(printed: str) -> tuple[int, float]:
    """Read the rotation, and Tesseract's own confidence, from what it printed."""
    found = re.search(r"Rotate: (\d+)\s+Orientation confidence: (\d+\.?\d*)", printed)
    return (int(found[1]), float(found[2])) if found else (0, 0.0)


def read_osd(printed: str) -> RotationVote:
    rotation, confidence = parse(printed)
    return RotationVote(NAME, rotation, min(confidence * EVIDENCE_OF_A_POINT, MOST_EVIDENCE))
