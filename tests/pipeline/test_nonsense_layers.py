"""A layer that is no text is replaced, a good one stays, and the page looks as it did."""

import codecs
import shutil

import numpy as np
import pikepdf
import pytest
from pikepdf import Dictionary, Name

from ocrmypdf_deskew_vote import Settings
from ocrmypdf_deskew_vote.model.ocr_options import Ocr
from ocrmypdf_deskew_vote.pdf.survey.extracting import extract_text
from ocrmypdf_deskew_vote.pipeline.request import Request
from ocrmypdf_deskew_vote.pipeline.run import DECIDING, TURNING, run
from ocrmypdf_deskew_vote.pipeline.steps import drop_nonsense as step
from ocrmypdf_deskew_vote.pipeline.work import Work
from tests.measure import recognised, render, text_of
from tests.scans import LINES, ROOT, TEXT, draw, image_streams, open_scans, paragraph, save, scan

SCANNERS = ROOT.parent / "shared" / "failing" / "upside-down-with-layer" / "scan.pdf"
SHIFTED = [codecs.encode(line, "rot13") for line in LINES]
FOOTER = b"BT /F1 10 Tf 20 20 Td (Scanned with Pocketcam) Tj ET"
REPLACED = "the text layer of page 1 was nonsense, and was replaced"
UPRIGHT = ("0",)


def layer(lines=SHIFTED, state=b"3 Tr", more=b""):
    shown = b" ".join(b"(%s) '" % line.encode() for line in lines)
    return b"q BT %s /F1 11 Tf 18 TL 55 297 Td %s %s ET Q" % (state, shown, more)


def with_layers(tmp_path, *contents, skew=0, under=False):
    pdf = open_scans(*(scan(skew) for _ in contents))
    for page, content in enumerate(contents):
        draw(pdf, content, page=page, under=under)
    sheer = Dictionary(ca=0)
    pdf.pages[0].add_resource(sheer, Name.ExtGState, Name.Sheer)
    return save(pdf, tmp_path / "in.pdf")


def cleared(source, rotation=UPRIGHT, **options):
    """Returns the PDF as the step leaves it for OCR, and the notes."""
    before, ocr = source.read_bytes(), Ocr(options, cores=1, megapixels=250)
    with Work(Request((source,), Settings(rotation=rotation), ocr=ocr)) as work:
        run(work, (*DECIDING, *TURNING, step.drop_nonsense))
        output = shutil.copyfile(work.batches[0].path, source.with_name("cleared.pdf"))
    assert source.read_bytes() == before
    return output, work.notes


def finished(source):
    """Returns the result of the whole pipeline, with pages turned upright, and their reports."""
    ocr = Ocr({"optimize": 0}, cores=1, megapixels=250)
    with Work(Request((source,), Settings(orient=True), ocr=ocr)) as work:
        run(work)
        output = shutil.copyfile(work.documents[1], source.with_name(f"{source.stem}-out.pdf"))
    return output, work.report.pages


@pytest.fixture
def readings(monkeypatch):
    """Gets an entry for each page that the step reads."""
    seen, real = [], step.read_lines
    monkeypatch.setattr(step, "read_lines", lambda *given: seen.append(1) or real(*given))
    return seen


def test_a_page_that_was_read_upside_down_gets_its_words_once(tmp_path):
    upside_down = step.read_lines(np.asarray(scan(180)), ("eng",))
    misread = [
        "".join(s for s in line.text if s.isascii() and s not in "()\\") for line in upside_down
    ]
    source = with_layers(tmp_path, layer(misread) + b" " + FOOTER, skew=182)
    once, (page,) = finished(source)
    assert page.rotation == 180
    text = text_of(once)
    assert recognised(text, TEXT) > 0.9
    assert recognised(TEXT + " Scanned with Pocketcam", text) > 0.9
    assert "".join(text.split()).count("Pocketcam") == 1
    assert image_streams(once) == image_streams(source)
    assert text_of(finished(once)[0]) == text


@pytest.mark.skipif(not SCANNERS.is_file(), reason="the failing files are not here")
def test_the_scanners_nonsense_is_replaced(tmp_path):
    output, _ = finished(shutil.copyfile(SCANNERS, tmp_path / "in.pdf"))
    words = text_of(output).split()
    assert len(words) > 20
    assert not set(words) & set(text_of(SCANNERS).split())


@pytest.mark.parametrize(
    ("content", "under", "left"),
    [
        (layer(), False, ""),
        (layer(state=b"/Sheer gs"), False, ""),
        (layer(state=b""), True, ""),
        (layer(more=b"0 Tr (Paid) '"), False, "Paid"),
    ],
    ids=["invisible", "no opacity", "under the image", "a stamp in the next line"],
)
def test_only_hidden_text_goes(tmp_path, content, under, left):
    source = with_layers(tmp_path, content, under=under)
    output, notes = cleared(source)
    assert notes == [REPLACED]
    assert text_of(output).strip() == left
    assert np.array_equal(render(output), render(source))


def test_a_layer_of_spaces_does_not_keep_a_page_from_being_read(tmp_path):
    output, _ = finished(with_layers(tmp_path, layer([" " * 30] * 12)))
    assert recognised(text_of(output), TEXT) > 0.9


def test_a_form_that_another_page_shares_stays_on_that_page(tmp_path):
    with pikepdf.open(with_layers(tmp_path, b"/Layer Do", b"/Layer Do")) as pdf:
        form = pdf.make_stream(layer(), Subtype=Name.Form, BBox=pdf.pages[0].MediaBox)
        pdf.pages[0].add_resource(form, Name.XObject, Name.Layer)
        pdf.pages[1].Resources = pdf.make_indirect(pdf.pages[0].Resources)
        source = save(pdf, tmp_path / "shared.pdf")
    output, notes = cleared(source, pages="1")
    assert notes == [REPLACED]
    assert text_of(output, 1).strip() == ""
    assert text_of(output, 2) == text_of(source, 2) != ""


def test_each_page_is_judged_by_itself(tmp_path, readings):
    spaced = layer([" ".join(line.replace(" ", "")) for line in LINES], b"3 Tr 60 Tz")
    source = with_layers(tmp_path, layer(), paragraph(mode=3), spaced, layer())
    output, notes = cleared(source)
    assert notes == ["the text layers of pages 1 and 4 were nonsense, and were replaced"]
    assert len(readings) == 3
    texts = [text_of(output, page).strip() for page in (1, 2, 3, 4)]
    assert texts == ["", text_of(source, 2).strip(), text_of(source, 3).strip(), ""]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (layer(["Quite another text, which has nothing in common with the page."] * 3), {}),
        (layer(), {"ocr_engine": "none"}),
        (layer(), {"tesseract_timeout": 0}),
        (layer(), {"skip_big": 0.5}),
        (layer(), {"redo_ocr": True}),
    ],
    ids=["other words", "no engine", "no time", "too big", "redo"],
)
def test_the_layer_is_left_without_a_reading(tmp_path, readings, content, options):
    source = with_layers(tmp_path, content)
    output, notes = cleared(source, **options)
    assert (notes, readings, text_of(output)) == ([], [], text_of(source))


@pytest.mark.parametrize(
    ("content", "rotation"),
    [(layer(), ("1:180",)), (layer(more=b"0 Tr (Paid) Tj"), UPRIGHT)],
    ids=["a person turns it upside down", "a stamp would move"],
)
def test_the_layer_is_left_after_a_reading(tmp_path, readings, content, rotation):
    source = with_layers(tmp_path, content)
    output, notes = cleared(source, rotation)
    assert (notes, readings) == ([], [1])
    assert recognised(text_of(output), " ".join(SHIFTED)) > 0.9


def test_a_failure_leaves_the_layer(tmp_path, monkeypatch):
    monkeypatch.setattr(step, "read_lines", lambda *given: 1 / 0)
    source = with_layers(tmp_path, layer())
    output, notes = cleared(source)
    assert (notes, text_of(output)) == ([], text_of(source))


@pytest.mark.parametrize("page_turn", [0, 90, 180, 270])
def test_text_is_upright_if_the_page_is_turned_to_it(tmp_path, page_turn):
    upright = []
    for matrix in (b"1 0 0 1", b"0 1 -1 0", b"-1 0 0 -1", b"0 -1 1 0"):
        pdf = open_scans(scan())
        draw(pdf, b"BT 3 Tr /F1 9 Tf %s 150 150 Tm (some words) Tj ET" % matrix)
        pdf.pages[0].Rotate = page_turn
        upright.append(extract_text(save(pdf, tmp_path / "in.pdf"), 1).upright)
    assert upright == [turn == page_turn for turn in (0, 90, 180, 270)]
