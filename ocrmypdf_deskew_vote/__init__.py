"""Lossless deskew by vote: the public API, and the hooks that `ocrmypdf --plugin` looks for.

Only the names in `__all__` are public. They load on first use, so that importing this package
costs neither OpenCV nor OCRmyPDF.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ocrmypdf_deskew_vote.plugin.hooks import (  # noqa: F401
    add_options,
    check_options,
    initialize,
    rasterize_pdf_page,
)

if TYPE_CHECKING:
    from ocrmypdf_deskew_vote.detect import detect_skew
    from ocrmypdf_deskew_vote.errors import DeskewError
    from ocrmypdf_deskew_vote.pdf.document import deskew_pdf
    from ocrmypdf_deskew_vote.raster.deskew import deskew_image
    from ocrmypdf_deskew_vote.report import PageReport, Report
    from ocrmypdf_deskew_vote.settings import Settings
    from ocrmypdf_deskew_vote.verdict import Verdict, Vote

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
]

_HOMES = {
    "DeskewError": "errors",
    "PageReport": "report",
    "Report": "report",
    "Settings": "settings",
    "Verdict": "verdict",
    "Vote": "verdict",
    "deskew_image": "raster.deskew",
    "deskew_pdf": "pdf.document",
    "detect_skew": "detect",
}


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
