"""Somebody else's plugin: a rasterizer that writes down what it is asked for."""

import os
from pathlib import Path

from ocrmypdf import hookimpl
from PIL import Image


@hookimpl
def rasterize_pdf_page(output_file, raster_device, pageno):
    Path(os.environ["ASKED"], str(pageno)).write_text(str(raster_device))
    Image.new("L", (800, 1000), 255).save(output_file, dpi=(200, 200))
    return output_file
