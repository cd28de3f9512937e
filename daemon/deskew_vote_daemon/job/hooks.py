"""A private OCRmyPDF plugin that keeps a job within its share of the machine.

A child process runs one job, so that job's limits can be globals here.
"""

import errno
import os
import shutil
import tempfile
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import Any

from ocrmypdf import Executor, OcrOptions, hookimpl
from ocrmypdf.pdfinfo import PageInfo, PdfInfo

from deskew_vote_daemon.config.model import Limits
from deskew_vote_daemon.job.limits import check_pixels
from ocrmypdf_deskew_vote.pdf.opening import open_pdf
from ocrmypdf_deskew_vote.pdf.survey.page import survey

_FULL_BYTES = 1 << 20
_VECTOR_DPI = 400
"""OCRmyPDF rasterizes a page with text, shapes or no image at this resolution, at least."""
_EVEN_DPI = 0.8
"""OCRmyPDF takes a page's finest resolution, unless the mean is under this share of it."""

core: AbstractContextManager[object] = nullcontext()
limits = Limits()


def check_scratch_space() -> None:
    """On a full disk, Tesseract cuts its output short and reports success."""
    folder = tempfile.gettempdir()
    if shutil.disk_usage(folder).free < _FULL_BYTES:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), folder)


def for_each_page(task: Callable[[Any], Any], pages: Sequence[Any], cores: int) -> list[Any]:
    """Outside OCRmyPDF, with the same share of the cores."""
    with ThreadPoolExecutor(cores) as pool:
        return list(pool.map(partial(_on_a_core, task), pages))


def _on_a_core(task: Callable[..., Any], *arguments: Any) -> Any:
    with core:
        try:
            return task(*arguments)
        finally:
            check_scratch_space()


class _SharingExecutor(Executor):
    def __init__(self, inner: Executor) -> None:
        self.pbar_class = inner.pbar_class
        self._inner = inner

    def _execute(self, *, task: Callable[..., Any], **request: Any) -> None:
        request["use_threads"] = True
        # Not by calling it: OCRmyPDF 17.7 would take a lock that it already holds.
        self._inner._execute(task=partial(_on_a_core, task), **request)


@hookimpl(wrapper=True)
def get_executor() -> Generator[None, Executor, Executor]:
    return _SharingExecutor((yield))


@hookimpl(wrapper=True)
def validate(pdfinfo: PdfInfo, options: OcrOptions) -> Generator[None, None, None]:
    """Keep anything from trying to hold all the pixels of a page that has too many.

    Such a scan is refused. A drawing has no pixels of its own, and is delivered without OCR.
    """
    pages = [page for page in pdfinfo.pages if page]
    for page in pages:
        for image in page.images:
            check_pixels(page.pageno + 1, image.width * image.height, limits)
    large = [
        page
        for page in pages
        if _pixels_at(page, _ocr_dpi(page, options)) > limits.megapixels * 1e6
    ]
    drawings = _no_scans(Path(pdfinfo.filename), [page.pageno for page in large])
    for page in (page for page in large if page.pageno not in drawings):
        dpi = min((min(image.dpi.x, image.dpi.y) for image in page.images), default=_VECTOR_DPI)
        check_pixels(page.pageno + 1, _pixels_at(page, dpi), limits)
    yield  # The deskew plugin must still see the drawings, to report on them and to rotate them.
    if drawings:
        chosen = {
            page.pageno for page in pages if not options.pages or page.pageno in options.pages
        }
        # To OCRmyPDF no pages are all pages, so it is given one that does not exist.
        options.pages = chosen - drawings or {len(pdfinfo)}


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
