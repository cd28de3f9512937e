"""Files as scanners and phones really write them, where that collection lies beside the project."""

import subprocess

import pytest

from ocrmypdf_deskew_vote import deskew_image, deskew_pdf, detect_skew
from ocrmypdf_deskew_vote.formats.scan import open_scan
from tests.measure import tilt_of
from tests.plugin.run import ocr
from tests.scans import ROOT

FOLDER = ROOT.parent / "shared" / "odd-scans"
NAMES = (
    *("padded.pdf", "no-eof-mark.pdf", "latin1-title.pdf", "empty-signature-field.pdf"),
    *("jpeg-ends-early.pdf", "late-height-65535.pdf", "late-height-0.jpg", "old-style-jpeg.tif"),
    *("planar-16-bit.tif", "arithmetic.jpg", "stored-as-rgb.jpg", "phone.heic", "one-bit.bmp"),
    "webp-named.jpg",
)
SKEW = pytest.approx(2, abs=0.15)
pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="the odd scans are not here")


@pytest.mark.parametrize("name", NAMES)
def test_each_becomes_straight_and_searchable(tmp_path, name):
    with open_scan(FOLDER / name) as scan:
        scan.save(tmp_path / "in.pdf")
    result, (page,) = ocr(tmp_path / "in.pdf", optimize=0)
    assert (page.action, page.angle) == ("turned", SKEW)
    assert abs(tilt_of(result)) < 0.2
    assert b"LinnSequencer" in subprocess.check_output(["pdftotext", result, "-"])


@pytest.mark.parametrize("name", NAMES)
def test_each_works_in_the_api(tmp_path, name):
    if name.endswith(".pdf"):
        report = deskew_pdf(FOLDER / name, tmp_path / "out.pdf")
    else:
        report = deskew_image(FOLDER / name, tmp_path / "out.png")
        assert detect_skew(FOLDER / name).angle == SKEW
    assert [(page.action, page.angle) for page in report.pages] == [("turned", SKEW)]
