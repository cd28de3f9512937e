"""The default vote on every kind of page, and on those that it must leave alone."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from ocrmypdf_deskew_vote import Settings, detect_skew
from ocrmypdf_deskew_vote.evaluation import drawn, traps
from ocrmypdf_deskew_vote.evaluation.looks import LOOKS, turn
from ocrmypdf_deskew_vote.evaluation.sheet import Sheet
from tests.scans import SKEWSET, needs_skewset
from tests.vision.skew.pages import page, rng

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=10)
kinds = st.sampled_from(["letter", "columns", "table", "typewritten", "score", "drawing"])
skews = st.floats(-22, 22)


def skew_of(image):
    verdict = detect_skew(image)
    assert verdict.trusted, verdict.reason
    return verdict.angle


@pytest.mark.parametrize("kind", drawn.PAGES)
def test_every_kind_of_page(kind):
    assert abs(skew_of(page(kind))) < Settings().min_angle
    for skew in (1.3, -27.4):
        assert skew_of(turn(page(kind), skew)) == pytest.approx(skew, abs=0.1)


@pytest.mark.parametrize("kind", ["letter", "note"])
@pytest.mark.parametrize("look", LOOKS)
def test_it_follows_the_text_whatever_the_scanner_adds(look, kind):
    for skew in (0.8, -5.2):
        assert skew_of(LOOKS[look](page(kind), skew, rng())) == pytest.approx(skew, abs=0.1)


@pytest.mark.parametrize("skew", [0, 0.6, -12])
def test_narrow_columns_whose_lines_do_not_meet(skew):
    sheet = Sheet(rng(), drawn.DPI)
    for column in range(5):
        sheet.paragraph(12 + 37 * column, 25 + 0.5 * column, 32, 55, points=8)
    assert skew_of(turn(sheet.pixels, skew)) == pytest.approx(skew, abs=0.1)


def test_a_crooked_stamp_does_not_tilt_a_straight_page():
    stamp = Sheet(rng(), drawn.DPI, (70, 25))
    stamp.box(1, 1, 69, 24, 0.8)
    stamp.text(5, 5, "RECEIVED", "bold", 30)
    ink, stamped = turn(stamp.pixels, 12), page("note").copy()
    stamped[60 : 60 + ink.shape[0], 900 : 900 + ink.shape[1]] = ink
    assert abs(skew_of(stamped)) < Settings().min_angle


def test_a_small_receipt_on_a_bed_at_600_dpi():
    assert skew_of(turn(drawn.receipt_on_bed(rng(), 600), 11.7)) == pytest.approx(11.7, abs=0.1)


def test_two_short_lines_are_enough_on_a_clean_sheet():
    sheet = Sheet(rng(), drawn.DPI)
    sheet.text(30, 80, "Received with thanks on Friday", points=10)
    sheet.text(30, 85, "Payment follows within ten days", points=10)
    assert skew_of(turn(sheet.pixels, -9)) == pytest.approx(-9, abs=0.15)


def test_one_small_word_is_neither_trusted_nor_blank():
    sheet = Sheet(rng(), drawn.DPI)
    sheet.text(90, 140, "Cancelled", "sans", 8)
    verdict = detect_skew(sheet.pixels)
    assert not verdict.trusted
    assert not verdict.blank


@pytest.mark.parametrize("trap", traps.TRAPS)
def test_what_has_no_skew_is_left_alone(trap):
    verdicts = [detect_skew(traps.TRAPS[trap](rng(seed))) for seed in range(70, 78)]
    for verdict in verdicts:
        assert not verdict.trusted
        assert verdict.confidence == 0
        assert verdict.reason
    # Among a thousand specks, two may touch and pass for a letter. Such a page is kept.
    expected = {"landscape": [0], "receipts": [0], "speckled": [7, 8]}.get(trap, [8])
    assert sum(verdict.blank for verdict in verdicts) in expected


@needs_skewset
def test_no_real_photograph_is_trusted():
    photographs = list((SKEWSET / "scikit-image").iterdir())
    assert photographs
    assert [path.name for path in photographs if detect_skew(Image.open(path)).trusted] == []


@pytest.mark.parametrize("limit", [{"max_angle": 5}, {"min_confidence": 1}])
def test_past_a_limit_the_angle_is_given_but_not_trusted(limit):
    verdict = detect_skew(turn(page(), 7), Settings(**limit))
    assert not verdict.trusted
    assert verdict.angle == pytest.approx(7, abs=0.05)


@seeded
@given(kinds, skews, skews)
def test_turning_a_page_moves_the_answer_as_far(kind, skew, more):
    image = turn(page(kind), skew)
    assert skew_of(turn(image, more)) - skew_of(image) == pytest.approx(more, abs=0.06)


@seeded
@given(kinds, skews)
def test_mirroring_negates_and_inverting_or_a_quarter_turn_changes_nothing(kind, skew):
    image = turn(page(kind), 2 * skew)
    same = pytest.approx(skew_of(image), abs=0.04)
    assert -skew_of(np.fliplr(image)) == same
    assert skew_of(~image) == same
    assert skew_of(np.rot90(image)) == same
