"""PDF pages as pixels, for the vote and for OCR.

pdfium draws a turned image slowly, and rounds the turn to a 256th of a radian. So a scan is
drawn along its own pixels, or just decoded if it is one plain image, and OpenCV turns it.
"""

import io
import math
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from importlib import import_module
from pathlib import Path

import cv2
import numpy as np
import pypdfium2
from numpy.typing import NDArray
from PIL.JpegImagePlugin import JpegImageFile
from pypdfium2 import raw

from ocrmypdf_deskew_vote.model.geometry import Affine, Box
from ocrmypdf_deskew_vote.pdf.objects import visible_box
from ocrmypdf_deskew_vote.pdf.opening import open_pdf
from ocrmypdf_deskew_vote.pdf.survey.content_stream import MAX_FORM_DEPTH, is_level
from ocrmypdf_deskew_vote.pdf.survey.page import Layout, quarter_turns

Pixels = NDArray[np.uint8]
Size = tuple[int, int]
"""Width and height."""

VOTE_PIXELS = 3_500_000
"""How many pixels a page gets for the vote: A4 at 190 dpi, more than any detector looks at."""
MAX_SIDE = 20_000
"""The longest side that is drawn for the vote, in pixels: of a till roll or a plotter strip."""
WARP_SIDE = 32_000
"""The longest side that OpenCV can warp, in pixels. It must fit in a 16-bit number."""
INSET = 0.01
"""A drawing's inset, in pixels. pdfium rounds images outwards, blurring them over one more."""

_JPEG_FLAGS = {
    1: cv2.IMREAD_GRAYSCALE,
    2: cv2.IMREAD_REDUCED_GRAYSCALE_2,
    4: cv2.IMREAD_REDUCED_GRAYSCALE_4,
    8: cv2.IMREAD_REDUCED_GRAYSCALE_8,
}
_OCRMYPDFS = "ocrmypdf.builtin_plugins.pypdfium"
_own_lock = threading.Lock()


def pdfium_lock() -> AbstractContextManager[object]:
    """OCRmyPDF's lock on pdfium, which is not thread-safe. Everyone in the process must hold it.

    A program with one thread has nobody to wait for, and is spared loading OCRmyPDF.
    """
    if threading.active_count() == 1 and _OCRMYPDFS not in sys.modules:
        return nullcontext()
    return getattr(import_module(_OCRMYPDFS), "_pdfium_lock", _own_lock)


def scale_for(box: Box, resolution: float | None = None, at_least: float = 0) -> float:
    """The scale at which to draw a page for the vote, in pixels per user unit.

    A scan's own `resolution`, halved as often as it can bear: that is quicker than any other
    scale. `at_least` is granted as far as the scan has it, and the page is not huge.
    """
    enough = math.sqrt(VOTE_PIXELS / (box.width * box.height))
    enough = max(enough, min(at_least, 2 * enough))
    if resolution:
        enough = resolution / 2 ** max(0, math.floor(math.log2(1.01 * resolution / enough)))
    return min(enough, MAX_SIDE / max(box.width, box.height))


def size_at(layout: Layout, scale: float) -> Size:
    """The size in pixels, at `scale`, of the page as a reader sees it."""
    width, height = (max(1, round(side * scale)) for side in (layout.box.width, layout.box.height))
    return (height, width) if layout.quarter_turns % 2 else (width, height)


def render_page(
    path: Path,
    number: int,
    layout: Layout,
    size: Size,
    *,
    colour: bool = False,
    to_be_seen: bool = False,
    sharp: bool = False,
    with_text: bool = True,
) -> Pixels:
    """What a reader sees of one page, in grey or RGB.

    `to_be_seen` spends time on its looks, and `sharp` only on turning it without blur.
    """
    method = cv2.INTER_CUBIC if to_be_seen or sharp else cv2.INTER_LINEAR
    to_view = layout.from_view().inverse() @ Affine(size[0], 0, 0, -size[1], 0, size[1])
    if layout.grid is None or max(size) > WARP_SIDE / 2:
        return _draw(path, number, to_view, size, colour, with_text)
    placed = layout.grid @ to_view
    decoded, shrink = None, 1 / max(_scales(placed))
    if layout.only_image == "jpeg" and not (colour or to_be_seen):
        decoded = _decode_jpeg(path, number, shrink)
    elif layout.only_image == "one bit" and not (colour or to_be_seen):
        decoded = _decode_one_bit(path, number, shrink)
    if decoded:
        pixels, factor = decoded
        return _warp(pixels, Affine.scale(factor, factor) @ placed, size, method)
    if is_level(placed):
        return _draw(path, number, to_view, size, colour, with_text)

    across, down = (1 if abs(scale - 1) < 0.01 else scale for scale in _scales(placed))
    to_level = layout.grid.inverse() @ Affine.scale(across, down)
    x0, y0, x1, y1 = layout.box.through(to_level)
    left, top = math.floor(x0), math.floor(y0)
    to_level @= Affine.shift(-left, -top)
    level = _draw(path, number, to_level, (round(x1 - left), round(y1 - top)), colour, with_text)
    return _warp(level, to_level.inverse() @ to_view, size, method)


def render_pages(path: Path) -> Iterator[Pixels]:
    with open_pdf(path) as pdf:
        layouts = [Layout(visible_box(page), quarter_turns(page)) for page in pdf.pages]
    for number, layout in enumerate(layouts, 1):
        yield render_page(path, number, layout, size_at(layout, scale_for(layout.box)))


@contextmanager
def open_page(path: Path, number: int) -> Iterator[pypdfium2.PdfPage]:
    """Open a page under the lock. Opening the file each time keeps pdfium's cache empty."""
    with (
        path.open("rb") as file,
        pdfium_lock(),
        closing(pypdfium2.PdfDocument(file)) as pdf,
        closing(pdf[number - 1]) as page,
    ):
        yield page


def render_grey(path: Path, number: int, dpi: float) -> tuple[Pixels, float]:
    """Return a page as a reader sees it, and the resolution, which is lower for a huge page."""
    with open_page(path, number) as page:
        width, height = page.get_size()
        most = math.sqrt(4 * VOTE_PIXELS / (width * height))
        scale = min(dpi / 72, most, MAX_SIDE / max(width, height))
        with closing(page.render(scale, grayscale=True)) as bitmap:
            return np.array(bitmap.to_pil().convert("L")), 72 * scale


def _draw(
    path: Path, number: int, matrix: Affine, size: Size, colour: bool, with_text: bool
) -> Pixels:
    """Draw a page with pdfium. `matrix` goes from user space to pixels."""
    width, height = size
    pixels = np.full((height, width, 3) if colour else (height, width), 255, np.uint8)
    inset = Affine(1 - 2 * INSET / width, 0, 0, 1 - 2 * INSET / height, INSET, INSET)
    kind = raw.FPDFBitmap_BGR if colour else raw.FPDFBitmap_Gray
    with open_page(path, number) as page:
        if not with_text:
            for text in page.get_objects([raw.FPDF_PAGEOBJ_TEXT], MAX_FORM_DEPTH):
                raw.FPDFTextObj_SetTextRenderMode(text, raw.FPDF_TEXTRENDERMODE_INVISIBLE)
        # pdfium puts a matrix of its own first. With this box, that one only flips y.
        page.set_rotation(0)
        page.set_mediabox(0, 0, 1000, 1000)
        page.set_cropbox(0, 0, 1000, 1000)
        rest = raw.FS_MATRIX(*Affine(1, 0, 0, -1, 0, 1000) @ matrix @ inset)
        bitmap = raw.FPDFBitmap_CreateEx(width, height, kind, pixels.ctypes.data, pixels.strides[0])
        if not bitmap:
            raise MemoryError(f"pdfium cannot draw {width} by {height} pixels")
        clip = raw.FS_RECTF(0, 0, width, height)
        raw.FPDF_RenderPageBitmapWithMatrix(bitmap, page, rest, clip, raw.FPDF_ANNOT)
        raw.FPDFBitmap_Destroy(bitmap)
    return np.asarray(cv2.cvtColor(pixels, cv2.COLOR_BGR2RGB), np.uint8) if colour else pixels


def _decode_jpeg(path: Path, number: int, shrink: float) -> tuple[Pixels, int] | None:
    """The page's JPEG in grey, and its reduction factor; None if pdfium had better draw."""
    with open_page(path, number) as page:
        image = next(page.get_objects([raw.FPDF_PAGEOBJ_IMAGE], MAX_FORM_DEPTH), None)
        if image is None:
            return None
        data, size = bytes(image.get_data()), image.get_px_size()
    try:
        with JpegImageFile(io.BytesIO(data)) as header:
            if header.size != size or header.mode not in ("L", "RGB") or max(size) > WARP_SIDE:
                return None
    except (OSError, SyntaxError):
        return None
    factor = max(each for each in _JPEG_FLAGS if each <= max(1, 1.01 * shrink))
    flags = _JPEG_FLAGS[factor] | cv2.IMREAD_IGNORE_ORIENTATION
    pixels = cv2.imdecode(np.frombuffer(data, np.uint8), flags)
    return None if pixels is None else (np.asarray(pixels, np.uint8), factor)


def _decode_one_bit(path: Path, number: int, shrink: float) -> tuple[Pixels, int] | None:
    """The page's 1-bit image in grey, and its reduction factor; None if pdfium had better draw."""
    with open_page(path, number) as page:
        image = next(page.get_objects([raw.FPDF_PAGEOBJ_IMAGE], MAX_FORM_DEPTH), None)
        if image is None or max(image.get_px_size()) > WARP_SIDE:
            return None
        try:
            bitmap = image.get_bitmap()
        except pypdfium2.PdfiumError:
            return None
        bitmap.warn_on_close = False  # Its pixels are copied first. It must close under the lock.
        with closing(bitmap):
            if bitmap.format != raw.FPDFBitmap_Gray:
                return None
            whole = bitmap.to_numpy().reshape(bitmap.height, bitmap.width)
            factor = max(1, min(math.floor(1.01 * shrink), *whole.shape))
            pixels = cv2.resize(whole, None, None, 1 / factor, 1 / factor, cv2.INTER_AREA)
    return np.asarray(pixels, np.uint8), factor


def _warp(pixels: Pixels, matrix: Affine, size: Size, method: int) -> Pixels:
    corners = Box(0, 0, *size).corners
    if pixels.shape[1::-1] == size and np.abs(matrix.points(corners) - corners).max() <= 1:
        return pixels
    # To OpenCV a pixel is its centre, and to us its corner.
    a, b, c, d, e, f = Affine.shift(0.5, 0.5) @ matrix @ Affine.shift(-0.5, -0.5)
    rows = np.array([[a, c, e], [b, d, f]])
    warped = cv2.warpAffine(pixels, rows, size, flags=method, borderValue=(255, 255, 255))
    return np.asarray(warped, np.uint8)


def _scales(matrix: Affine) -> tuple[float, float]:
    return math.hypot(matrix.a, matrix.b), math.hypot(matrix.c, matrix.d)
