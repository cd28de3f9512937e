"""A private OCRmyPDF plugin that keeps a job within its share of the machine.

A child process runs one job, so that job's limits can be globals here.
"""

import errno
import os
import shutil
import tempfile
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Any

from ocrmypdf import Executor, OcrOptions, hookimpl
from ocrmypdf.pdfinfo import PdfInfo

from deskew_vote_daemon.config.model import Limits
from deskew_vote_daemon.job.limits import check_pixels

_FULL_BYTES = 1 << 20
_VECTOR_DPI = 400
"""At which OCRmyPDF rasterizes a page that has no image."""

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


@hookimpl(tryfirst=True)
def validate(pdfinfo: PdfInfo, options: OcrOptions) -> None:
    """Refuse a page before anything tries to hold all its pixels."""
    for page in filter(None, pdfinfo.pages):
        sizes = [float(image.width * image.height) for image in page.images]
        if page.images or not (page.has_text and options.skip_text):
            blank_dpi = _VECTOR_DPI if page.has_vector else 0
            dpi = min((min(image.dpi.x, image.dpi.y) for image in page.images), default=blank_dpi)
            sizes.append(float(page.width_inches * page.height_inches) * dpi**2)
        check_pixels(page.pageno + 1, max(sizes, default=0), limits)
