"""Each quick way to draw a page shows what Poppler shows."""

import subprocess
import sys
import zlib

import numpy as np
import pikepdf
import pytest
from pikepdf import Dictionary, Name

from ocrmypdf_deskew_vote import Settings, deskew_pdf
from ocrmypdf_deskew_vote.pdf.survey.page import survey
from ocrmypdf_deskew_vote.pdf.survey.render import render_page, size_at
from tests.measure import mismatch, render
from tests.scans import draw, open_scans, save, scan, write_scans


def inverted(pdf):
    pdf.pages[0].Resources.XObject.Im0.Decode = [1, 0]


def deflated(pdf):
    image = pdf.pages[0].Resources.XObject.Im0
    mode = "1" if image.BitsPerComponent == 1 else "L"
    image.write(zlib.compress(scan(4, mode, 300).tobytes()), filter=Name.FlateDecode)


def cropped_and_rotated(pdf):
    pdf.pages[0].CropBox, pdf.pages[0].Rotate = [70, 100, 250, 330], 270


def clipped(pdf):
    draw(pdf, b"0 0 m 288 0 l 288 360 l W n", under=True)


def mirrored(pdf):
    draw(pdf, b"-1 0 0 1 288 0 cm", under=True)


def boxed(pdf):
    draw(pdf, b"60 200 50 10 re f")


def annotated(pdf):
    look = pdf.make_stream(b"0 0 9 9 re f", Subtype=Name.Form, BBox=[0, 0, 9, 9])
    stamp = Dictionary(Subtype=Name.Stamp, Rect=[200, 40, 240, 60], AP=Dictionary(N=look))
    pdf.pages[0].Annots = [pdf.make_indirect(stamp)]


def plain(pdf):
    pass


@pytest.mark.parametrize("skew", [0, 4])
@pytest.mark.parametrize("mode", ["1", "L"])
@pytest.mark.parametrize(
    "change", [plain, inverted, deflated, cropped_and_rotated, clipped, mirrored, boxed, annotated]
)
def test_against_poppler(tmp_path, change, mode, skew):
    pdf = open_scans(scan(4, mode, 300))
    change(pdf)
    path = save(pdf, tmp_path / "page.pdf")
    deskew_pdf(path, path, Settings(angle=skew, canvas="keep"))
    with pikepdf.open(path) as turned:
        layout = survey(turned.pages[0]).layout
    ours, theirs = render_page(path, 1, layout, size_at(layout, 2)), render(path)
    assert ours.shape == theirs.shape
    assert mismatch(ours, theirs) < 20
    assert ours.mean() == pytest.approx(theirs.mean(), abs=4)


@pytest.mark.parametrize("change", [plain, boxed])
def test_a_straight_scan_keeps_its_very_pixels(tmp_path, change):
    image = scan(0, "1", 300)
    pdf = open_scans(image)
    change(pdf)
    layout = survey(pdf.pages[0]).layout
    ours = render_page(save(pdf, tmp_path / "page.pdf"), 1, layout, image.size)
    assert np.array_equal(ours[:600], np.asarray(image.convert("L"))[:600])


WAITS = """
import sys, threading
from ocrmypdf.builtin_plugins.pypdfium import _pdfium_lock
from ocrmypdf_deskew_vote import deskew_pdf
deskew_pdf(*sys.argv[1:])
thread = threading.Thread(target=deskew_pdf, args=sys.argv[1:])
with _pdfium_lock:
    thread.start()
    thread.join(1.5)
    assert thread.is_alive()
thread.join()
"""


def test_pdfium_is_used_under_ocrmypdfs_lock(tmp_path):
    source = write_scans(tmp_path / "in.pdf", scan(4))
    subprocess.run([sys.executable, "-c", WAITS, source, tmp_path / "out.pdf"], check=True)
