"""End to end: the output is straight, and its words lie on their ink."""

from pathlib import Path

import numpy as np
import pikepdf
import pytest
from PIL import Image, ImageDraw

from tests.measure import ink_under_words, recognised, render, text_of, tilt_of
from tests.plugin.run import PLUGIN, command, ocr
from tests.scans import (
    SKEWSET,
    TEXT,
    draw,
    image_streams,
    needs_skewset,
    open_scans,
    paragraph,
    save,
    scan,
    write_scans,
)

OTHER = Path(__file__).with_name("other_plugin.py")


def assert_straight_and_searchable(path, page=1):
    assert abs(tilt_of(path, page)) < 0.2
    assert recognised(text_of(path, page), TEXT) > 0.9
    assert ink_under_words(path, page) > 0.9


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"deskew": True},
        {"skip_text": True},
        {"redo_ocr": True},
        {"clean": True},
        {"rasterizer": "ghostscript"},
        {"pdf_renderer": "sandwich"},
        {"deskew_vote_canvas": "expand"},
        {"deskew_vote_canvas": "expand", "pdf_renderer": "sandwich"},
    ],
    ids=str,
)
def test_lossless_modes(tmp_path, options):
    source = write_scans(tmp_path / "in.pdf", scan(17, "1", 300))
    before = source.read_bytes()
    output, _ = ocr(source, optimize=0, **options)
    assert_straight_and_searchable(output)
    assert image_streams(output) == image_streams(source)
    assert source.read_bytes() == before


@pytest.mark.parametrize(
    "options",
    [
        {"force_ocr": True},
        {"force_ocr": True, "rasterizer": "ghostscript"},
        {"force_ocr": True, "deskew_vote_canvas": "expand"},
        {"clean_final": True},
    ],
    ids=str,
)
def test_a_one_bit_raster_that_becomes_the_page_stays_one_bit(tmp_path, options):
    output, _ = ocr(write_scans(tmp_path / "in.pdf", scan(7, "1", 300)), optimize=0, **options)
    assert_straight_and_searchable(output)
    with pikepdf.open(output) as pdf:
        images = pdf.pages[0].Resources.XObject.values()
        (image,) = (pikepdf.PdfImage(each) for each in images if each.Subtype == "/Image")
        assert image.bits_per_component == 1
        ink = ~np.asarray(image.as_pil_image().convert("1"))
    assert ink.sum() == pytest.approx((~np.asarray(scan(7, "1", 300))).sum(), rel=0.08)
    neighbours = sum(np.roll(ink, step, axis) for step in (1, -1) for axis in (0, 1))
    assert (ink & (neighbours == 0)).sum() < 10, "dithered"


def test_pdfa(tmp_path):
    output, _ = ocr(write_scans(tmp_path / "in.pdf", scan(-5, "RGB")), output_type="pdfa")
    assert_straight_and_searchable(output)
    assert pikepdf.open(output).open_metadata().pdfa_status == "2B"


@pytest.mark.parametrize("quarters", [1, 2])
def test_rotate_pages(tmp_path, quarters):
    source = write_scans(tmp_path / "in.pdf", scan(6, "1", 300).rotate(90 * quarters, expand=True))
    output, _ = ocr(source, rotate_pages=True, rotate_pages_threshold=1)
    assert_straight_and_searchable(output)


def test_a_page_with_rotate(tmp_path):
    pdf = open_scans(scan(6).rotate(90, expand=True))
    pdf.pages[0].Rotate = 90
    assert_straight_and_searchable(ocr(save(pdf, tmp_path / "in.pdf"))[0])


def test_redo_masks_a_stamp_where_it_now_is(tmp_path):
    pdf = open_scans(scan(25, dpi=300))
    draw(pdf, b"BT /F1 12 Tf 15 85 Td (RECEIVED) Tj ET")
    output, _ = ocr(save(pdf, tmp_path / "in.pdf"), redo_ocr=True, sidecar=tmp_path / "text")
    assert abs(tilt_of(output)) < 0.2
    assert recognised((tmp_path / "text").read_text(), TEXT) == 1


def test_skip_text_turns_a_scan_with_old_text_and_leaves_a_digital_page(tmp_path):
    pdf = open_scans(scan(4), scan(-4))
    draw(pdf, b"BT 3 Tr /F1 11 Tf 99 99 Td (earlier) Tj ET")
    pdf.add_blank_page(page_size=(288, 360))
    draw(pdf, paragraph(), page=2)
    source = save(pdf, tmp_path / "in.pdf")
    output, pages = ocr(source, skip_text=True)
    assert [page.action for page in pages] == ["turned", "turned", "digital"]
    assert "".join(text_of(output).split()) == "earlier"
    assert_straight_and_searchable(output, 2)
    assert np.array_equal(render(output, 3), render(source, 3))


def test_fit_shrinks_and_the_words_follow(tmp_path):
    image = scan(20, dpi=300)
    pen = ImageDraw.Draw(image)
    for x, y in ((5, 5), (1180, 5), (5, 1480), (1180, 1480)):
        pen.rectangle((x, y, x + 14, y + 14), 0)
    output, (page,) = ocr(write_scans(tmp_path / "in.pdf", image))
    assert np.hypot(*page.matrix[:2]) < 0.8
    assert_straight_and_searchable(output)


@pytest.mark.parametrize("threads", ["--use-threads", "--no-use-threads"])
def test_another_plugins_engine_and_progress_bar(tmp_path, threads):
    source = write_scans(tmp_path / "in.pdf", scan(3, "1"), scan(0, "1"), scan(-9, "1"))
    output, text = tmp_path / "out.pdf", tmp_path / "text"
    run = command("--plugin", OTHER, "-d", "-j2", threads, "--sidecar", text, source, output)
    assert run.returncode == 0, run.stderr.decode()
    assert text.read_text().split("\f") == ["mode L", "mode 1", "mode L"]
    assert b"Deskew: 3 of 3" in run.stderr
    assert abs(tilt_of(output, 3)) < 0.2


def test_image_from_stdin_to_stdout(tmp_path):
    scan(-11, "RGB").save(tmp_path / "in.png", dpi=(200, 200))
    run = command("-", "-", input=(tmp_path / "in.png").read_bytes())
    assert run.stdout.startswith(b"%PDF"), run.stderr.decode()
    (tmp_path / "out.pdf").write_bytes(run.stdout)
    assert_straight_and_searchable(tmp_path / "out.pdf")


def test_a_second_run_changes_nothing_and_reads_as_well(tmp_path):
    once, _ = ocr(write_scans(tmp_path / "in.pdf", scan(3, "1")))
    twice, (page,) = ocr(once, redo_ocr=True, plugins=[PLUGIN, OTHER], sidecar=tmp_path / "text")
    assert page.action == "straight"
    assert np.array_equal(render(twice), render(once))
    assert (tmp_path / "text").read_text() == "mode L"


@needs_skewset
@pytest.mark.parametrize(("skew", "dpi"), [(20, 300), (3, 150)])
def test_words_recognised_on_a_real_page(tmp_path, skew, dpi):
    page = Image.open(SKEWSET / "ocrmypdf/linn.png").convert("L").reduce(300 // dpi)
    page = page.rotate(skew, Image.Resampling.BICUBIC, expand=True, fillcolor=255)
    page = page.convert("1", dither=Image.Dither.NONE)
    page.info["dpi"] = (dpi, dpi)
    output, _ = ocr(write_scans(tmp_path / "in.pdf", page))
    assert recognised(text_of(output), (SKEWSET / "ocrmypdf/linn.txt").read_text()) >= 0.92
