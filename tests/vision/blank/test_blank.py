import cv2
import numpy as np
import pytest

from ocrmypdf_deskew_vote.evaluation.drawn import PAGES
from ocrmypdf_deskew_vote.vision.blank.blankness import judge_blank
from ocrmypdf_deskew_vote.vision.codes.barcodes import read_barcodes
from ocrmypdf_deskew_vote.vision.codes.patch_codes import find_patch_code
from tests.vision.blank import drawn
from tests.vision.blank.drawn import CONTENTS, DIRT, FONTS, dirty, printed, put, turned, white

DPI = 150


def fed(rng, grey):
    """Askew on a black bed, and any way up."""
    return np.rot90(turned(grey, rng.choice([0, 1.5, -5]), 20), rng.integers(4))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", DIRT)
def test_dirt_is_blank(kind, seed):
    rng, dpi = np.random.default_rng(seed), (150, 200, 300)[seed]
    assert judge_blank(fed(rng, dirty(rng, dpi, kind)), dpi).kind == "blank"


@pytest.mark.parametrize("kind", DIRT)
@pytest.mark.parametrize("content", CONTENTS)
def test_one_small_thing_among_dirt_is_kept(content, kind):
    rng = np.random.default_rng([CONTENTS.index(content), DIRT.index(kind)])
    page = drawn.put_anywhere(rng, dirty(rng, DPI, kind), DPI, content(rng))
    assert judge_blank(fed(rng, page), DPI).kind != "blank"


@pytest.mark.parametrize("font", FONTS)
@pytest.mark.parametrize(("look", "points"), [(np.asarray, 8), (drawn.one_bit, 9)])
def test_every_lone_digit_is_kept_even_in_a_corner(font, look, points):
    for digit in "0123456789":
        page = look(put(white(DPI), DPI, printed(digit, points, font), 200, 288))
        assert judge_blank(page, DPI).kind != "blank", digit


@pytest.mark.parametrize("kind", PAGES)
def test_an_ordinary_page_needs_no_review(kind):
    assert judge_blank(PAGES[kind](np.random.default_rng(1))).kind == "content"


@pytest.mark.parametrize("dpi", [DPI, None, 72, 2400, 0, float("nan")])
def test_a_signature_across_a_streak_is_content_whatever_the_file_says_of_its_size(dpi):
    page = white(DPI)
    page[:, 600:604] = 0
    assert judge_blank(page, dpi).kind == "blank"
    page = put(page, DPI, drawn.signature(np.random.default_rng(0)), 90, 200)
    assert judge_blank(page, dpi).kind == "content"


@pytest.mark.parametrize(("rows", "shade"), [(None, 20), (None, 130), (150, 20)])
def test_light_ink_on_dark_paper_or_a_dark_band_is_content(rows, shade):
    page = white(DPI)
    page[:rows] = shade
    assert judge_blank(~put(~page, DPI, printed("Annex", 12), 50, 10), DPI).kind == "content"


@pytest.mark.parametrize("ends", [((0, 0), (1240, 1754)), ((200, 1400), (700, 1400))])
def test_a_page_struck_out_or_with_a_line_to_sign_on_is_doubtful(ends):
    blankness = judge_blank(cv2.line(white(DPI), *ends, 0, 2), DPI)
    assert blankness.kind == "doubtful"
    assert "line" in blankness.reason


def test_pencil_that_a_threshold_broke_up_is_kept():
    rng = np.random.default_rng(0)
    page = drawn.one_bit(put(white(DPI), DPI, drawn.signature(rng) * 2, 60, 90))
    page[rng.random(page.shape) < 0.6] = 255
    assert judge_blank(page, DPI).kind != "blank"


@pytest.mark.parametrize("seed", range(4))
def test_a_mottled_smudge_is_dirt_but_a_digit_as_small_and_pale_is_not(seed):
    rng = np.random.default_rng(seed)
    grains = drawn.blur((rng.random((44, 30)) < 0.012).astype(np.float32), 3)
    smudge = put(white(200), 200, 0.2 * grains / grains.max() + 0.04, 90, 120)
    assert judge_blank(smudge, 200).kind == "blank"
    digit = put(white(200), 200, printed("2358"[seed], 11) * 0.25, 90, 120)
    assert judge_blank(digit, 200).reason.endswith("in the middle")


def test_a_digit_that_runs_together_with_a_word_of_show_through_is_kept():
    words = drawn.blur(printed("\n\n".join(["remembering  " * 4] * 12), 12), 4) * 0.2
    page = put(white(DPI), DPI, words, 20, 30)
    assert judge_blank(page, DPI).kind == "blank"
    assert judge_blank(put(page, DPI, printed("7", 9) * 0.7, 30, 30.9), DPI).kind != "blank"


def test_a_black_page_is_doubtful():
    assert judge_blank(~white(DPI), DPI).reason == "it is dark all over"


@pytest.mark.parametrize("shape", [(1, 1), (2, 3000), (3000, 5), (60, 60), (200, 9000), (600, 500)])
def test_noise_of_any_shape_is_kept_and_holds_no_code(shape):
    noise = np.random.default_rng(0).integers(256, size=shape, dtype=np.uint8)
    noise[0, 0] = 0
    noise.flags.writeable = False
    assert judge_blank(noise, DPI).kind != "blank"
    assert read_barcodes(noise, DPI) == ()
    assert find_patch_code(noise, DPI) is None
