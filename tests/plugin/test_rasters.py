"""The pictures that OCR reads, and those that become the page."""

import os
import subprocess
import sys
from pathlib import Path

import cv2
import numpy as np
import ocrmypdf
import pikepdf
import pytest
from PIL import Image, ImageDraw

from ocrmypdf_deskew_vote.ocr.png import write_plain_png
from ocrmypdf_deskew_vote.ocr.rasters import pluggy_of
from ocrmypdf_deskew_vote.pdf.objects import values
from tests.measure import recognised, text_of
from tests.plugin.run import PLUGIN, ocr
from tests.scans import TEXT, open_scans, save, scan, write_scans

RASTERIZER = Path(__file__).with_name("other_rasterizer.py")


@pytest.mark.parametrize("seed", range(12))
def test_a_plain_png_reads_back(tmp_path, seed):
    random = np.random.default_rng(seed)
    grey, one_bit = random.integers(0, 256, random.integers(1, 200, 2), np.uint8), seed % 2
    write_plain_png(tmp_path / "page.png", grey, (204, 98), one_bit=one_bit)
    expected = (grey > 127) * 255 if one_bit else grey
    assert np.array_equal(cv2.imread(tmp_path / "page.png", cv2.IMREAD_GRAYSCALE), expected)
    with Image.open(tmp_path / "page.png") as image:
        assert np.array_equal(image.convert("L"), expected)
        assert image.info["dpi"] == pytest.approx((204, 98), abs=0.02)


@pytest.mark.parametrize(("mode", "skew"), [("1", 0.33), ("1", -3.02), ("RGB", 0.33)])
def test_a_baked_page_is_straight_and_keeps_its_colour(tmp_path, mode, skew):
    sheet = Image.new("RGB", (1200, 1500), "white")
    ImageDraw.Draw(sheet).rectangle((100, 700, 1100, 720), (120, 0, 0))
    image = sheet.rotate(skew, Image.Resampling.BICUBIC, fillcolor="white")
    image = image.convert(mode, dither=Image.Dither.NONE)
    image.info["dpi"] = (300, 300)
    source = write_scans(tmp_path / "in.pdf", image)
    output, _ = ocr(source, force_ocr=True, ocr_engine="none", optimize=0, deskew_vote_angle=skew)
    with pikepdf.open(output) as pdf:
        (stream,) = (x for x in values(pdf.pages[0].Resources.XObject) if x.Subtype == "/Image")
        baked = pikepdf.PdfImage(stream).as_pil_image()
    assert (baked.mode, baked.size) == (mode, image.size)
    rows, columns = np.nonzero(np.asarray(baked.convert("L"))[:, 150:1050] < 140)
    assert abs(np.degrees(np.polyfit(columns, rows, 1)[0])) < 0.03
    if mode == "RGB":
        assert baked.getpixel((600, 710)) == pytest.approx((120, 0, 0), abs=12)


@pytest.mark.parametrize("canvas", ["fit", "expand"])
def test_skip_big_judges_a_page_as_it_was_scanned(tmp_path, canvas):
    small = scan(20)
    for x, y in ((5, 5), (780, 5), (5, 980), (780, 980)):
        ImageDraw.Draw(small).rectangle((x, y, x + 14, y + 14), 0)
    source = write_scans(tmp_path / "in.pdf", small, scan(3, dpi=220))
    output, _ = ocr(source, skip_big=0.81, deskew_vote_canvas=canvas)
    assert recognised(text_of(output), TEXT) > 0.9
    assert not text_of(output, 2).strip()


@pytest.mark.parametrize(
    ("plugins", "threads"),
    [((RASTERIZER, PLUGIN), "--no-use-threads"), ((PLUGIN, RASTERIZER), "--use-threads")],
)
def test_another_plugins_rasterizer_is_used(tmp_path, plugins, threads):
    source = write_scans(tmp_path / "in.pdf", scan(3, "1"), scan(0, "1"), scan(5, "RGB"))
    line = [sys.executable, "-m", "ocrmypdf", *(f"--plugin={each}" for each in plugins), threads]
    line += ["-j2", "--ocr-engine=none", "--output-type=pdf", source, tmp_path / "out.pdf"]
    subprocess.run(line, check=True, env=os.environ | {"ASKED": str(tmp_path)})
    assert [(tmp_path / page).read_text() for page in "123"] == ["pnggray", "pngmonod", "png16m"]


def test_uncompressed_pictures_do_not_pile_up(tmp_path):
    counts = []

    class Counter:
        @ocrmypdf.hookimpl
        def filter_ocr_image(self, page):
            counts.append(len(list(page.work_folder.glob("*_rasterize.png"))))

    manager = ocrmypdf.api.get_plugin_manager([PLUGIN])
    pluggy_of(manager).register(Counter())
    source = save(open_scans(*[scan(2)] * 4), tmp_path / "in.pdf")
    ocr(source, ocr_engine="none", plugins=None, plugin_manager=manager)
    assert counts == [1] * 4
