"""Small pictures in which any wrong colour, plane or turn shows, and two viewers to draw them."""

import io
import subprocess
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import pikepdf
import pypdfium2
from PIL import Image

from ocrmypdf_deskew_vote.formats.scan import open_scan

DPI = 150
SIZE = WIDTH, HEIGHT = 300, 450


def figure():
    """Like no turn or mirror image of itself."""
    image = Image.new("L", SIZE, 255)
    image.paste(0, (20, 20, 120, 300))
    image.paste(0, (120, 20, 260, 90))
    return image


def colours():
    image = figure().convert("RGB")
    for n, colour in enumerate([(204, 51, 51), (51, 170, 68), (34, 68, 204), (136, 136, 136)]):
        image.paste(colour, (144, 112 + 64 * n, 272, 160 + 64 * n))
    return image


def encoded(image, kind, **options):
    image.save(buffer := io.BytesIO(), kind, **{"dpi": (DPI, DPI)} | options)
    return buffer.getvalue()


def saved(pdf, **options):
    pdf.save(buffer := io.BytesIO(), **options)
    return buffer.getvalue()


@contextmanager
def opened(content, **options):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "scan")).write_bytes(content)
        with open_scan(path, **{"image_dpi": DPI} | options) as scan:
            yield scan


def convert(content, **options):
    with opened(content, **options) as scan, tempfile.TemporaryDirectory() as folder:
        scan.save(path := Path(folder, "saved"))
        return path.read_bytes()


def repairs(content):
    with opened(content) as scan:
        return "; ".join(scan.repairs)


def embedded(pdf):
    document = pikepdf.open(io.BytesIO(pdf))
    (image,) = document.pages[0].Resources.XObject.as_dict().values()
    return document, image


def by_pdfium(pdf, number=1):
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        return document[number - 1].render(scale=DPI / 72).to_pil().convert("RGB")


def by_poppler(pdf, number=1):
    command = ["pdftoppm", "-r", str(DPI), "-f", str(number), "-l", str(number), "-"]
    done = subprocess.run(command, input=pdf, capture_output=True, check=True)
    assert done.stderr == b""
    return Image.open(io.BytesIO(done.stdout))


def assert_alike(shown, expected, levels=12):
    """Edges may be blurred or a pixel off. No area may differ."""
    assert np.abs(np.subtract(shown.size, expected.size)).max() <= 1
    ours = np.asarray(shown.convert("RGB").resize(expected.size), int)
    wrong = np.abs(ours - np.asarray(expected.convert("RGB"))).max(axis=2) > levels
    inside = wrong[:-8:2, :-8:2] & wrong[8::2, 8::2] & wrong[:-8:2, 8::2] & wrong[4:-4:2, 4:-4:2]
    assert inside.mean() < 0.004


def assert_shows(pdf, expected, number=1, viewers=(by_pdfium,), levels=12):
    for viewer in viewers:
        assert_alike(viewer(pdf, number), expected, levels)
