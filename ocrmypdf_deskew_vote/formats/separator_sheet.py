"""A separator sheet to print: patch code T along each edge, a barcode and a QR code.

The page is as wide as A4 and as high as Letter, so it prints at full size on both. Lengths are in
points.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pikepdf
import zxingcpp
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.formats.files import StrPath, check_target, replacing
from ocrmypdf_deskew_vote.model.errors import UsageError
from ocrmypdf_deskew_vote.model.patch_codes import NARROW_INCHES, PATTERNS, WIDE

WIDTH, HEIGHT = 595, 792
MARGIN = 30
"""The distance from the edge to the first bar: more than any office printer leaves white."""
CORNER = 110
"""The room kept free at each corner, so that the codes of two edges don't meet."""
BARCODE_WIDTH = 350
MODULE = (1.2, 2.4)
"""The range of the width of a barcode's narrowest bar. The least is 2.5 pixels at 150 dpi."""
QR_SIDE = 130
MAX_LETTERS = 60
"""The most characters that fit on the line under the barcode."""

Rectangle = tuple[float, float, float, float]


def write_separator(path: StrPath, text: str = "PATCHT") -> None:
    """Write a PDF of one sheet. A text that no barcode can hold gets only a QR code."""
    if not text.strip() or not text.isprintable() or len(text) > MAX_LETTERS:
        raise UsageError(
            f"a separator's text must be 1 to {MAX_LETTERS} printable characters, not {text!r}"
        )
    check_target(path := Path(path))
    rectangles = [*_patch_codes(), *_barcode(text), *_qr_code(text)]
    content = [b"%.3f %.3f %.3f %.3f re" % rectangle for rectangle in rectangles]
    content += [
        b"f",
        _line("SEPARATOR SHEET", 30, 620),
        _line("Put this sheet between two documents, any way up.", 11, 590),
        _line("It ends the first, and is left out of both.", 11, 574),
        _line(text, 9, 405),
        _line("Patch code T. Print at full size, on one side.", 9, 150),
    ]
    font = pikepdf.Dictionary(
        Type=pikepdf.Name.Font,
        Subtype=pikepdf.Name.Type1,
        BaseFont=pikepdf.Name("/Courier-Bold"),
        Encoding=pikepdf.Name.WinAnsiEncoding,
    )
    with pikepdf.new() as pdf, replacing(path) as draft:
        page = pdf.add_blank_page(page_size=(WIDTH, HEIGHT))
        page.obj.Resources = pikepdf.Dictionary(Font=pikepdf.Dictionary(F=font))
        page.obj.Contents = pdf.make_stream(b"\n".join(content))
        pdf.docinfo.Title = "Separator sheet"
        pdf.save(draft)


def _line(text: str, size: int, y: float) -> bytes:
    """The content for a centred line of text. Each letter of Courier is 0.6 of its size wide."""
    x = (WIDTH - 0.6 * size * len(text)) / 2
    letters = text.encode("cp1252", "replace").hex()
    return f"BT /F {size} Tf {x:.1f} {y} Td <{letters}> Tj ET".encode()


def _patch_codes() -> Iterator[Rectangle]:
    narrow, inset = NARROW_INCHES * 72, float(MARGIN)
    for bar in PATTERNS["T"]:
        thick = narrow * (WIDE if bar == "W" else 1)
        for x in (inset, WIDTH - inset - thick):
            yield x, CORNER, thick, HEIGHT - 2 * CORNER
        for y in (inset, HEIGHT - inset - thick):
            yield CORNER, y, WIDTH - 2 * CORNER, thick
        inset += thick + narrow


def _barcode(text: str) -> Iterator[Rectangle]:
    if text.isascii():
        bars = _modules(text, zxingcpp.BarcodeFormat.Code128)[:1]
        module = min(MODULE[1], BARCODE_WIDTH / bars.shape[1])
        if module >= MODULE[0]:
            yield from _rectangles(bars, 510, module, 90)


def _qr_code(text: str) -> Iterator[Rectangle]:
    squares = _modules(text, zxingcpp.BarcodeFormat.QRCode)
    yield from _rectangles(squares, 350, QR_SIDE / len(squares), QR_SIDE / len(squares))


def _modules(text: str, kind: zxingcpp.BarcodeFormat) -> NDArray[np.bool_]:
    code = zxingcpp.create_barcode(text, kind)
    return np.asarray(zxingcpp.write_barcode_to_image(code, add_quiet_zones=False)) < 128


def _rectangles(
    dark: NDArray[np.bool_], top: float, width: float, height: float
) -> Iterator[Rectangle]:
    """Yield a rectangle for each run of dark modules, with the code centred on the page."""
    left = (WIDTH - width * dark.shape[1]) / 2
    for number, row in enumerate(dark, 1):
        for start, end in np.flatnonzero(np.diff(row, prepend=False, append=False)).reshape(-1, 2):
            yield left + start * width, top - number * height, (end - start) * width, height
