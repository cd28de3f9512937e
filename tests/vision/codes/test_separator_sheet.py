import numpy as np
import pikepdf
import pypdfium2
import pytest

from ocrmypdf_deskew_vote.formats.separator_sheet import write_separator
from ocrmypdf_deskew_vote.model.errors import UsageError
from ocrmypdf_deskew_vote.vision.codes.barcodes import read_barcodes
from ocrmypdf_deskew_vote.vision.codes.patch_codes import find_patch_code
from tests.vision.blank.drawn import one_bit, turned


def scanned(path, dpi=150):
    with pypdfium2.PdfDocument(path) as pdf:
        return np.array(pdf[0].render(scale=dpi / 72).to_pil().convert("L"))


@pytest.mark.parametrize("angle", [0, 3, 70, 180, 225, 281])
@pytest.mark.parametrize("size", [0.9, 1.05])
def test_every_code_survives_a_poor_scan(tmp_path, angle, size):
    write_separator(path := tmp_path / "sheet.pdf")
    scan = one_bit(turned(scanned(path, 150 * size), angle))
    assert find_patch_code(scan, 150) == "T"
    assert read_barcodes(scan, 150) == ("PATCHT", "PATCHT")


def test_it_fits_a4_and_letter_with_room_for_the_printer(tmp_path):
    write_separator(path := tmp_path / "sheet.pdf")
    with pikepdf.open(path) as pdf:
        (page,) = pdf.pages
        assert page.mediabox[2] <= 595.3 and page.mediabox[3] <= 792
    scan = scanned(path, 100)
    assert (scan < 255).sum() == (scan[30:-30, 30:-30] < 255).sum()


@pytest.mark.parametrize(
    ("text", "codes"), [(r"a) Tj \(", 2), ("Trennblatt ü 分", 1), ("x" * 60, 1)]
)
def test_any_text_reads_back(tmp_path, text, codes):
    write_separator(path := tmp_path / "sheet.pdf", text)
    assert read_barcodes(scanned(path), 150) == (text,) * codes


@pytest.mark.parametrize("text", ["", " ", "a\nb", "x" * 61])
def test_a_text_that_cannot_be_printed_is_refused(tmp_path, text):
    with pytest.raises(UsageError, match="1 to 60 printable"):
        write_separator(tmp_path / "sheet.pdf", text)
    assert not list(tmp_path.iterdir())
