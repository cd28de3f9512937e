"""Writes what was read as a PDF of invisible text, which OCRmyPDF lays on the scan.

The text is in the order of reading, and each run is stretched to its place. A sloping line goes in
level steps, because pdf.js sees line breaks between tilted runs of unequal stretch.

Viewers disagree about right-to-left text. Poppler and pdfium sort the glyphs by their places, and
older MuPDF takes them as they come. pdf.js and newer MuPDF reverse glyphs that follow each other
closely. So such a run is written in the order of reading with mirrored glyphs, which advance to
the left, and each glyph overlaps the next, so that there is never more than one to reverse.
"""

from collections.abc import Iterator
from pathlib import Path

from pikepdf import Dictionary, Pdf

from ocrmypdf_deskew_vote.model.geometry import Affine, Box
from ocrmypdf_deskew_vote.ocr.layer.font import ADVANCE, EM, Font, takes_room
from ocrmypdf_deskew_vote.ocr.layer.placing import OVERLAP, Placed, place
from ocrmypdf_deskew_vote.ocr.layer.spelling import as_typed
from ocrmypdf_deskew_vote.ocr.words import Line, PageText

_FONT = "/f-0-0"
"""The name under which OCRmyPDF looks for the layer's one font."""
_POINTS_PER_INCH = 72
_LARGEST_NUMBER = 32767
"""PDF/A-1 allows no real number above this."""
_NUDGE = 1.01
"""Backward runs are this much larger, since a change of size keeps pdf.js from reversing a run's
last letter together with the space after it."""
_OVERLAP_SHARE = 0.44
"""The share of a wide glyph that lies under the next. Ghostscript rewrites the text in a way that
makes pdf.js overlook less than 0.4."""
_MOST_OVERLAP = 0.48
"""The largest overlap, in font sizes. Poppler breaks the line at 0.5."""
_RAISE = 0.2
"""How far a line with backward runs is raised, in font sizes. pdf.js hangs the highlight of a
mirrored glyph from the baseline, where other viewers stand it on the baseline."""
_WIDEST_SPACE = 1.2
"""The widest gap that a space fills, in font sizes. MuPDF would overlook a wider one's overlap."""
_LOOSE_SPACE = 0.1
"""The width of a space that fills no gap, in font sizes."""


def write_text_pdf(text: PageText, dpi: tuple[float, float], path: Path) -> None:
    """Write a PDF of one page, as large as the picture is at `dpi`, with nothing but the text."""
    x_scale, y_scale = (_POINTS_PER_INCH / each for each in dpi)
    page = Box(0, 0, text.size[0] * x_scale, text.size[1] * y_scale)
    to_page = Affine(x_scale, 0, 0, -y_scale, 0, page.height)
    font = Font("".join(as_typed(word.text) for word in text.words))
    content = "\n".join(row for line in text.lines for row in _line(line, to_page, page, font))
    with Pdf.new() as pdf:
        # The size is set afterwards, because pikepdf refuses to make a tiny or a huge page.
        sheet = pdf.add_blank_page()
        sheet.MediaBox = list(page)
        sheet.Contents = pdf.make_stream(content.encode("ascii"))
        sheet.Resources = Dictionary(Font=Dictionary({_FONT: font.embed(pdf)}))
        pdf.save(path)


def _line(line: Line, to_page: Affine, page: Box, font: Font) -> Iterator[str]:
    turn = Affine(*Affine.turn(line.rotation).rounded())
    size, placed = place(line, to_page @ turn.inverse(), page.through(turn.inverse()))
    if not placed:
        return
    if any(each.run.backwards for each in placed):
        for each in placed:
            each.baseline += _RAISE * size
    pen = _Pen(font, size, turn)
    yield "BT 3 Tr"
    for each, following in zip(placed, [*placed[1:], None], strict=True):
        yield pen.backward(each) if each.run.backwards else pen.forward(each)
        if following and each.run.spaced:
            yield pen.space(each, following)
    yield "ET"


class _Pen:
    """Makes the operators that show the runs of one line."""

    def __init__(self, font: Font, size: float, turn: Affine) -> None:
        self._font, self._size, self._turn = font, size, turn
        self._size_in_use = 0.0
        self._upright, self._mirrored = (
            " ".join(f"{number:zg}" for number in (Affine.scale(way, 1) @ turn)[:4])
            for way in (1, -1)
        )

    def forward(self, placed: Placed) -> str:
        width = (placed.right - placed.left) / placed.run.length
        start = self._start(placed.left, placed.baseline, width, self._size)
        return f"{start} {self._font.encode(placed.run.text)} Tj"

    def backward(self, placed: Placed) -> str:
        room, count = placed.right - placed.left, placed.run.length
        wanted = _OVERLAP_SHARE * room / (count - _OVERLAP_SHARE * (count - 1))
        overlap = min(max(wanted, OVERLAP * self._size), _MOST_OVERLAP * self._size)
        width = (room - overlap) / count + overlap
        start = self._start(placed.right, placed.baseline, -width, self._size * _NUDGE)
        first, rest = placed.run.text[0], placed.run.text[1:]
        back = f" {overlap / width * ADVANCE:.1f} "
        glyphs = "".join(back * takes_room(each) + self._font.encode(each) for each in rest)
        return f"{start} [{self._font.encode(first)}{glyphs}] TJ"

    def space(self, before: Placed, after: Placed) -> str:
        """Return a space, which stands beside a backward run if there is one."""
        overlap = OVERLAP * self._size
        if before.run.backwards:
            x, width = before.left + overlap, -self._filling(before.gap_left) - 2 * overlap
        elif after.run.backwards and after.left < before.left:
            gap = self._filling(after.gap_right)
            x, width = after.right + gap, -gap - overlap
        else:
            x, width = before.right, self._filling(before.gap_right)
        return f"{self._start(x, before.baseline, width, self._size)} {self._font.encode(' ')} Tj"

    def _filling(self, gap: float) -> float:
        return gap if 0 < gap <= _WIDEST_SPACE * self._size else _LOOSE_SPACE * self._size

    def _start(self, x: float, y: float, width: float, size: float) -> str:
        """Return what sets the pen down for glyphs of a width, which mirrors them if negative."""
        x, y = self._turn.point(x, y)
        stretch = min(100 * abs(width) / (size * ADVANCE / EM), _LARGEST_NUMBER)
        font = f"{_FONT} {size:.3f} Tf " if size != self._size_in_use else ""
        self._size_in_use = size
        axes = self._mirrored if width < 0 else self._upright
        return f"{font}{axes} {x:.2f} {y:.2f} Tm {stretch:.2f} Tz"
