"""Doing once, in a process that forks its jobs, what every job would otherwise do for itself.

On a page that Tesseract reads in a second, this saves a fifth of the job. None of it is needed for
a right result, so a step that a later OCRmyPDF breaks is passed over.
"""

import os
import shutil
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np
from PIL import Image

from ocrmypdf_deskew_vote.model.ocr_options import languages_of, plugins_of
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.ocr.readers.processes import run_engines_in_this_process
from ocrmypdf_deskew_vote.vision.detection import detect_skew
from ocrmypdf_deskew_vote.vision.orientation.classifier import HEIGHT, WIDTH, scores_of

_LOADED_LATE = (
    "lxml.etree",
    "numpy.fft",
    "numpy.ma",
    "numpy.random",
    "ocrmypdf._validation_coordinator",
    "ocrmypdf_deskew_vote.ocr.calling",
)
_OCRMYPDFS_RENDERER = ("fontTools.subset", "ocrmypdf.fpdf_renderer")


def warm_up() -> None:
    run_engines_in_this_process()
    _load(_LOADED_LATE)
    for step in (_load_plugins, _look_at_a_page, _remember_tesseracts_version):
        with suppress(Exception):
            step()


def warm_up_for(ocr: Mapping[str, Any], settings: Mapping[str, Any]) -> None:
    """Load the engines that these options need, or OCRmyPDF's renderer for another engine."""
    engine, named = ocr.get("ocr_engine", "auto"), ocr.get("pdf_renderer", "sandwich")
    if engine not in ("auto", "tesseract") or plugins_of(ocr) or named != "sandwich":
        _load(_OCRMYPDFS_RENDERER)
    if engine == "auto":
        with suppress(Exception):
            import_module("ocrmypdf_deskew_vote.ocr.reading").load_engines(
                languages_of(ocr), Settings(second_reader=settings.get("second_reader", "auto"))
            )


def _load(modules: tuple[str, ...]) -> None:
    for name in modules:
        with suppress(ImportError):
            import_module(name)


def _load_plugins() -> None:
    Image.preinit()
    import_module("ocrmypdf.api").get_plugin_manager([])


def _look_at_a_page() -> None:
    ruled = np.full((400, 300), 255, np.uint8)
    ruled[40:360:20, 30:270] = 0
    detect_skew(ruled)
    scores_of(np.zeros((1, HEIGHT, WIDTH), np.uint8))


def _remember_tesseracts_version() -> None:
    """Keep the version until the program changes. OCRmyPDF asks for it four times in each job."""
    tesseract: Any = import_module("ocrmypdf._exec.tesseract")
    ask: Callable[[], object] = tesseract.version
    of_program = cache(lambda _: ask())

    def version() -> object:
        status = os.stat(program) if (program := shutil.which("tesseract")) else None
        return of_program(status and (status.st_ino, status.st_size, status.st_ctime_ns))

    tesseract.version = version
    version()
