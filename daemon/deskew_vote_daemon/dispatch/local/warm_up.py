"""Doing once, before the first fork, what every job would otherwise do for itself.

On a page that Tesseract reads in a second, this saves a fifth of the job. None of it is needed for
a right result, so a step that a later OCRmyPDF breaks is passed over.
"""

import gc
import shutil
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from ocrmypdf.api import get_plugin_manager
from PIL import Image

import ocrmypdf_deskew_vote
from deskew_vote_daemon.job.messages import Job
from deskew_vote_daemon.job.options import PLUGINS, suits_sandwich
from deskew_vote_daemon.system.identity import fingerprint
from ocrmypdf_deskew_vote.vision.orientation.classifier import HEIGHT, WIDTH, scores_of

_LOADED_LATE = (
    "lxml.etree",
    "numpy.fft",
    "numpy.ma",
    "numpy.random",
    "ocrmypdf._validation_coordinator",
    "ocrmypdf_deskew_vote.plugin.straighten",
)
_OCRMYPDFS_RENDERER = ("fontTools.subset", "ocrmypdf.fpdf_renderer")


def warm_up() -> None:
    _load(_LOADED_LATE)
    for step in (_load_plugins, _look_at_a_page, _remember_tesseracts_version):
        with suppress(Exception):
            step()
    gc.freeze()  # A child's collector would touch, and so copy, every page of all this.


def warm_up_for(job: Job) -> None:
    """Most jobs need no renderer but Tesseract's, and the other one is slow to load."""
    if job.ocr.get("pdf_renderer") or not suits_sandwich(job.ocr):
        _load(_OCRMYPDFS_RENDERER)


def _load(modules: tuple[str, ...]) -> None:
    for name in modules:
        with suppress(ImportError):
            import_module(name)


def _load_plugins() -> None:
    Image.preinit()
    get_plugin_manager(list(PLUGINS))


def _look_at_a_page() -> None:
    ruled = np.full((400, 300), 255, np.uint8)
    ruled[40:360:20, 30:270] = 0
    ocrmypdf_deskew_vote.detect_skew(ruled)
    scores_of(np.zeros((1, HEIGHT, WIDTH), np.uint8))


def _remember_tesseracts_version() -> None:
    """OCRmyPDF starts Tesseract four times in each job to ask for it."""
    tesseract: Any = import_module("ocrmypdf._exec.tesseract")
    ask: Callable[[], object] = tesseract.version
    of_program = cache(lambda _: ask())

    def version() -> object:
        program = shutil.which("tesseract")
        return of_program(program and fingerprint(Path(program).resolve()))

    tesseract.version = version
    version()
