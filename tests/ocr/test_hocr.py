"""Reading Tesseract's hOCR, and finding where its words have spaces between them."""

import pytest

from ocrmypdf_deskew_vote.model.geometry import Box
from ocrmypdf_deskew_vote.ocr.readers.hocr import parse_hocr
from ocrmypdf_deskew_vote.ocr.words import Line, Word
from tests.ocr.layer.lines import drawn, read


def page(words, facts="baseline 0 -5", *, step=60, direction="ltr"):
    """The page's element alone, with one line of words that are 40 pixels wide."""
    spans = "\n".join(
        f"<span class='ocrx_word' title='bbox {step * n} 0 {step * n + 40} 50; x_wconf 90'>{word}"
        "</span>"
        for n, word in enumerate(words.split(" "))
    )
    line = f"<span class='ocr_line' title='bbox 0 0 400 50; {facts}'>{spans}</span>"
    return f"<div class='ocr_page'><p class='ocr_par' dir='{direction}'>{line}</p></div>"


def test_a_line_has_its_words_and_its_baseline():
    words = Word("a&b", Box(0, 0, 40, 50), 0.9), Word("c", Box(60, 0, 100, 50), 0.9)
    hocr = page("a&amp;b <em>c</em>", "baseline 0.01 -5")
    assert parse_hocr(hocr, "a&b c\n") == (Line(words, (0.01, 45)),)


@pytest.mark.parametrize(
    ("words", "text"),
    [
        ("感谢 您 的 支持", "感谢您的支持"),
        ("姓名 张 三", "姓名 张三"),
        ("を PDF で Linux 系统", "をPDFで Linux 系统"),
        ("수 도 는 서 울 2024 년", "수도는 서울 2024년"),
    ],
)
def test_the_plain_text_says_where_the_spaces_are(words, text):
    assert parse_hocr(page(words), f"another line\n\n{text}\n\f")[0].text == text


def test_a_space_between_chinese_characters_that_touch_is_not_believed():
    assert parse_hocr(page("感 谢", step=42), "感 谢")[0].text == "感谢"


def test_scripts_decide_where_the_plain_text_lacks_the_line():
    assert parse_hocr(page("感 谢 two words"), "")[0].text == "感谢 two words"


def test_right_to_left_words_keep_spaces_that_the_plain_text_loses():
    marked = "\u200f" + "תודה רבה" + "\u200e"
    (line,) = parse_hocr(page(marked, direction="rtl"), " תודהרבה")
    assert (line.text, line.right_to_left) == ("תודה רבה", True)


def test_thai_marks_go_with_their_letters_and_are_spelled_as_typed():
    letters = "\u0e2a \u0e4d \u0e32 \u0e17 \u0e35 \u0e48"
    (line,) = parse_hocr(page(letters), letters.replace(" ", ""))
    assert [word.text for word in line.words] == ["สำ", "ที่"]
    assert line.words[0].box == Box(0, 0, 160, 50)


def test_control_characters_and_empty_words_are_dropped():
    assert parse_hocr(page("a\x01b \x0b c\ufffe\x7f"), "a\x01b c")[0].text == "ab c"
    assert parse_hocr(page("\x02 \x7f"), "") == ()


@pytest.mark.parametrize(
    ("facts", "rotation"),
    [("textangle 90", 90), ("textangle 180", 180), ("baseline 249.5 -748.5", 270), ("", 270)],
)
def test_a_line_that_is_not_level_has_a_rotation_and_no_baseline(facts, rotation):
    (line,) = parse_hocr(page("縦", facts), "縦")
    assert (line.rotation, line.baseline) == (rotation, None)


@pytest.mark.parametrize(
    "setting", ["hocr_char_boxes=1", "lstm_choice_mode=1", "lstm_choice_mode=2"]
)
def test_details_that_a_config_adds_leave_the_words_alone(tmp_path, setting):
    text = read(drawn(["Thank you kindly"]), tmp_path, "eng", "-c", setting)
    assert [line.text for line in text.lines] == ["Thank you kindly"]
