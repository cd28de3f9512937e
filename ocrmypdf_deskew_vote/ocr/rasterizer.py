"""The hook by which OCRmyPDF gets its pictures of scans, in the plugin and in the pipeline.

This file is loaded with the package, so it imports what it needs only when it is called.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from pluggy import HookimplMarker

if TYPE_CHECKING:
    from pathlib import Path

    from ocrmypdf import OcrOptions
    from ocrmypdf.helpers import Resolution

hookimpl = HookimplMarker("ocrmypdf")


@hookimpl(tryfirst=True)
def rasterize_pdf_page(
    input_file: Path,
    output_file: Path,
    raster_device: str,
    raster_dpi: Resolution[float],
    pageno: int,
    page_dpi: Resolution[float] | None,
    rotation: int | None,
    filter_vector: bool,
    stop_on_soft_error: bool,
    options: OcrOptions | None,
    use_cropbox: bool,
) -> Path | None:
    """Draw scans, or have the chosen rasterizer draw them. Other pages are not our business."""
    from ocrmypdf_deskew_vote.ocr.rasters import rasterize

    return rasterize(
        input_file=input_file,
        output_file=output_file,
        raster_device=raster_device,
        raster_dpi=raster_dpi,
        pageno=pageno,
        page_dpi=page_dpi,
        rotation=rotation,
        filter_vector=filter_vector,
        stop_on_soft_error=stop_on_soft_error,
        options=options,
        use_cropbox=use_cropbox,
    )
