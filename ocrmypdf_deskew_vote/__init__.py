"""Lossless deskew by vote: the public API, and the hooks that `ocrmypdf --plugin` looks for.

Only the names in `__all__` are public. They load on first use, so that importing this package
costs neither OpenCV nor OCRmyPDF.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ocrmypdf_deskew_vote.ocr.rasterizer import rasterize_pdf_page  # noqa: F401
from ocrmypdf_deskew_vote.plugin.hooks import (  # noqa: F401
    add_options,
    check_options,
    get_ocr_engine,
    initialize,
    optimize_pdf,
)

if TYPE_CHECKING:
    from ocrmypdf_deskew_vote.model.errors import DeskewError
    from ocrmypdf_deskew_vote.model.report import PageReport, Report
    from ocrmypdf_deskew_vote.model.settings import Settings
    from ocrmypdf_deskew_vote.model.verdict import Verdict, Vote
    from ocrmypdf_deskew_vote.pipeline.deskew_image import deskew_image
    from ocrmypdf_deskew_vote.pipeline.fix import deskew_pdf
    from ocrmypdf_deskew_vote.pipeline.split import split_stack
    from ocrmypdf_deskew_vote.vision.detection import detect_skew

__all__ = [
    "DeskewError",
    "PageReport",
    "Report",
    "Settings",
    "Verdict",
    "Vote",
    "deskew_image",
    "deskew_pdf",
    "detect_skew",
    "split_stack",
]

_HOMES = {
    "DeskewError": "model.errors",
    "PageReport": "model.report",
    "Report": "model.report",
    "Settings": "model.settings",
    "Verdict": "model.verdict",
    "Vote": "model.verdict",
    "deskew_image": "pipeline.deskew_image",
    "deskew_pdf": "pipeline.fix",
    "split_stack": "pipeline.split",
    "detect_skew": "vision.detection",
}


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
