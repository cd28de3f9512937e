"""Reading phrases and their places from a text layer, and the rows that they form."""

import random

import pikepdf
import pytest

from ocrmypdf_deskew_vote.model.page_text import PageText, Phrase
from ocrmypdf_deskew_vote.pdf.survey.phrases import MOST_LETTERS, read_page_text

WORDS = [("Invoice date", 40, 500), ("Total", 40, 100), ("3 March 2026", 240, 500)]
UPRIGHT = {0: "1 0 0 1 0 0", 90: "0 1 -1 0 600 0", 180: "-1 0 0 -1 400 600", 270: "0 -1 1 0 0 400"}
"""For each rotation, the matrix that makes a page of 400 by 600 points upright."""


def read(folder, words, rotation=0, margin=0, size=10):
    """Write the words as a reader sees them on the cropped page, and read them back."""
    width, height = (600, 400) if rotation % 180 else (400, 600)
    pdf = pikepdf.new()
    page = pdf.add_blank_page(page_size=(width + 3 * margin, height + 3 * margin))
    page.CropBox = [margin, 2 * margin, margin + width, 2 * margin + height]
    page.Rotate = rotation
    font = {"/Type": "/Font", "/Subtype": "/Type1", "/BaseFont": "/Helvetica"}
    font = pikepdf.Dictionary({key: pikepdf.Name(value) for key, value in font.items()})
    page.Resources = pikepdf.Dictionary(Font=pikepdf.Dictionary(F=font))
    shown = " ".join(f"BT 3 Tr /F {size} Tf {x} {y} Td ({text}) Tj ET" for text, x, y in words)
    placing = f"1 0 0 1 {margin} {2 * margin} cm {UPRIGHT[rotation]} cm"
    page.Contents = pdf.make_stream(f"{placing} {shown}".encode())
    pdf.save(folder / "page.pdf")
    return read_page_text(folder / "page.pdf", 1)


@pytest.mark.parametrize("margin", [0, 100])
@pytest.mark.parametrize("rotation", UPRIGHT)
def test_places_are_as_a_reader_sees_them(tmp_path, rotation, margin):
    page = read(tmp_path, WORDS, rotation, margin)
    assert page.text_by_rows == "Invoice date 3 March 2026\nTotal"
    places = {phrase.text: (phrase.left, phrase.middle) for phrase in page.phrases}
    assert places == {
        text: pytest.approx((x / 400, 1 - (y + 3) / 600), abs=0.01) for text, x, y in WORDS
    }


@pytest.mark.parametrize("rotation", UPRIGHT)
def test_what_is_cropped_off_is_left_out(tmp_path, rotation):
    page = read(
        tmp_path, [("Kept", 40, 500), ("Beside", 420, 500), ("Under", 40, -50)], rotation, 100
    )
    assert (page.text, [phrase.text for phrase in page.phrases]) == ("Kept", ["Kept"])


def test_a_hyphen_ends_its_line(tmp_path):
    page = read(tmp_path, [("Rech-", 40, 500), ("nung", 40, 488)])
    assert page.text == page.text_by_rows == "Rech-\nnung"


def test_a_page_without_text_and_one_with_too_much(tmp_path):
    assert read(tmp_path, []) == PageText()
    lines = [(f"{row} " + "word " * 100, 10, 590 - 4 * row) for row in range(140)]
    assert 0.9 * MOST_LETTERS < len(read(tmp_path, lines, size=1).text) <= MOST_LETTERS


def test_rows_hold_every_phrase_once_and_none_over_another():
    chance = random.Random(3)
    corners = [(chance.random(), chance.random()) for _ in range(2000)]
    phrases = [Phrase("x", x, y, x + chance.random() / 50, y + 0.02) for x, y in corners]
    rows = PageText("", tuple(phrases)).rows
    assert sorted(phrase for row in rows for phrase in row) == sorted(phrases)
    assert all(row[n].right <= row[n + 1].left for row in rows for n in range(len(row) - 1))


def test_a_row_may_be_very_long():
    phrases = tuple(Phrase("x", n / 25_000, 0, (n + 0.5) / 25_000, 0.01) for n in range(25_000))
    assert PageText("", phrases).rows == (phrases,)
