"""A code reads as the text that is printed under it."""

import numpy as np
import pytest
import zxingcpp

from ocrmypdf_deskew_vote.vision.codes.barcodes import read_barcodes


def read(text, kind, **options):
    code = zxingcpp.create_barcode(text, getattr(zxingcpp.BarcodeFormat, kind), **options)
    return read_barcodes(np.pad(np.asarray(code.to_image(scale=3)), 150, constant_values=255), 200)


def test_no_number_in_code_39_becomes_a_medicines():
    numbers = [str(number) for number in range(310_000, 310_200)]
    assert [read(number, "Code39") for number in numbers] == [(number,) for number in numbers]


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        *(("Code39", text) for text in ("INV/A17", "A+B", "A+B+C", "10%F", "$AB", "12/2026")),
        ("Code39", "-12345678"),  # This passes the check of a German medicine's number.
        ("Code39", "12345F"),  # The last letter is the check digit of the others.
        ("Code39Ext", "asn00042"),
        ("Code39Ext", "Invoice_7/b"),
        ("Code93", "Inv/a+1"),
        ("Code128", "(01)a/B+c"),
        ("UPCA", "036000291452"),
        ("UPCE", "01234565"),
        ("EAN8", "96385074"),
        ("EAN13", "9783161484100"),
        ("ITF", "00123456"),
        ("ITF", "04012345678901"),
        ("Codabar", "A123456B"),
        ("QRCode", "one\ttwo"),
    ],
)
def test_each_kind_reads_as_it_was_written(kind, text):
    assert read(text, kind) == (text,)


@pytest.mark.parametrize("kind", ["Code128", "DataBarExp", "DataMatrix", "QRCode"])
def test_gs1_data_has_its_brackets(kind):
    text = "(01)04012345678901(10)AB1(21)7"
    assert read(text, kind, gs1=True) == (text,)
