"""One reading out of two."""

import random

import pytest

from ocrmypdf_deskew_vote.model.geometry import Box
from ocrmypdf_deskew_vote.ocr.readers.doubts import without_specks
from ocrmypdf_deskew_vote.ocr.readers.merging import merge
from ocrmypdf_deskew_vote.ocr.words import Line, Word


def line(text, confidence, reader="tesseract", *, x=0, y=0):
    """Each letter and each space is 10 pixels wide."""
    words = []
    for each in text.split(" "):
        words += [Word(each, Box(x, y, x + 10 * len(each), y + 14), confidence, reader)] * bool(
            each
        )
        x += 10 * len(each) + 10
    return Line(tuple(words))


def texts(lines):
    return [each.text for each in lines]


@pytest.mark.parametrize(
    ("first", "sure", "second", "surer", "expected"),
    [
        ("lnvoice", 0.4, "Invoice", 0.98, "Invoice"),
        ("Invoice", 0.95, "lnvoice", 0.6, "Invoice"),
        ("due date", 0.8, "duedate", 0.99, "due date"),
        ("duedate", 0.96, "due date", 0.8, "due date"),
        ("Müller", 0.7, "Muller", 0.99, "Müller"),
        ("Muller", 0.96, "Müller", 0.8, "Müller"),
        ("reference", 0.8, "ref", 0.99, "reference"),
    ],
)
def test_the_better_of_two_rivals_stays(first, sure, second, surer, expected):
    assert texts(merge([line(first, sure)], [line(second, surer, "rapidocr")])) == [expected]


@pytest.mark.parametrize("shift", [-12, -7, 7, 12])
@pytest.mark.parametrize("sure", [0.6, 0.99])
def test_chinese_is_not_doubled_where_tesseracts_boxes_are_off(shift, sure):
    def characters(text, confidences, reader, x):
        boxes = (Box(x + 20 * at, 0, x + 20 * at + 8 + 12 * (x == 20), 20) for at in range(9))
        parts = zip(text, boxes, confidences, strict=False)
        return [Line(tuple(Word(*each, reader, joins_next=True) for each in parts))]

    first = characters(
        "感谢您的支特", [sure, 0.99, sure, 0.99, sure, sure], "tesseract", 20 + shift
    )
    second = characters("感谢您的支持", [0.9] * 6, "rapidocr", 20)
    assert texts(merge(first, second)) == ["感谢您的支持" if sure < 0.9 else "感谢您的支特"]


def test_print_that_was_passed_over_takes_its_place_in_the_order_of_reading():
    first = [line("Dear", 0.9), line("Yours", 0.9, y=60)]
    second = [
        line("thank you", 0.9, "rapidocr", y=30),
        line("Sir", 0.9, "rapidocr", x=50),
        line("guess", 0.3, "rapidocr", y=90),
        line("....", 0.99, "rapidocr", y=120),
    ]
    assert texts(merge(first, second)) == ["Dear Sir", "thank you", "Yours"]
    assert texts(merge([], second[:2])) == ["Sir", "thank you"]


@pytest.mark.parametrize("seed", range(20))
def test_each_place_has_its_word_once_whoever_has_read_it(seed):
    chance, readings, wanted = random.Random(seed), ([], []), []
    for row in range(6):
        for column in range(4):
            wanted.append(Box(300 * column, 25 * row, 300 * column + 50, 25 * row + 14))
            for index in chance.choice([[0], [1], [0, 1]]):
                text, reader = "".join(chance.choices("abc", k=5)), ("tesseract", "rapidocr")[index]
                x, y = wanted[-1].x0, wanted[-1].y0
                readings[index].append(line(text, chance.uniform(0.7, 1), reader, x=x, y=y))
    boxes = [word.box for each in merge(*readings) for word in each.words]
    assert sorted(boxes) == sorted(wanted)


def test_only_unsure_letters_by_themselves_are_specks():
    words = [
        *line("total", 0.9).words,
        *line("due", 0.2, x=60).words,
        *line("ae", 0.2, x=300).words,
        *line("4.50", 0.2, x=500).words,
    ]
    kept = without_specks([Line(tuple(words)), line("ss", 0.1, y=30)], 14)
    assert texts(kept) == ["total due 4.50"]
