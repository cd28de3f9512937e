"""Which angles are worth a question."""

import numpy as np
import pytest

from ocrmypdf_deskew_vote import PageReport, Settings
from ocrmypdf_deskew_vote.evaluation import drawn
from ocrmypdf_deskew_vote.evaluation.looks import turn
from ocrmypdf_deskew_vote.evaluation.sheet import Sheet
from ocrmypdf_deskew_vote.evaluation.traps import TRAPS
from ocrmypdf_deskew_vote.vision.detection import Detection
from ocrmypdf_deskew_vote.vision.skew_doubt import with_skew_doubt


def rng():
    return np.random.default_rng(3)


def report_of(page, **settings):
    return Detection(page, Settings(**settings)).report(1)


def one_line():
    sheet = Sheet(rng(), 200)
    sheet.text(60, 90, "Page 27 of 143", "sans", 9)
    return sheet.pixels


@pytest.mark.parametrize(
    ("action", "angle", "confidence", "manual", "expected"),
    [
        ("unsure", 3.0, 0.1, False, True),
        ("unsure", 0.2, 0.1, False, False),
        ("turned", 3.0, 0.55, False, True),
        ("turned", 0.3, 0.55, False, False),
        ("turned", 3.0, 0.95, False, False),
        ("turned", 3.0, 0.55, True, False),
        ("straight", 0.0, 0.55, False, False),
        ("blank", 0.0, 0.0, False, False),
    ],
)
def test_only_a_doubt_that_would_show_is_asked(action, angle, confidence, manual, expected):
    fields = {"angle": angle, "confidence": confidence, "manual": manual, "reason": "why"}
    page = with_skew_doubt(PageReport(page=1, action=action, **fields), 0.5, pytest.fail)
    assert bool(page.skew_doubt) is expected
    assert ("skew_guess" in page.model_dump()) is expected


@pytest.mark.parametrize("skew", [0, 0.2, -0.5])
def test_one_level_line_is_no_question(skew):
    page = report_of(turn(one_line(), skew))
    assert (page.action, page.skew_doubt) == ("unsure", "")


@pytest.mark.parametrize("turns", [0, 1])
@pytest.mark.parametrize("skew", [-4, 11])
def test_one_crooked_line_is_asked_about_with_its_angle(skew, turns):
    page = report_of(turn(np.rot90(one_line(), turns), skew))
    assert (page.action, bool(page.skew_doubt)) == ("unsure", True)
    assert page.skew_guess == pytest.approx(skew, abs=0.7)


def test_a_page_with_nothing_to_read_is_no_question():
    page = report_of(drawn.clouds(rng(), 900, 1200))
    assert (page.action, page.skew_doubt) == ("unsure", "")


def test_parts_at_different_angles_are_a_question():
    assert "different angles" in report_of(TRAPS["receipts"](rng())).skew_doubt


@pytest.mark.parametrize(("skew", "asked"), [(0.2, False), (3, True)])
def test_a_strict_setting_asks_only_about_crooked_pages(skew, asked):
    page = report_of(turn(drawn.note(rng()), skew), min_confidence=1)
    assert (page.action, bool(page.skew_doubt)) == ("unsure", asked)
