"""Asking zxing-cpp for codes, and giving each the text that is printed under it.

zxing-cpp reports some codes as something else, which is prevented or undone here.

- Code 39 that happens to pass the check of Code 32 becomes an Italian medicine's number, and one
  with $, %, / or + before a letter is taken for Full ASCII. So only plain Code 39 is asked for.
- UPC-A and UPC-E become the 13 digits of an EAN.
- GS1 data loses its brackets in the plain text mode. The other mode spells out the control
  characters of all other codes, so it is used for GS1 data alone.

It leaves optional check digits and Codabar's start and stop letters in the text, and so do we:
the bars do not say whether they were printed.
"""

import re
import string
from collections.abc import Sequence

import zxingcpp
from zxingcpp import Barcode, BarcodeFormat, TextMode

from ocrmypdf_deskew_vote.vision.pixels.grey import Grey

SQUARE = (BarcodeFormat.QRCode, BarcodeFormat.DataMatrix, BarcodeFormat.Aztec)
CHECKED_BARS = (BarcodeFormat.Code39Std, BarcodeFormat.Code93, BarcodeFormat.Code128)
"""The bar formats sought on whole pages: text cannot mimic their long start and stop patterns."""
ALL_BARS = (
    *CHECKED_BARS,
    *(BarcodeFormat.Codabar, BarcodeFormat.DataBar, BarcodeFormat.DXFilmEdge, BarcodeFormat.EANUPC),
    *(BarcodeFormat.ITF, BarcodeFormat.PDF417, BarcodeFormat.Telepen),
)

_SMALL_LETTERS = re.compile(r"(\+[A-Z]){3}")
"""Three small letters of Full ASCII, which Code 39 does not flag. No plain number has these."""
_PAIR = re.compile(r"[$%/+].?")
_FULL_ASCII = {
    shift + letter: meaning
    for shift, letters, meanings in (
        ("+", string.ascii_uppercase, string.ascii_lowercase),
        ("/", "ABCDEFGHIJKLMNOZ", "!\"#$%&'()*+,-./:"),
        ("%", "FGHIJKLMNOPQRSVW", ";<=>?[\\]^_{|}~@`"),
    )
    for letter, meaning in zip(letters, meanings, strict=True)
}


def read_symbols(
    grey: Grey, formats: Sequence[BarcodeFormat], whole_page: bool
) -> list[tuple[str, zxingcpp.Position]]:
    """Return the text and the place of each code that zxing-cpp finds."""

    def read(mode: TextMode) -> list[Barcode]:
        return zxingcpp.read_barcodes(
            grey,
            zxingcpp.BarcodeFormats(formats),
            try_rotate=whole_page,
            try_downscale=not whole_page,
            try_invert=False,
            text_mode=mode,
        )

    codes = read(TextMode.Plain)
    if any(map(_is_gs1, codes)):
        both = zip(codes, read(TextMode.HRI), strict=True)
        codes = [bracketed if _is_gs1(plain) else plain for plain, bracketed in both]
    return [(_as_printed(code), code.position) for code in codes if code.text]


def _is_gs1(code: Barcode) -> bool:
    return code.content_type == zxingcpp.ContentType.GS1


def _as_printed(code: Barcode) -> str:
    text = code.text
    if code.format == BarcodeFormat.UPCE and isinstance(extra := code.extra, dict):
        return str(extra.get("UPCE", text))
    if code.format in (BarcodeFormat.EAN13, BarcodeFormat.UPCA) and len(text) == 13:
        return text.removeprefix("0")  # These are the bars of a UPC-A, which has 12 digits.
    if code.symbology == BarcodeFormat.Code39 and _is_full_ascii(text):
        return _PAIR.sub(lambda pair: _FULL_ASCII[pair[0]], text)
    return text


def _is_full_ascii(text: str) -> bool:
    return bool(_SMALL_LETTERS.search(text)) and set(_PAIR.findall(text)) <= _FULL_ASCII.keys()
