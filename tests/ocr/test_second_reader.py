"""When RapidOCR is asked, and what comes of it."""

import subprocess
import sys

import numpy as np
import pytest
from ocrmypdf.builtin_plugins.tesseract_ocr import TesseractOptions
from PIL import Image

from ocrmypdf_deskew_vote import Settings
from ocrmypdf_deskew_vote.ocr.readers.installed import rapidocr_models
from ocrmypdf_deskew_vote.ocr.readers.tesseract import Tesseract
from ocrmypdf_deskew_vote.ocr.reading import PageReader
from tests.measure import recognised
from tests.ocr.pages import ROWS, TEXT, grey, read, sheet, text_in

pytestmark = pytest.mark.skipif(not rapidocr_models(), reason="RapidOCR is not installed")
BOTH = ("tesseract", "rapidocr")


def blotted():
    pixels = grey(sheet(150)).astype(np.float32)
    noise = np.random.default_rng(0).normal(0, 75, pixels.shape)
    return np.clip(pixels + noise, 0, 255).astype(np.uint8)


def test_a_clean_page_is_left_to_tesseract():
    reading = read(grey(sheet()), second_reader="auto")
    assert (text_in(reading), reading.readers) == (TEXT, ("tesseract",))
    assert reading.confidence > 0.9


def test_a_poor_page_is_read_again_and_each_word_is_there_once():
    alone, both = read(blotted(), 150), read(blotted(), 150, second_reader="auto")
    assert both.readers == BOTH
    assert recognised(text_in(alone), TEXT) < recognised(text_in(both), TEXT) >= 0.9
    assert recognised(TEXT, text_in(both)) >= 0.85
    assert both.confidence > alone.confidence


@pytest.mark.parametrize("pitch", [4.2, 6.5])
def test_a_column_of_digits_is_no_number(monkeypatch, pitch):
    paper, digits = sheet(rows=ROWS[:1]), "372948"
    for row, digit in enumerate(digits):
        paper.text(70, 35 + pitch * row, digit)
    monkeypatch.setattr(Tesseract, "read", lambda *_: ())
    words = text_in(read(grey(paper), second_reader="always")).split()
    assert [word for word in words if word.isdigit()] == list(digits)


def test_always_asks_about_a_clean_page_too_and_doubles_nothing():
    reading = read(grey(sheet()), second_reader="always")
    assert (text_in(reading), reading.readers) == (TEXT, BOTH)


@pytest.mark.parametrize("degrees", [0, 4, 90, 270])
def test_its_words_lie_on_their_ink(monkeypatch, degrees):
    monkeypatch.setattr(Tesseract, "read", lambda *_: ())
    image = sheet(150, ROWS[:2]).image.convert("L")
    pixels = np.asarray(image.rotate(degrees, Image.Resampling.BICUBIC, True, fillcolor=255))
    reading = read(pixels, 150, second_reader="always")
    assert sorted(line.text for line in reading.text.lines) == sorted(ROWS[:2])
    assert {line.rotation for line in reading.text.lines} == {degrees // 90 * 90}
    covered = np.zeros(pixels.shape, bool)
    for word in reading.text.words:
        left, top, right, bottom = map(round, word.box)
        covered[top:bottom, left:right] = True
    assert covered[pixels < 128].mean() > 0.93
    assert covered.sum() < 9 * (pixels < 128).sum()


@pytest.mark.parametrize(
    ("tesseract", "wanted", "asked"),
    [
        (Tesseract(("eng", "deu", "pol")), "auto", True),
        (Tesseract(("chi_tra_vert", "jpn", "script/Latin")), "auto", True),
        (Tesseract(("eng",)), "off", False),
        *((Tesseract(("eng", x)), "always", False) for x in ("rus", "ell", "kor", "ara", "vie")),
        (Tesseract(("my_own_model",)), "doubt", False),
        (Tesseract(("eng",), as_program=True), "auto", False),
        (Tesseract(("eng",), as_program=True), "doubt", True),
        (Tesseract(("eng",), TesseractOptions(config=["digits"])), "auto", False),
        (Tesseract(("eng",), TesseractOptions(pagesegmode=7)), "auto", False),
        (Tesseract(("eng",), TesseractOptions(pagesegmode=6)), "auto", True),
    ],
)
def test_who_may_be_asked(tesseract, wanted, asked):
    assert PageReader(tesseract, Settings(second_reader=wanted)).has_second_reader is asked


def test_it_needs_no_network_reports_to_nobody_and_starts_no_thread():
    script = """
import os, sys, numpy
from ocrmypdf_deskew_vote.ocr.readers import rapidocr
def watch(event, arguments):
    assert not event.startswith("socket."), event
    if event == "import" and arguments[0].startswith("onnxruntime"):
        assert os.environ["ORT_DISABLE_TELEMETRY"] == "1"
sys.addaudithook(watch)
os.environ.pop("ORT_DISABLE_TELEMETRY", None)
threads = os.listdir("/proc/self/task")
rapidocr.load()
rapidocr.read_line(numpy.full((20, 90), 255, numpy.uint8), False)
assert "onnxruntime" in sys.modules and os.listdir("/proc/self/task") == threads
"""
    subprocess.run([sys.executable, "-c", script], check=True)
