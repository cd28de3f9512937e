"""Pages that are meant to have text in two directions, so that the most text does not decide."""

import numpy as np

from ocrmypdf_deskew_vote.vision.orientation.text_lines import Lines
from ocrmypdf_deskew_vote.vision.orientation.voters.shapes import Sample

HEADER = 0.6
"""The least support that makes a header or a footer: that of one good word."""
UPRIGHT_TEXT = 2.5
"""The least support of upright text: a few words, more than a number stamped at a letter's side."""
PORTRAIT = 0.95
"""The least height of a page that is not landscape, as a share of its width."""


def has_sideways_part(lines: Lines, sample: Sample, rotation: int) -> bool:
    """Whether the text that asks for `rotation` may be a table or a chart set sideways on purpose.

    So it is if some text stands upright as the page is. And so it is if a header or a footer lies
    beyond all that text, across the short side of the page.
    """
    turns = rotation // 90
    if turns % 2 and sample.support[:, 0].sum() >= UPRIGHT_TEXT:
        return True
    height, width = lines.page.grey.shape
    if round(lines.skew / 90) % 2:
        height, width = width, height
    # Text at a quarter turn to the body runs along x if the body runs along y.
    place, along, across = (
        (sample.pieces.y, height, width) if turns % 2 else (sample.pieces.x, width, height)
    )
    body = sample.support[:, turns] > 0.5
    if along < PORTRAIT * across or not body.any():
        return False
    beyond = (place < place[body].min()) | (place > place[body].max())
    crosswise = sample.support[beyond][:, [(turns + 1) % 4, (turns + 3) % 4]]
    return bool(np.where(crosswise > 0.5, crosswise, 0).sum(0).max() >= HEADER)
