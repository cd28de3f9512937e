"""Which way is up, through `detect_skew`."""

import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from ocrmypdf_deskew_vote import Settings, Verdict, detect_skew
from ocrmypdf_deskew_vote.evaluation import drawn
from ocrmypdf_deskew_vote.evaluation.looks import LOOKS, turn
from ocrmypdf_deskew_vote.evaluation.sheet import Sheet
from ocrmypdf_deskew_vote.evaluation.traps import TRAPS
from ocrmypdf_deskew_vote.vision.detection import Detection
from ocrmypdf_deskew_vote.vision.orientation.voters import osd, reading, shapes
from tests.scans import SKEWSET, needs_skewset
from tests.vision.orientation import two_directions

ORIENT = Settings(orient=True)
DEJAVU = Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf")
WORDS = {
    "greek": "το τιμολόγιο θα πληρωθεί εντός τριάντα ημερών από την παραλαβή",
    "cyrillic": "просим оплатить счёт в течение тридцати дней после получения товара",
    "hebrew": "נא לשלם את החשבונית בתוך שלושים יום ממועד קבלת הסחורה במשרד",
    "arabic": "يرجى دفع الفاتورة خلال ثلاثين يوما من تاريخ استلام البضاعة",
    "capitals": "PLEASE PAY THIS INVOICE WITHIN THIRTY DAYS OF DELIVERY",
    "figures": "1,204.57 37.25 4417 23/04/2031 75.14 5,372 142",
}
JAPANESE = "請求書は商品の到着後三十日以内にお支払いくださいますようお願い申し上げます"


def rng(seed=12):
    return np.random.default_rng(seed)


def needing(rotation, page):
    return np.rot90(page, rotation // 90)


def outcome(page):
    verdict = detect_skew(page, ORIENT)
    return verdict.rotation, verdict.rotation_doubt


def written(words):
    page, font = Image.new("L", (1200, 1500), 255), ImageFont.truetype(DEJAVU, 26)
    choose = rng().choice
    for y in range(150, 700, 44):
        ImageDraw.Draw(page).text((120, y), " ".join(choose(words.split(), 7)), 0, font)
    return np.array(page)


@pytest.fixture
def no_tesseract(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
@pytest.mark.parametrize("kind", ["letter", "table", "form", "typewritten", "receipt-on-bed"])
def test_pages_are_put_right_without_tesseract(no_tesseract, kind, rotation):
    verdict = detect_skew(turn(needing(rotation, drawn.PAGES[kind](rng())), 3), ORIENT)
    assert (verdict.rotation, verdict.rotation_doubt) == (rotation, "")
    assert verdict.angle == pytest.approx(3, abs=0.2)


@pytest.mark.parametrize(("seed", "look"), list(enumerate(LOOKS)))
def test_any_look_and_skew(seed, look):
    chance = rng(seed)
    rotation, skew = 90 * int(chance.integers(1, 4)), chance.uniform(-40, 40)
    assert outcome(needing(rotation, LOOKS[look](drawn.letter(chance), skew, chance))) == (
        rotation,
        "",
    )


@pytest.mark.parametrize("script", WORDS)
def test_other_scripts(script):
    page = written(WORDS[script])
    assert [outcome(needing(rotation, page))[0] for rotation in (0, 90, 180)] == [0, 90, 180]


@pytest.mark.parametrize("in_columns", [False, True])
def test_japanese_is_upright_when_its_characters_are(in_columns):
    ask = ["fc-list", ":lang=ja", "--format=%{file}\n"]
    fonts = shutil.which(ask[0]) and subprocess.check_output(ask, text=True).splitlines()
    if not fonts:
        pytest.skip("no Japanese font is installed")
    page, font = Image.new("L", (1200, 1500), 255), ImageFont.truetype(min(fonts), 30)
    for line in range(14):
        for index, sign in enumerate((JAPANESE * 2)[line * 2 :][:28]):
            place = 150 + 31 * index, 150 + 52 * line
            ImageDraw.Draw(page).text(place[::-1] if in_columns else place, sign, 0, font)
    assert [outcome(needing(rotation, np.array(page)))[0] for rotation in (0, 90)] == [0, 90]


def test_a_date_alone_is_enough_and_is_not_blank():
    sheet = Sheet(rng(), 200)
    sheet.text(20, 15, "Page 27 of 143     Printed 14/03/2031", "sans", 9)
    verdict = detect_skew(turn(needing(180, sheet.pixels), 2), ORIENT)
    assert (verdict.rotation, verdict.blank) == (180, False)


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
def test_the_body_decides_under_a_fax_header(rotation):
    body = drawn.note(rng()) if rotation % 180 == 0 else drawn.table(rng())[:1600]
    assert outcome(two_directions.faxed(rng(), needing(rotation, body))) == (rotation, "")


@pytest.mark.parametrize(("seed", "rows", "tables"), [(4, 1, 1), (1, 4, 1), (2, 20, 1), (3, 4, 2)])
def test_the_rows_decide_however_many_words_the_column_heads_have(seed, rows, tables):
    page = two_directions.column_heads(rng(seed), rows, tables)
    found = [outcome(needing(rotation, page)) for rotation in (0, 90, 270)]
    assert found == [(0, ""), (90, ""), (270, "")]


def test_a_table_too_small_to_tell_is_never_left_sideways_in_silence():
    page = two_directions.column_heads(rng(0), rows=1, tables=1)
    rotation, doubt = outcome(needing(270, page))
    assert rotation == 270 or "two directions" in doubt


def sideways_words(lines, width):
    """A block of lines that read from the bottom to the top."""
    block = Sheet(rng(), 200, (width, 10 * lines))
    for line in range(lines):
        block.text(1, 10 * line + 2, block.words(width // 16), "sans", 10)
    return np.rot90(block.pixels)


@pytest.mark.parametrize(
    ("lines", "width", "place"),
    [(1, 150, (4, 70)), (3, 70, (150, 110)), (14, 40, (40, 170))],
    ids=["a credit in the margin", "a stamp", "the labels of a chart"],
)
def test_an_upright_title_is_not_turned_for_a_little_sideways_text(lines, width, place):
    sheet = Sheet(rng(), 200)
    sheet.text(70, 50, "Sales by region", "sans", 14)
    sheet.paste(*place, sideways_words(lines, width))
    assert outcome(sheet.pixels)[0] == 0


def test_two_parts_of_equal_right_are_left_for_review():
    text = drawn.columns(rng())[200:1300, 200:1300]
    verdict = detect_skew(
        np.pad(np.vstack([text[:700], needing(90, text)]), 200, "maximum"), ORIENT
    )
    assert (verdict.rotation, verdict.rotation_guess) == (0, 90)
    assert "two directions" in verdict.rotation_doubt


def test_words_in_a_frame_are_read():
    sheet = Sheet(rng(), 200)
    sheet.box(80, 200, 190, 213)
    sheet.text(83, 202, "Signed for the tenant on Friday", "sans", 9)
    sheet.text(83, 206, "Reference 2041 of the contract", "sans", 9)
    assert outcome(needing(180, sheet.pixels)) == (180, "")


def test_print_that_has_broken_into_dots_gets_a_second_look():
    sheet = Sheet(rng(), 200)
    sheet.text(30, 40, "END OF REPORT   Friday 12 January", "mono", 12)
    dots = (rng().random(sheet.pixels.shape) < 0.32) & (sheet.pixels < 128)
    assert outcome(needing(90, np.where(dots, 0, 255).astype(np.uint8))) == (90, "")


@pytest.mark.parametrize("rotation", [90, 180, 270])
def test_a_number_stamped_along_the_side_does_not_hold_a_letter_back(rotation):
    stamp = Sheet(rng(), 200, (32, 8))
    stamp.text(1, 1, "2047315724", "bold", 11)
    sheet = Sheet(rng(), 200)
    sheet.paste(0, 0, drawn.letter(rng()))
    sheet.paste(196, 220, np.rot90(stamp.pixels))
    assert outcome(needing(rotation, sheet.pixels)) == (rotation, "")


def test_a_page_that_is_half_upside_down_is_not_turned():
    text = drawn.columns(rng())[200:]
    verdict = detect_skew(np.vstack([text[:800], needing(180, text[:1200])]), ORIENT)
    assert (verdict.rotation, verdict.rotation_guess) == (0, 180)
    assert "do not agree" in verdict.rotation_doubt


@pytest.mark.parametrize("draw", [drawn.score, *TRAPS.values()], ids=lambda draw: draw.__name__)
def test_what_is_upright_or_has_no_text_is_neither_turned_nor_doubted(draw):
    assert outcome(draw(rng())) == (0, "")


@needs_skewset
def test_no_photograph_is_turned_or_doubted_however_it_lies():
    photographs = [np.array(Image.open(file)) for file in (SKEWSET / "scikit-image").iterdir()]
    assert {outcome(needing(way, each)) for each in photographs for way in (0, 90, 180)} == {
        (0, "")
    }


@needs_skewset
@pytest.mark.parametrize("folder", ["japanese", "handwriting", "music", "tesseract-test"])
def test_real_upright_pages_that_mislead_are_not_turned(folder):
    files = [file for file in (SKEWSET / folder).iterdir() if file.suffix != ".pdf"]
    assert {outcome(file)[0] for file in files} == {0}


@pytest.mark.parametrize("shape", [(1, 1), (3, 40_000), (40_000, 30), (9, 9), (60, 60)])
def test_odd_sizes(shape):
    assert outcome(rng().integers(0, 256, shape, np.uint8)) == (0, "")


def test_it_is_off_by_default():
    assert detect_skew(needing(180, drawn.letter(rng()))).rotation == 0


def test_threads_do_not_mix_pages_up():
    page, rotations = drawn.note(rng()), [0, 90, 180, 270] * 2
    with ThreadPoolExecutor(4) as pool:
        found = pool.map(lambda rotation: outcome(needing(rotation, page))[0], rotations)
    assert list(found) == rotations


def election(rotation, languages=()):
    detection = Detection(turn(needing(rotation, drawn.note(rng())), 8), ORIENT, languages)
    return detection.rotation_election(Verdict(8, 1, trusted=True))


@pytest.mark.parametrize("rotation", [90, 180, 270])
@pytest.mark.parametrize("voter", [shapes.NAME, reading.NAME, osd.NAME])
def test_each_voter_alone(voter, rotation):
    vote = election(rotation).vote(voter)
    assert vote.rotation == rotation
    assert vote.confidence > 0.5


@pytest.mark.parametrize("rotation", [0, 180])
def test_a_clear_page_costs_no_tesseract(rotation):
    assert [vote.voter for vote in election(rotation).decide().votes] == [shapes.NAME]


@pytest.mark.parametrize("voter", [reading.NAME, osd.NAME])
@pytest.mark.parametrize("missing", ["PATH", "TESSDATA_PREFIX"])
def test_a_voter_abstains_without_tesseract_or_its_data(monkeypatch, tmp_path, voter, missing):
    monkeypatch.setenv(missing, str(tmp_path))
    assert election(180).vote(voter).confidence == 0


def test_lines_are_read_in_the_jobs_languages():
    assert election(180, ["no_such_language"]).vote(reading.NAME).confidence == 0
    assert election(180, ["no_such_language", "eng"]).vote(reading.NAME).rotation == 180


def test_tesseract_settles_a_word_that_is_otherwise_left_for_review(monkeypatch, tmp_path):
    sheet = Sheet(rng(), 200)
    sheet.text(60, 100, "Appendix", "serif", 14)
    page = needing(180, sheet.pixels)
    assert outcome(page) == (180, "")
    monkeypatch.setenv("PATH", str(tmp_path))
    verdict = detect_skew(page, ORIENT)
    assert (verdict.rotation, verdict.rotation_guess) == (0, 180)
    assert "upside down" in verdict.rotation_doubt
