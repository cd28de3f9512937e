"""The skew of a page's few words, where the vote on the skew had too little to go by."""

from typing import NamedTuple

import numpy as np

from ocrmypdf_deskew_vote.vision.orientation.text_lines import Lines
from ocrmypdf_deskew_vote.vision.orientation.voters import shapes

TRIED = np.radians(np.arange(-60, 61) / 10)
"""The angles that are tried about that of the lines. The classifier reads no steeper words."""
LONGEST = 12
"""How many of the longest lines are measured."""


class TextSkew(NamedTuple):
    angle: float
    length: float
    """The length of the longest line, as a share of the page's long side."""


def text_skew(lines: Lines, sample: shapes.Sample) -> TextSkew | None:
    """Return the angle at which the lines of text are sharpest, or None if there is no text.

    Each line is measured alone. A date on the right need not be level with a title on the left.
    """
    if not shapes.sees_text(sample):
        return None
    support = sample.support[:, sample.support.sum(0).argmax()]
    pieces = lines.pieces
    lengths = np.bincount(pieces.line, pieces.length)
    numbers = sorted(set(sample.pieces.line[support > 0]), key=lambda line: -lengths[line])
    x, y = lines.level(lines.page.x, lines.page.y)
    sharpness = np.zeros(len(TRIED))
    for number in numbers[:LONGEST]:
        line = pieces[pieces.line == number]
        along, across, places, sides = (
            (y, -x, line.y, -line.x) if line.vertical[0] else (x, y, line.x, line.y)
        )
        order = np.argsort(places)
        middle = np.interp(along, places[order], sides[order])
        own = np.abs(across - middle) < line.height.max() * 0.6
        own &= (along > (places - line.length / 2).min()) & (
            along < (places + line.length / 2).max()
        )
        if own.any():
            sharpness += _sharpness(along[own], across[own], lines.page.contrast[own])
    angle = lines.skew + float(np.degrees(TRIED[sharpness.argmax()]))
    return TextSkew(round(angle, 1), float(lengths[numbers[0]]) / max(lines.page.grey.shape))


def _sharpness(along: np.ndarray, across: np.ndarray, weights: np.ndarray) -> list[float]:
    """Return for each tried angle how steeply the rows of the line's ink begin and end."""
    across = across + np.random.default_rng(0).random(len(across))  # Pixels line up at 0°.
    scores = []
    for slope in np.tan(TRIED):
        rows = across + slope * (along - along.mean())
        rows -= rows.min() - 1
        whole, part = rows.astype(np.intp), rows % 1
        size = whole.max() + 3
        profile = np.bincount(whole, weights * (1 - part), size)
        profile += np.bincount(whole + 1, weights * part, size)
        scores.append(float(np.sum(np.convolve(profile, (1, 1, -1, -1)) ** 2)))
    return scores
