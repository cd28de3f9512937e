import cv2
import numpy as np
import pytest

from ocrmypdf_deskew_vote.evaluation.drawn import PAGES
from ocrmypdf_deskew_vote.vision.codes.patch_codes import find_patch_code
from tests.vision.blank.drawn import barcode, bars, dirty, one_bit, put, streaks, turned, white

CODES = {"T": "nWnW", "II": "WnnW", "III": "WnWn"}


@pytest.mark.parametrize("seed", range(45))
def test_one_short_code_is_found_however_the_sheet_was_printed_and_fed(seed):
    rng = np.random.default_rng(seed)
    name, dpi = list(CODES)[seed % 3], int(rng.choice([150, 200]))
    sheet = dirty(rng, dpi, streaks) if seed % 5 == 0 else white(dpi)
    sheet[:, : 2 * dpi] = np.median(sheet)
    sheet = put(sheet, dpi, bars(CODES[name], size=rng.uniform(0.9, 1.05)), 5, rng.uniform(8, 230))
    sheet = turned(sheet, rng.uniform(-45, 45), int(rng.choice([20, 255])))
    sheet = np.rot90(one_bit(sheet) if seed % 2 else sheet, rng.integers(4))
    assert find_patch_code(sheet, [dpi, dpi, None, 72][seed % 4]) == name


@pytest.mark.parametrize("name", CODES)
def test_codes_that_cross_in_the_corners(name):
    sheet = white(150)
    for _ in range(4):
        sheet = np.rot90(put(sheet, 150, bars(CODES[name], inches=12), 6, 0))
    assert find_patch_code(turned(sheet, 7), 150) == name


@pytest.mark.parametrize("toner", [cv2.erode, cv2.dilate])
def test_a_copy_with_thicker_or_thinner_bars_and_a_streak_across(toner):
    sheet = toner(put(white(150), 150, bars("nWnW"), 10, 100), np.ones((4, 4)))
    sheet[740:743] = 255
    assert find_patch_code(sheet, 150) == "T"


@pytest.mark.parametrize("pattern", ["WWnn", "nWWn", "nnWW", "nnnn", "WWWW", "nWn", "nWnWn"])
def test_other_bars_are_no_separator(pattern):
    assert find_patch_code(put(white(150), 150, bars(pattern, inches=6), 10, 50), 150) is None


@pytest.mark.parametrize("shape", [{"inches": 1.2}, {"inches": 8, "size": 0.4}])
def test_bars_too_short_or_too_fine_are_no_separator(shape):
    assert find_patch_code(put(white(150), 150, bars("nWnW", **shape), 10, 50), 150) is None


@pytest.mark.parametrize("kind", ["Code39", "Code128", "ITF", "Codabar"])
def test_a_barcode_as_large_as_a_patch_code_is_none(kind):
    for number in range(10, 100, 7):
        text = f"A{number}B" if kind == "Codabar" else f"{number}{number * 37 % 90 + 10}"
        sheet = put(white(100), 100, barcode(text, kind, module=1.9, height=70), 10, 20)
        assert find_patch_code(sheet, 100) is None, text


@pytest.mark.parametrize("kind", PAGES)
def test_an_ordinary_page_has_none(kind):
    assert find_patch_code(PAGES[kind](np.random.default_rng(1)), None) is None
