"""Drawn pages that carry a separator's code. Each is a list of parts, which `page` draws."""

import io
import tempfile
from functools import cache
from pathlib import Path

import cv2
import numpy as np
import pypdfium2
from PIL import Image

from ocrmypdf_deskew_vote.formats.separator_sheet import write_separator
from ocrmypdf_deskew_vote.vision.codes.barcodes import find_barcodes
from ocrmypdf_deskew_vote.vision.codes.patch_codes import locate_patch_code
from ocrmypdf_deskew_vote.vision.codes.separators import is_only_separator
from ocrmypdf_deskew_vote.vision.orientation.tesseract import read_table
from tests.vision.blank import drawn
from tests.vision.blank.drawn import FINE, FONTS, barcode, bars, printed

INSTRUCTIONS = """Place this sheet in front of each document.
Print it at full size, on white paper.
Replace it when the bars are worn or soiled."""
LINE = "Please find enclosed the signed copy of our agreement for May."


def judged(grey, dpi):
    """None for a page without a separator's code, and else whether it would be left out."""
    patch, codes = locate_patch_code(grey, dpi), find_barcodes(grey, dpi)
    own = [code for code in codes if code.text == "PATCHT"]
    others = [code for code in codes if code.text != "PATCHT"]
    if not (patch or own):
        return None
    return is_only_separator(grey, dpi, patch, own, others, read_table)


def scanned(grey, angle=0, coding="grey"):
    grey = drawn.turned(grey, angle)
    if coding == "jpeg":
        Image.fromarray(grey).save(buffer := io.BytesIO(), "JPEG", quality=50)
        return np.array(Image.open(buffer))
    return drawn.one_bit(grey) if coding == "1-bit" else grey


@cache
def _own_sheet():
    with tempfile.TemporaryDirectory() as folder:
        write_separator(path := Path(folder, "sheet.pdf"))
        with pypdfium2.PdfDocument(path) as pdf:
            grey = pdf[0].render(scale=FINE * 25.4 / 72).to_pil().convert("L")
            return 0.92 * (1 - np.asarray(grey, np.float32) / 255)


def _lines(count):
    return printed("\n".join(LINE[n:] + " " + LINE[:n] for n in range(count)), 11)


def _patch(inches):
    return bars("nWnW", inches)


def _boxes():
    patch = np.zeros((62 * FINE, 122 * FINE), np.float32)
    for row in range(4):
        cv2.rectangle(patch, (8, 8 + 240 * row), (120 * FINE, 160 + 240 * row), 0.9, 5)
    return patch


def _photograph(rng):
    shades = cv2.resize(rng.random((9, 9), np.float32), (70 * FINE, 50 * FINE), None, 0, 0, 2)
    return 0.45 + 0.5 * shades.clip(0, 1)


def codes():
    """The ways in which a page may carry a code: lists of a patch and its corner."""
    return {
        "qr sticker": [(barcode("PATCHT", "QRCode", 0.7), 170, 20)],
        "label": [
            (barcode("PATCHT", "Code39", 0.45, 12), 125, 22),
            (printed("PATCH T", 9), 145, 35),
        ],
        "short patch": [(_patch(2.2), 8, 100)],
        "long patch": [(_patch(9), 8, 35)],
        "two patches": [(_patch(9), 8, 35), (_patch(9)[:, ::-1], 182, 35)],
    }


def contents(rng):
    """What makes a page with any of those codes a document's."""
    title = printed("Separation agreement", 20, FONTS[3])
    return {
        "letter": [(_lines(25), 38, 70)],
        "short letter": [(printed("Dear Ann,\n\nthe keys are with Tom.\n\nBen", 11), 38, 80)],
        "one line": [(printed("Paid on 3 May", 11), 60, 140)],
        "titled note": [(title, 45, 60), (_lines(3), 38, 80)],
        "about separators": [
            (printed("We need more separator sheets.\nPatch code T, please.\nBen", 11), 38, 80)
        ],
        "sparse form": [(printed("Leave request", 18), 45, 60), (_boxes(), 45, 80)],
        "signature": [(drawn.signature(rng), 80, 200)],
        "initials": [(drawn.initials(rng), 120, 250)],
        "photograph": [(_photograph(rng), 70, 100)],
        "redaction": [(np.full((5 * FINE, 60 * FINE), 0.95), 70, 140)],
        "page number": [(printed("- 3 -", 11), 100, 275)],
    }


def separators():
    """Sheets that are nothing else."""
    frame = [
        *codes()["two patches"],
        (_patch(5).T, 42, 8),
        (_patch(5).T[::-1], 42, 268),
    ]
    large = barcode("PATCHT", "Code39", 0.7, 20)
    small_print = printed("\n".join([INSTRUCTIONS.replace("\n", " ")] * 8), 5.5)
    return {
        "own": [(_own_sheet(), 0, 8)],
        **codes(),
        "frame": frame,
        "frame, title": [*frame, (printed("PATCH T", 40), 70, 100)],
        "frame, barcode, small print": [
            *frame,
            (printed("Next, please", 30), 70, 45),
            (small_print, 40, 70),
            (large, 60, 170),
        ],
        "patch, title": [*codes()["long patch"], (printed("Patch T", 14), 90, 140)],
        "patch, instructions": [
            *codes()["long patch"],
            (printed("Document Separator", 26, FONTS[3]), 50, 80),
            (printed(INSTRUCTIONS, 11), 50, 110),
        ],
        "barcode, instructions": [
            (printed("Trennblatt", 30, FONTS[1]), 70, 60),
            (large, 60, 120),
            (printed(INSTRUCTIONS, 11), 50, 180),
        ],
        "large qr": [
            (barcode("PATCHT", "QRCode", 3.5), 65, 100),
            (printed(INSTRUCTIONS, 11), 50, 200),
        ],
    }


def annotated(rng):
    """Separator sheets on which somebody has put something."""
    sheets = separators()
    return {
        "own, signed": [*sheets["own"], (drawn.signature(rng), 60, 208)],
        "frame, letter": [*sheets["frame"], (_lines(25), 38, 70)],
        "frame, short letter": [*sheets["frame"], *contents(rng)["short letter"]],
        "frame, barcode, form": [
            *sheets["frame"],
            (barcode("PATCHT", "QRCode", 1), 90, 200),
            (_boxes(), 45, 80),
        ],
        "frame, barcode, letter": [
            *sheets["frame"],
            (barcode("PATCHT", "QRCode", 1), 90, 220),
            (_lines(25), 38, 70),
        ],
        "title, signed": [*sheets["patch, instructions"], (drawn.signature(rng), 80, 200)],
        "title, photograph": [*sheets["patch, instructions"], (_photograph(rng), 70, 170)],
        "title, letter": [*sheets["patch, instructions"], (_lines(22), 38, 135)],
        "sticker, other barcode": [*sheets["qr sticker"], (barcode("4711", module=0.5), 60, 140)],
    }


def page(sheet, dpi, parts):
    for patch, x, y in parts:
        sheet = drawn.put(sheet, dpi, np.ascontiguousarray(patch, np.float32), x, y)
    return sheet
