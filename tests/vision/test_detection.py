"""The steps on one page together, a person's answers, and the report that they make."""

import numpy as np
import pytest

from ocrmypdf_deskew_vote import DeskewError, PageReport, Report, Settings, detect_skew
from ocrmypdf_deskew_vote.evaluation import drawn, traps
from ocrmypdf_deskew_vote.evaluation.looks import turn
from ocrmypdf_deskew_vote.evaluation.sheet import Sheet
from ocrmypdf_deskew_vote.model.answers import Answers
from ocrmypdf_deskew_vote.vision.detection import Detection

FIRST_REPORT = """{"version": 1, "pages": [{"page": 1, "action": "turned", "angle": 2.0,
"confidence": 1.0, "matrix": [1, 0, 0, 1, 0, 0], "votes": [], "manual": true, "reason": ""}]}"""


def rng():
    return np.random.default_rng(3)


@pytest.fixture(scope="module")
def upside_down():
    return turn(np.rot90(drawn.letter(rng()), 2), 4)


@pytest.mark.parametrize(
    ("orient", "skew", "rotation", "expected"),
    [
        (True, None, None, (4, 180)),
        (True, 4.0, None, (4, 180)),
        (True, None, 0, (4, 0)),
        (False, None, 90, (4, 90)),
        (False, 1.0, None, (1, 0)),
        (True, 94.0, None, (94, 90)),
    ],
)
def test_an_answer_replaces_its_own_vote_only(upside_down, orient, skew, rotation, expected):
    report = Detection(upside_down, Settings(orient=orient)).report(1, skew, rotation)
    assert (round(report.angle), report.rotation) == expected
    assert (report.action, report.manual) == ("turned", skew is not None)


def test_rotations_for_pages():
    settings = Settings(rotation=["2,4-:90", "180°", "5: −90", "3:360"])
    answers = Answers((), 6, settings.rotation)
    assert [answers.rotation_of(page) for page in range(1, 7)] == [180, 90, 0, 90, 270, 90]
    assert (answers.names_rotation(1), answers.names_rotation(2)) == (False, True)
    assert answers.skew_of(2) is None
    with pytest.raises(DeskewError, match="a rotation is given for page 5, but the last page is 4"):
        Answers((), 4, settings.rotation)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("45", "no quarter"), ("nan", "no quarter"), ("left", "DEGREES"), ("0:90", "count from 1")],
)
def test_a_bad_rotation_names_the_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        Settings(rotation=text)


def test_a_report_without_rotations_loads():
    (page,) = Report.model_validate_json(FIRST_REPORT).pages
    assert (page.rotation, page.rotation_doubt, page.rotation_guess) == (0, "", 0)
    assert str(page) == "page 1: skew +2.00°, given, turned"


@pytest.mark.parametrize(
    ("fields", "ending"),
    [
        ({"rotation": 270}, "straight; rotation 270° clockwise"),
        ({"rotation_doubt": "why"}, "straight; not rotated (why)"),
        ({"matrix": (1, 0, 0, 1, -20, -30)}, "straight, cropped to the sheet"),
    ],
)
def test_a_page_in_words(fields, ending):
    assert str(PageReport(page=1, action="straight", **fields)).endswith(ending)


@pytest.mark.parametrize("text", ["7", "Page 3", "14/03/2031 10:42"])
def test_a_page_with_little_on_it_is_not_blank(text):
    sheet = Sheet(rng(), 200)
    sheet.text(150, 12, text, "sans", 9)
    verdict = detect_skew(sheet.pixels)
    assert not verdict.blank
    assert "blank" not in verdict.reason


@pytest.mark.parametrize("draw", [traps.blank, traps.speckled, traps.punched])
def test_a_page_with_only_dirt_is_blank(draw):
    verdict = detect_skew(draw(rng()), Settings(orient=True))
    assert (verdict.blank, verdict.trusted, verdict.rotation) == (True, False, 0)
