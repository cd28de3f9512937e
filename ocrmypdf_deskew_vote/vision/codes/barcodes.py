"""Barcodes and QR codes, read by zxing-cpp.

zxing-cpp finds square codes at any angle, but reads bars only along rows and columns. So each patch
of parallel stripes is also cut out, turned level by its own angle, and read. That costs less than
turning the page, and reads a crooked sticker, or a sheet that has too little on it for the vote.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray
from zxingcpp import BarcodeFormat

from ocrmypdf_deskew_vote.vision.codes.symbols import ALL_BARS, CHECKED_BARS, SQUARE, read_symbols
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey
from ocrmypdf_deskew_vote.vision.pixels.scale import MM_PER_INCH, cut_out, likely_dpi, reduce

CELL_MM = 1.3
"""The side of a cell. Stripes are looked for in squares of three by three cells."""
MIN_STEP = 16
"""The least step at the edge of a bar, in grey levels from one pixel to the next."""
MIN_EDGE_SHARE = 0.25
"""The least share of the pixels among bars that lie at an edge. A table's rule has fewer."""
MIN_COHERENCE = 0.8
"""How parallel the edges among bars must be, where 1 is perfectly so. Text has under 0.6."""
MIN_CELLS = 14
"""The fewest cells in a patch of stripes: those of a code of 12 by 2 mm."""
MAX_PATCHES = 40
"""The most patches that are read, the largest first. Music and hatching have many."""
COARSE = 4
"""The reduction at which stripes and QR codes are also sought, for codes that fill the sheet."""
FINE_DPI = 250
"""The resolution below which patches are enlarged, as a narrow bar may be under two pixels wide."""


class Code(NamedTuple):
    text: str
    corners: NDArray[np.complex128]
    """The four corners, as x + iy in pixels. The first two are those of its top side."""

    @property
    def centre(self) -> complex:
        return complex(self.corners.mean())

    @property
    def radius(self) -> float:
        return float(abs(self.corners[2] - self.corners[0]) / 2)


class _Patch(NamedTuple):
    centre: tuple[float, float]
    angle: float
    width: float
    height: float


def read_barcodes(grey: Grey, dpi: float | None, skew: float = 0.0) -> tuple[str, ...]:
    """The text of every code on the page, from the top of the straightened page down."""
    return tuple(code.text for code in find_barcodes(grey, dpi, skew))


def find_barcodes(grey: Grey, dpi: float | None, skew: float = 0.0) -> list[Code]:
    """Return the codes that `read_barcodes` reads, with their places."""
    dpi = likely_dpi(grey, dpi)
    grey = np.ascontiguousarray(grey)
    cell = max(4, round(CELL_MM * dpi / MM_PER_INCH))
    codes = _read_page(grey, dpi) + _read_reduced(grey, (BarcodeFormat.QRCode,), COARSE)
    for factor in (1, COARSE):
        for patch in _striped_patches(grey, cell, factor):
            zoom = 1 / 2 if factor > 1 else 2 if dpi < FINE_DPI else 1
            codes += _read_patch(grey, patch, zoom)
    distinct: list[Code] = []
    for code in sorted(codes, key=lambda code: -code.radius):
        if not any(_same(code, other) for other in distinct):
            distinct.append(code)
    turn = complex(math.cos(math.radians(skew)), math.sin(math.radians(skew)))
    return sorted(distinct, key=lambda code: ((code.centre * turn).imag, code.centre.real))


def _same(one: Code, other: Code) -> bool:
    return one.text == other.text and abs(one.centre - other.centre) < max(one.radius, other.radius)


def _read(grey: Grey, formats: tuple[BarcodeFormat, ...], whole_page: bool = True) -> list[Code]:
    codes = []
    for text, position in read_symbols(grey, formats, whole_page):
        corners = position.top_left, position.top_right, position.bottom_right, position.bottom_left
        codes.append(Code(text, np.array([complex(each.x, each.y) for each in corners])))
    return codes


def _read_page(grey: Grey, dpi: float) -> list[Code]:
    """Read the whole page. Data Matrix is slow, so on a fine scan only QR codes get every pixel."""
    if dpi < FINE_DPI:
        return _read(grey, SQUARE + CHECKED_BARS)
    return _read(grey, (BarcodeFormat.QRCode,)) + _read_reduced(grey, SQUARE + CHECKED_BARS, 2)


def _read_reduced(grey: Grey, formats: tuple[BarcodeFormat, ...], factor: int) -> list[Code]:
    if min(grey.shape) < factor:
        return []
    return [Code(text, factor * corners) for text, corners in _read(reduce(grey, factor), formats)]


def _read_patch(grey: Grey, patch: _Patch, zoom: float) -> list[Code]:
    size = (round(patch.width * zoom), round(patch.height * zoom))
    level = cut_out(grey, patch.centre, patch.angle, size, zoom)
    # Averaging along the bars takes out specks and the steps of a 1-bit scan.
    codes = _read(np.asarray(cv2.blur(level, (1, 9)), np.uint8), ALL_BARS, whole_page=False)
    codes = codes or _read(level, ALL_BARS, whole_page=False)
    if not codes and patch.height < patch.width:
        # Only the two ends of a PDF417 code are striped.
        zoom = min(zoom, 1)
        size = (round(min(6 * patch.width, max(grey.shape)) * zoom), round(patch.height * zoom))
        level = cut_out(grey, patch.centre, patch.angle, size, zoom)
        codes = _read(level, (BarcodeFormat.PDF417,), whole_page=False)
    turn = complex(math.cos(patch.angle), math.sin(patch.angle)) / zoom
    centre, middle = complex(*patch.centre), complex(*size) / 2
    return [Code(text, centre + turn * (corners - middle)) for text, corners in codes]


def _striped_patches(grey: Grey, cell: int, factor: int) -> Iterator[_Patch]:
    """Yield the patches where many edges run one way, with room for a code's quiet zones."""
    grey = reduce(grey, factor)
    if min(grey.shape) < 3 * cell:
        return
    stride = max(1, cell // 3)
    rows, columns = (side // (3 * stride) for side in grey.shape)
    right, down = (
        cv2.Scharr(grey, cv2.CV_16S, *order)[::stride, ::stride][: 3 * rows, : 3 * columns].astype(
            np.float32
        )
        for order in ((1, 0), (0, 1))
    )
    energy = right * right + down * down
    at_edge = (energy > (32 * MIN_STEP) ** 2).astype(np.float32)  # Scharr's gain is 32.
    # Doubling each gradient's angle makes the two sides of a bar agree.
    share, total, cos2, sin2 = (
        cv2.blur(cv2.resize(plane, (columns, rows), interpolation=cv2.INTER_AREA), (3, 3))
        for plane in (at_edge, energy, right * right - down * down, 2 * right * down)
    )
    striped = (share > MIN_EDGE_SHARE) & (np.hypot(cos2, sin2) > MIN_COHERENCE * total)
    joined = cv2.morphologyEx(striped.astype(np.uint8), cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8))
    _, labels, stats, _ = cv2.connectedComponentsWithStats(joined)
    areas = stats[1:, cv2.CC_STAT_AREA]
    pitch = 3 * stride * factor
    for label in 1 + np.argsort(-areas)[: min(MAX_PATCHES, int((areas >= MIN_CELLS).sum()))]:
        y, x = np.nonzero(labels == label)
        angle = math.atan2(sin2[y, x].sum(), cos2[y, x].sum()) / 2
        turn = complex(math.cos(angle), math.sin(angle))
        cells = (x + 0.5 + 1j * (y + 0.5)) * pitch / turn
        width, height = float(np.ptp(cells.real)), float(np.ptp(cells.imag))
        if width < 6 * pitch or height > 3 * width:
            continue
        centre = complex(cells.real.min() + width / 2, cells.imag.min() + height / 2) * turn
        yield _Patch(
            (centre.real, centre.imag), angle, 1.3 * width + 14 * pitch, height + 3 * pitch
        )
