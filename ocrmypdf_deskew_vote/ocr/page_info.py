"""OCRmyPDF reads each page's size, resolution and text once. Turning changes them."""

from collections.abc import Collection
from pathlib import Path

from ocrmypdf import OcrOptions
from ocrmypdf.pdfinfo import PageInfo, PdfInfo


class _ChangedPage(PageInfo):
    """The page as it is now, with its former number of pixels.

    Only `--skip-big` asks for that. Shrinking a scan raises its resolution, and would make the
    same pixels count for more.
    """

    def __init__(self, now: PageInfo, before: PageInfo) -> None:
        vars(self).update(vars(now))
        self._pixels_before = before.width_pixels, before.height_pixels

    @property
    def width_pixels(self) -> int:
        return self._pixels_before[0]

    @property
    def height_pixels(self) -> int:
        return self._pixels_before[1]


def refresh(pdfinfo: PdfInfo, source: Path, indices: Collection[int], options: OcrOptions) -> None:
    """Read these pages anew from `source`."""
    if indices:
        fresh = PdfInfo(
            source, detailed_analysis=options.redo_ocr, max_workers=1, check_pages=indices
        )
        for index in indices:
            pdfinfo.pages[index] = _ChangedPage(fresh[index], pdfinfo[index])


def count_pixels_as_in(pdfinfo: PdfInfo, unturned: Path, indices: Collection[int]) -> None:
    """Give these pages the number of pixels that they had before they were turned."""
    if indices:
        before = PdfInfo(unturned, max_workers=1, check_pages=indices)
        for index in indices:
            pdfinfo.pages[index] = _ChangedPage(pdfinfo[index], before[index])
