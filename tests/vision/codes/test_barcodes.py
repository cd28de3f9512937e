import numpy as np
import pytest

from ocrmypdf_deskew_vote.evaluation.drawn import PAGES, letter
from ocrmypdf_deskew_vote.vision.codes.barcodes import read_barcodes
from tests.vision.blank.drawn import barcode, one_bit, put, turned, white

CODES = [
    ("Code128", "ASN00042", 0.4),
    ("Code39", "PATCHT", 0.45),
    ("Code39", "PATCHT", 1.3),
    ("Code93", "ASN7", 0.45),
    ("ITF", "12345678", 0.45),
    ("EAN13", "4006381333931", 0.45),
    ("PDF417", "ASN00042", 0.6),
    ("QRCode", "ASN00042", 0.6),
    ("QRCode", "../Größe\n1", 3),
    ("DataMatrix", "ASN00042", 0.8),
    ("Aztec", "ASN00042", 0.8),
]


@pytest.mark.parametrize(("kind", "text", "module"), CODES)
@pytest.mark.parametrize("angle", [0, 20, -43, 97, 188])
def test_a_lone_code_is_read_at_any_angle_that_nobody_told(kind, text, module, angle):
    sheet = turned(put(white(150), 150, barcode(text, kind, module, 25 * module), 25, 30), angle)
    assert read_barcodes(one_bit(sheet) if angle % 2 else sheet, 150) == (text,)


@pytest.mark.parametrize("angle", [0, 4, -20])
def test_a_small_sticker_on_a_letter(angle):
    sheet = letter(np.random.default_rng(0), 200)
    sheet[60:180, 1050:1550] = 255
    sheet = put(sheet, 200, barcode("ASN00042", module=0.25, height=5), 145, 12)
    assert read_barcodes(turned(sheet, angle), 200, angle) == ("ASN00042",)


@pytest.mark.parametrize("skew", [-20, 0, 20])
def test_the_top_code_of_the_straightened_page_is_first(skew):
    sheet = white(150)
    for text, x, y in [("second", 10, 45), ("first", 140, 25), ("second", 140, 65)]:
        sheet = put(sheet, 150, barcode(text, module=0.45), x, y)
    assert read_barcodes(turned(sheet, skew), 150, skew) == ("first", "second", "second")


@pytest.mark.parametrize("kind", PAGES)
def test_an_ordinary_page_has_none(kind):
    assert read_barcodes(PAGES[kind](np.random.default_rng(1)), None) == ()
