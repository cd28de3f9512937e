"""The forms of a page's text other than our own PDF."""

from dataclasses import replace

import pytest
from ocrmypdf.hocrtransform import HocrParser

from ocrmypdf_deskew_vote.ocr.layer.plain_text import plain_text
from ocrmypdf_deskew_vote.ocr.layer.tree import as_tree
from ocrmypdf_deskew_vote.ocr.words import PageText
from tests.ocr.layer.lines import SIZE, drawn, read, set_line


def test_both_are_what_tesseract_and_ocrmypdf_make_themselves(tmp_path):
    text = read(drawn(["Thank you for your support,", "and pay by Friday."]), tmp_path)
    assert plain_text(text) == (tmp_path / "read.txt").read_text().removesuffix("\f")
    ours, theirs = as_tree(text, 300, 0), HocrParser(tmp_path / "read.hocr").parse()
    assert (ours.bbox, ours.dpi, ours.page_number) == (theirs.bbox, 300, 0)
    assert len(ours.children) == len(theirs.children)
    assert len(ours.lines) == 2
    for line, expected in zip(ours.lines, theirs.lines, strict=True):
        assert (line.bbox, line.children) == (expected.bbox, expected.children)
        assert line.baseline.slope == expected.baseline.slope
        assert line.baseline.intercept == pytest.approx(expected.baseline.intercept)


def test_the_tree_makes_one_word_of_joined_words():
    line = set_line("感谢|您 Linux")
    first, second = as_tree(PageText((line,), SIZE), 300, 0).words
    assert (first.text, second.text) == ("感谢您", "Linux")
    assert (first.bbox.left, first.bbox.right) == (line.words[0].box.x0, line.words[1].box.x1)


def test_the_tree_keeps_turn_and_direction():
    lines = replace(set_line("up"), rotation=90), set_line("שלום", right_to_left=True)
    turned, backward = as_tree(PageText(lines, SIZE), 300, 0).lines
    assert (turned.textangle, turned.baseline, turned.direction) == (90, None, "ltr")
    assert (backward.textangle, backward.direction) == (None, "rtl")


def test_an_empty_line_parts_paragraphs():
    lines = set_line("a b"), set_line("感|谢"), replace(set_line("c"), paragraph=1)
    assert plain_text(PageText(lines, SIZE)) == "a b\n感谢\n\nc\n"
    assert plain_text(PageText((), SIZE)) == ""
