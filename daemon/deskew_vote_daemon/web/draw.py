"""The child that draws a preview: `draw ORIGINAL PAGE IMAGE_DPI`, to a JPEG on standard output."""

import io
import os
import sys
from pathlib import Path

import pypdfium2

from ocrmypdf_deskew_vote.scans.reading import open_scan

LONG_SIDE = 1800
"""Pixels: sharp on a large screen, also when zoomed."""


def main(original: Path, number: int, image_dpi: float | None) -> None:
    os.nice(5)
    with open_scan(original, image_dpi=image_dpi, only=number) as scan:
        scan.pdf.save(single := io.BytesIO())
    page = pypdfium2.PdfDocument(single.getvalue())[0]
    picture = page.render(scale=LONG_SIDE / max(page.get_size())).to_pil()
    picture.convert("RGB").save(sys.stdout.buffer, "JPEG", quality=80)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3]) or None)
