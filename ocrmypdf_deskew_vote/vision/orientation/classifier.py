"""A small convolutional net that tells which way the letters of a line crop stand.

It judges the letters and not the line, so a column of Chinese or Japanese is upright when its
characters are. `scripts/orientation/train.py` makes it, from text that it draws.
"""

import threading
from functools import cache
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.vision.orientation.text_lines import Lines, Numbers, Pieces

WEIGHTS = Path(__file__).with_name("classifier.onnx")
WIDTH, HEIGHT = 96, 24
LINE_HEIGHT = 19
"""The height of the line's marks in a crop, in pixels. The rest shows dots, accents and tails."""
NO_TEXT = 4
"""The class after the four quarter turns: music, drawings, pictures, dirt and mirrored print."""
LEAST_CONTRAST = 12
"""The contrast, in grey levels, below which a crop is not stretched to the full range."""

_lock = threading.Lock()
"""Lets one thread at a time use the net, which holds its input."""


def crops_of(lines: Lines, pieces: Pieces) -> NDArray[np.uint8]:
    """A crop of each piece, with ink as 255 and paper as 0."""
    crops = np.empty((len(pieces), HEIGHT, WIDTH), np.float32)
    for index, place in enumerate(zip(pieces.x, pieces.y, pieces.vertical, strict=True)):
        crops[index] = lines.cut(*place, pieces.height[index] / LINE_HEIGHT, (WIDTH, HEIGHT))
    ordered = np.sort(crops.reshape(len(crops), WIDTH * HEIGHT))
    ink, paper = (ordered[:, int(share * WIDTH * HEIGHT), None, None] for share in (0.01, 0.8))
    contrast = (paper - crops) / np.maximum(paper - ink, LEAST_CONTRAST)
    return np.asarray(255 * contrast.clip(0, 1), np.uint8)


def log_odds(lines: Lines, pieces: Pieces) -> Numbers:
    """For each piece, the log-odds of each of the page's four rotations, against all else."""
    if not len(pieces):
        return np.zeros((0, 4))
    scores = scores_of(crops_of(lines, pieces))
    chances = np.exp(scores - scores.max(1, keepdims=True)) + 1e-9
    odds = np.log(chances / (chances.sum(1, keepdims=True) - chances))[:, :NO_TEXT]
    return np.asarray(np.where(pieces.vertical[:, None], np.roll(odds, 1, axis=1), odds))


def scores_of(crops: NDArray[np.uint8]) -> Numbers:
    """The net's score for each class. Each crop is judged both ways up, so neither is favoured."""
    both = np.concatenate([crops, crops[:, ::-1, ::-1]])[:, None] / np.float32(255)
    with _lock:
        _net().setInput(both)
        as_cut, turned = np.split(_net().forward().astype(np.float64), 2)
    return np.asarray((as_cut + turned[:, [2, 3, 0, 1, NO_TEXT]]) / 2)


@cache
def _net() -> cv2.dnn.Net:
    """Load the net from bytes, since OpenCV on Windows cannot open every path."""
    return cv2.dnn.readNetFromONNX(np.frombuffer(WEIGHTS.read_bytes(), np.uint8))
