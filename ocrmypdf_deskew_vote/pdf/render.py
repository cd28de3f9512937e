"""PDF pages as grey pixels, for use outside OCRmyPDF."""

import math
import threading
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import numpy as np
import pypdfium2
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.canvas.geometry import Box
from ocrmypdf_deskew_vote.pdf.objects import visible_box
from ocrmypdf_deskew_vote.pdf.reading import open_pdf

VOTE_PIXELS = 3_500_000
"""An A4 sheet at 190 dpi: more than any detector looks at."""
MAX_SIDE = 20_000
"""Pixels, for a till roll or a plotter strip."""

_pdfium = threading.Lock()
"""pdfium is not thread-safe."""


def scale_for(box: Box, resolution: float = math.inf) -> float:
    """Pixels per user unit for the vote: no finer than the scan's own `resolution`."""
    by_area = math.sqrt(VOTE_PIXELS / (box.width * box.height))
    return min(by_area, resolution, MAX_SIDE / max(box.width, box.height))


def render_page(path: Path, number: int, scale: float) -> NDArray[np.uint8]:
    """What a reader sees of one page. Opening the file each time keeps pdfium's cache empty."""
    with (
        path.open("rb") as file,
        _pdfium,
        closing(pypdfium2.PdfDocument(file)) as pdf,
        closing(pdf[number - 1]) as page,
        closing(page.render(scale=scale, grayscale=True)) as bitmap,
    ):
        return np.array(bitmap.to_numpy(), np.uint8).reshape(bitmap.height, bitmap.width)


def render_pages(path: Path) -> Iterator[NDArray[np.uint8]]:
    with open_pdf(path) as pdf:
        scales = [scale_for(visible_box(page)) for page in pdf.pages]
    for number, scale in enumerate(scales, 1):
        yield render_page(path, number, scale)
