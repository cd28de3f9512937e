"""Rendering inside OCRmyPDF: through its own rasterizers, which hold its lock on pdfium."""

from functools import cache
from pathlib import Path
from typing import Any

from ocrmypdf.api import OcrmypdfPluginManager, get_plugin_manager  # type: ignore[attr-defined]
from ocrmypdf.helpers import Resolution
from ocrmypdf.pluginspec import GhostscriptRasterDevice
from PIL import Image

ONE_BIT_DEVICES = (GhostscriptRasterDevice.PNGMONO, GhostscriptRasterDevice.PNGMONOD)
INK_BELOW = 136
"""Grey level. A hairline that falls between two pixels leaves 128 in each, and must survive."""


@cache
def _builtins() -> OcrmypdfPluginManager:
    """A hook is not handed the job's manager, and making that again would rerun plugin files."""
    return get_plugin_manager([])


def rasterize_for_vote(source: Path, number: int, scale: float) -> Image.Image:
    """Always by pdfium, so that the plugin and `deskew_pdf` see the same page.

    As a plain TIFF: compressing a PNG of a grainy scan takes many times as long as the vote.
    """
    picture = source.with_name(f"{number:06d}_deskew_vote.tif")
    try:
        _builtins().rasterize_pdf_page(
            input_file=source,
            output_file=picture,
            raster_device="tiff",
            raster_dpi=Resolution(72 * scale, 72 * scale),
            pageno=number,
            page_dpi=None,
            rotation=None,
            filter_vector=False,
            stop_on_soft_error=False,
            options=None,
            use_cropbox=True,
        )
        with Image.open(picture) as image:
            return image.convert("L")
    finally:
        picture.unlink(missing_ok=True)


def rasterize_smoothly(*, one_bit: bool, output_file: Path, **request: Any) -> Path:
    """Render in grey for OCR; if the raster becomes the visible page, threshold it."""
    _builtins().rasterize_pdf_page(
        output_file=output_file, raster_device=GhostscriptRasterDevice.PNGGRAY, **request
    )
    if one_bit:
        with Image.open(output_file) as grey:
            dpi = grey.info["dpi"]
            bits = grey.point([255 * (level >= INK_BELOW) for level in range(256)], "1")
        bits.save(output_file, "PNG", dpi=dpi)
    return output_file
