"""Cards, slides, maps, plates, short forms and sheared tables, and what only looks like them."""

import cv2
import numpy as np
import pytest

from ocrmypdf_deskew_vote import Settings, detect_skew
from ocrmypdf_deskew_vote.evaluation import drawn
from ocrmypdf_deskew_vote.evaluation.looks import LOOKS, grain, turn
from ocrmypdf_deskew_vote.evaluation.sheet import Sheet
from tests.scans import SKEWSET, needs_skewset
from tests.vision.skew import figures
from tests.vision.skew.pages import rng

SKEWS = (0, 0.6, -0.65, 1.7, -4.4, 11.3, -23.8, 38.1)
SCANNERS = ("plain", "dark-bed", "streaks", "bitonal", "negative")


def on_bed(image, skew):
    return grain(np.pad(turn(image, skew, 40), 30, constant_values=40), rng(), 3)


@pytest.mark.parametrize("kind", figures.FIGURES)
def test_three_quarters_are_answered_and_none_wrongly(kind):
    answered = 0
    for seed, skew in enumerate(SKEWS, 70):
        look = LOOKS[SCANNERS[seed % len(SCANNERS)]]
        verdict = detect_skew(look(figures.FIGURES[kind](rng(seed)), skew, rng(seed)))
        if verdict.trusted:
            answered += 1
            assert verdict.angle == pytest.approx(skew, abs=0.2), seed
    assert answered >= 0.75 * len(SKEWS)


@pytest.mark.parametrize("shear", [-3.4, -1.1, 0.5, 2.4])
def test_in_a_sheared_table_the_text_decides(shear):
    table = figures.sheared_table(rng(), shear)
    for skew, quarters in ((0, 0), (5, 0), (-12, 1)):
        verdict = detect_skew(np.rot90(turn(table, skew), quarters))
        assert (verdict.trusted, verdict.angle) == (True, pytest.approx(skew, abs=0.05))


def test_a_frame_outranks_the_edge_of_its_sheet():
    verdict = detect_skew(on_bed(turn(figures.map_(rng()), 1.5), -6))
    assert (verdict.trusted, verdict.angle) == (True, pytest.approx(-4.5, abs=0.1))


def test_a_level_word_on_a_crooked_sheet_is_left_alone():
    word, sheet = Sheet(rng(), drawn.DPI, (50, 15)), Sheet(rng(), drawn.DPI)
    word.text(3, 3, "Cancelled", "sans", 14)
    sheet.paste(70, 120, turn(word.pixels, -2))
    assert not detect_skew(on_bed(sheet.pixels, 2)).trusted


@pytest.mark.parametrize("size", [(45, 35), (110, 90)])
def test_one_crooked_picture_among_others_is_no_outline(size):
    random = rng()
    sheet = Sheet(random, 120)
    for y, skew in ((10, 7), (150, -4)):
        sheet.paste(30, y, turn(figures.picture(random, sheet, *size), skew, 255))
    assert not detect_skew(sheet.pixels).trusted


def test_a_crooked_window_in_a_photograph_is_no_outline():
    scene = drawn.clouds(rng(), 1000, 1300)
    scene[:] = np.where(cv2.Canny(scene // 32 * 32, 20, 40) > 0, 20, scene)
    corners = cv2.boxPoints(((650, 500), (600, 450), 6)).astype(np.int32)
    cv2.polylines(scene, [corners], True, 10, 4, cv2.LINE_AA)
    assert not detect_skew(scene).trusted


@pytest.mark.parametrize("limit", [{"max_angle": 5}, {"min_confidence": 0.95}])
def test_the_limits_hold_for_an_outline(limit):
    verdict = detect_skew(turn(figures.map_(rng()), 7), Settings(**limit))
    assert (verdict.trusted, verdict.angle) == (False, pytest.approx(7, abs=0.1))


def test_a_single_detector_keeps_its_own_angle_on_a_figure():
    verdict = detect_skew(turn(figures.map_(rng()), 7), Settings(detectors="fourier"))
    assert verdict.trusted
    assert verdict.angle == verdict.votes[0].angle


@needs_skewset
def test_real_figures():
    folder = SKEWSET.parent / "misses"
    rows = [row.split("\t") for row in (folder / "pages.tsv").read_text().splitlines()[1:]]
    assert rows
    for name, _, _, skew in rows:
        verdict = detect_skew(turn(cv2.imread(str(folder / name), cv2.IMREAD_GRAYSCALE), 5))
        assert (verdict.trusted, verdict.angle) == (True, pytest.approx(5 + float(skew), abs=0.4))


@needs_skewset
@pytest.mark.parametrize("skew", [0, 0.2, 0.4, -0.4])
def test_a_slight_skew_of_few_words_in_a_level_frame_is_left_to_a_person(skew):
    chart = cv2.imread(str(SKEWSET / "tobacco800/wfg55f00_2.tif"), cv2.IMREAD_GRAYSCALE)
    verdict = detect_skew(turn(chart, skew))
    assert not verdict.trusted or abs(verdict.angle - skew) < abs(skew) + 0.3
