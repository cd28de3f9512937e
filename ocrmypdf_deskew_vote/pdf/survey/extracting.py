"""The text of a page, as a viewer would copy it."""

import math
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from pypdfium2 import raw

from ocrmypdf_deskew_vote.pdf.survey.render import open_page

SAMPLES = 50
"""How many letters are asked for their direction. A layer's letters nearly all share one."""


class Extracted(NamedTuple):
    text: str
    upright: bool
    """Whether most of the text stands upright, as a reader sees the page."""


def extract_text(path: Path, number: int) -> Extracted:
    """Return all the text of one page, whether it shows or not."""
    with open_page(path, number) as page, closing(page.get_textpage()) as letters:
        count, turn = letters.count_chars(), math.radians(page.get_rotation())
        places = range(0, count, count // SAMPLES + 1)
        written = [at for at in places if raw.FPDFText_IsGenerated(letters, at) == 0]
        # Both the angle of a letter and the rotation of the page are clockwise.
        angles = [raw.FPDFText_GetCharAngle(letters, at) + turn for at in written]
        level = sum(math.cos(angle) > math.cos(math.pi / 4) for angle in angles)
        return Extracted(letters.get_text_range(), 2 * level >= len(angles))
