"""The picture that is read, and the way from its pixels back to the page."""

import numpy as np
import pytest

from ocrmypdf_deskew_vote.model.geometry import Box
from ocrmypdf_deskew_vote.ocr.picture.dark_bands import invert_dark_bands
from ocrmypdf_deskew_vote.ocr.picture.enhance import enhance
from ocrmypdf_deskew_vote.ocr.picture.letter_size import measure_letters
from ocrmypdf_deskew_vote.ocr.picture.rules import erase_rules
from ocrmypdf_deskew_vote.ocr.picture.sizing import Picture
from tests.measure import recognised
from tests.ocr import pages
from tests.ocr.pages import TEXT, grey, read, sheet, text_in

LETTER = 25
"""About the height of `sheet`'s letters at 300 dpi."""


@pytest.mark.parametrize("make", [pages.in_shadow, pages.half_faded, pages.coarse])
def test_what_tesseract_misses_on_the_page_it_reads_in_the_picture(make):
    before, after = (recognised(text_in(read(make(), enhance=on)), TEXT) for on in (False, True))
    assert before < 0.9 <= after


@pytest.mark.parametrize(
    "pixels",
    [pages.with_dark_band(), pages.with_dark_band("#d00000"), pages.ruled(), ~grey(sheet())],
    ids=["blue band", "red band", "rules", "negative"],
)
def test_bands_and_rules_cost_no_word(pixels):
    assert text_in(read(pixels)) == TEXT
    assert (enhance(pixels, 300).pixels < 128).mean() < 0.15


@pytest.mark.parametrize("dpi", [90, 150, 300, 600])
def test_letters_are_measured_whatever_the_specks(dpi):
    pixels = grey(sheet(dpi)).copy()
    chance = np.random.default_rng(dpi)
    for y, x in chance.integers(0, np.array(pixels.shape) - 2, (pixels.size // 900, 2)):
        pixels[y : y + 2, x : x + 2] = 0
    assert measure_letters(pixels).usual == pytest.approx(LETTER * dpi / 300, rel=0.2)


@pytest.mark.parametrize("stated", [72, 300, 1200])
def test_the_size_goes_by_the_letters_and_not_by_the_stated_resolution(stated):
    pixels = grey(sheet(100))
    assert measure_letters(enhance(pixels, stated).pixels).usual == pytest.approx(23, rel=0.15)


def test_small_print_keeps_a_fine_scan_from_being_reduced():
    plain, paper = sheet(), sheet()
    for row in range(2):
        paper.text(12, 60 + 3 * row, TEXT[:70], 5)
    assert enhance(grey(plain), 300).matrix.a > 1.2
    assert enhance(grey(paper), 300).matrix.a <= 1


def test_a_headline_is_no_rule_and_a_photograph_no_band():
    paper = sheet(height=120)
    paper.text(12, 75, "HILT", 50, "DejaVuSans")
    assert np.array_equal(erase_rules(grey(paper), LETTER), grey(paper))
    pixels = grey(paper).copy()
    y, x = np.mgrid[:350, :1200]
    pixels[1000:1350, 100:1300] = 30 + 170 * (np.sin(x / 90) * np.sin(y / 60) > 0.8)
    assert np.array_equal(invert_dark_bands(pixels, LETTER), pixels)


@pytest.mark.parametrize("body", [0, 5])
def test_huge_headlines_are_read_beside_small_print(body):
    paper, heads = sheet(rows=pages.ROWS[:body], height=170), ["WINTER", "MARKET", "FREE ENTRY"]
    for row, head in enumerate(heads):
        paper.text(8, 80 + 24 * row, head, 41, "DejaVuSans-Bold")
    paper.text(10, 160, "printed by the archive service", 7)
    text = text_in(read(grey(paper)))
    assert all(words in text for words in [*heads, "archive service", *pages.ROWS[:body]])


def test_limits_keep_a_picture_from_growing():
    pixels = grey(sheet(90))
    assert enhance(pixels, 90).matrix.a < 0.4
    assert enhance(pixels, 90, most_pixels=pixels.size).matrix.a == 1
    assert enhance(pixels, 90, longest_side=max(pixels.shape)).matrix.a == 1


@pytest.mark.parametrize("seed", range(12))
def test_a_mark_in_the_picture_leads_back_to_its_place_on_the_page(seed):
    chance = np.random.default_rng(seed)
    page, marks = np.full((1500, 700), 255, np.uint8), []
    for top in sorted(chance.choice(np.arange(0, 1450, 60), 5, replace=False)):
        left = chance.integers(0, 650)
        page[top : top + 30, left : left + 40] = 0
        marks.append((left, top, left + 40, top + 30))
    picture = Picture(page, 20).scaled(chance.uniform(0.5, 1)).without_gaps()
    picture = picture.scaled(chance.uniform(1, 3))
    dark = picture.pixels < 128
    edges = np.flatnonzero(np.diff(dark.any(axis=1), prepend=False, append=False)).reshape(-1, 2)
    for (top, bottom), mark in zip(edges, marks, strict=True):
        columns = np.flatnonzero(dark[top:bottom].any(axis=0))
        found = picture.box_on_page(Box(columns[0], top, columns[-1] + 1, bottom))
        assert found == pytest.approx(mark, abs=2)


@pytest.mark.parametrize("shape", [(1, 1), (1, 900), (900, 2), (7, 9), (300, 300), (33_000, 40)])
@pytest.mark.parametrize("level", [0, 255, None])
def test_any_picture_can_be_enhanced(shape, level):
    noise = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    pixels = enhance(noise if level is None else np.full(shape, level, np.uint8), 300).pixels
    assert pixels.dtype == np.uint8 and pixels.size and max(pixels.shape) <= max(32_000, *shape)
