"""Loading, before the first fork, what every job would otherwise load for itself."""

import gc
from contextlib import suppress
from importlib import import_module

from PIL import Image

import ocrmypdf_deskew_vote

_LOADED_LATE = ("fontTools.subset", "lxml.etree", "numpy.fft", "numpy.ma", "ocrmypdf.fpdf_renderer")
"""By OCRmyPDF and the detectors. The list only saves time, so it may go out of date."""


def warm_up() -> None:
    for name in ocrmypdf_deskew_vote.__all__:
        getattr(ocrmypdf_deskew_vote, name)
    for name in _LOADED_LATE:
        with suppress(ImportError):
            import_module(name)
    Image.preinit()
    gc.freeze()  # A child's collector would touch, and so copy, every page of all this.
