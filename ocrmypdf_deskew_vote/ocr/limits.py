"""Keeping OCRmyPDF from trying to hold all the pixels of a page that has too many."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ocrmypdf import OcrOptions
from ocrmypdf.pdfinfo import PageInfo, PdfInfo

from ocrmypdf_deskew_vote.formats.limits import check_megapixels
from ocrmypdf_deskew_vote.pdf.opening import open_pdf
from ocrmypdf_deskew_vote.pdf.survey.page import survey

_VECTOR_DPI = 400
"""OCRmyPDF rasterizes a page with text, shapes or no image at this resolution, at least."""
_EVEN_DPI = 0.8
"""OCRmyPDF takes a page's finest resolution, unless the mean is under this share of it."""


def too_large_drawings(
    pdfinfo: PdfInfo, options: OcrOptions, numbers: Mapping[int, int], megapixels: float
) -> set[int]:
    """Return the indices of the pages that are too large for OCR but have no pixels of their own.

    A scan that is too large is refused. `numbers` gives the number in the scan for each index.
    """
    pages = [pdfinfo[index] for index in numbers]
    for page in pages:
        for image in page.images:
            check_megapixels(numbers[page.pageno], image.width * image.height, megapixels)
    large = [page for page in pages if _pixels_at(page, _ocr_dpi(page, options)) > megapixels * 1e6]
    drawings = _no_scans(Path(pdfinfo.filename), [page.pageno for page in large])
    for page in (page for page in large if page.pageno not in drawings):
        dpi = min((min(image.dpi.x, image.dpi.y) for image in page.images), default=_VECTOR_DPI)
        check_megapixels(numbers[page.pageno], _pixels_at(page, dpi), megapixels)
    return drawings


def _ocr_dpi(page: PageInfo, options: OcrOptions) -> float:
    """Return the resolution at which OCRmyPDF would rasterize the page."""
    dpi = max(page.dpi.x, page.dpi.y)
    if (profile := page.page_dpi_profile()) and profile.average_to_max_dpi_ratio < _EVEN_DPI:
        dpi = profile.weighted_dpi
    drawn = page.has_vector or page.has_text or not page.images
    return float(max(dpi, _VECTOR_DPI * drawn, options.oversample or 0))


def _pixels_at(page: PageInfo, dpi: float) -> float:
    return float(page.width_inches * page.height_inches) * dpi**2


def _no_scans(path: Path, indices: list[int]) -> set[int]:
    """Return those of these pages that are born digital, or empty."""
    found = set()
    if indices:
        with open_pdf(path) as pdf:
            for index in indices:
                with suppress(Exception):  # A page that cannot be surveyed may be a scan.
                    if survey(pdf.pages[index]).kind in ("digital", "blank"):
                        found.add(index)
    return found
