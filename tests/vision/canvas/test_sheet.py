"""The `sheet` canvas crops to the paper on a bed, and never to anything else."""

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageDraw, ImageFont

from ocrmypdf_deskew_vote.model.geometry import Affine, Box
from ocrmypdf_deskew_vote.vision.canvas.placement import place_scan
from ocrmypdf_deskew_vote.vision.canvas.sheet import sheet_corners
from tests.scans import STACKSET, needs_stackset, on_bed, scan

PAGE = Box(0, 0, 800, 1000)


def crop(image, skew=0.0):
    placement = place_scan(np.asarray(image), Box(0, 0, *image.size), skew, "sheet")
    return placement and placement.box


def write(image, at, size, shade, text="Annual report", **style):
    ImageDraw.Draw(image).text(at, text, shade, ImageFont.load_default(size), **style)


@settings(derandomize=True, deadline=None, database=None, max_examples=25)
@given(st.floats(-30, 30), st.integers(0, 200), st.integers(-50, 50), st.integers(0, 6))
def test_the_page_becomes_the_sheet(skew, shade, offset, noise):
    image = on_bed(scan(dpi=100), skew, shade, (800, 1000), (offset, -offset))
    grain = np.random.default_rng(0).normal(0, noise, (1000, 800))
    grey = (np.asarray(image) + grain).clip(0, 255).astype(np.uint8)
    matrix, box = place_scan(grey, PAGE, skew, "sheet")
    assert (box.width, box.height) == pytest.approx((400, 500), abs=6)
    assert box.centre == pytest.approx(matrix.point(400 + offset, 500 + offset), abs=3)
    assert matrix.area == pytest.approx(1)


@pytest.mark.parametrize("skew", [0, 2, -5])
def test_a_sheet_that_runs_off_the_scan(skew):
    box = crop(on_bed(scan(), skew, 20, (1000, 1300), (-100, -150)), skew)
    assert (box.width, box.height) == pytest.approx((800, 1000), abs=8)


@pytest.mark.parametrize("skew", [1.5, -4])
def test_a_feeder_that_shows_its_backing_only_in_wedges(skew):
    box = crop(on_bed(scan(), skew, 10, (810, 1010)), skew)
    assert (box.width, box.height) == pytest.approx((800, 1000), abs=8)


def test_a_straight_sheet_is_cropped_by_whole_pixels_and_only_once():
    image = on_bed(scan(), 0, 30, (1000, 1300))
    matrix, box = place_scan(np.asarray(image), Box(0, 0, 1000, 1300), 0, "sheet")
    assert matrix == Affine()
    assert box == pytest.approx((100, 150, 900, 1150), abs=2)
    assert box == pytest.approx(np.rint(box))
    assert crop(image.crop(np.rint(box).tolist())) is None


def test_two_sheets_both_stay():
    image = Image.new("L", (1000, 1300), 15)
    image.paste(scan(dpi=100), (80, 100))
    image.paste(scan(dpi=50), (700, 900))
    assert crop(image) == pytest.approx((80, 150, 900, 1200), abs=4)


def test_a_note_in_the_corner_of_a_sheet_that_lies_aslant_stays():
    sheet = scan()
    write(sheet, (745, 2), 16, 170, "17 b")
    image = on_bed(sheet, 2, 0, (1000, 1300))
    pencil = cv2.erode((abs(np.asarray(image)[:220, 700:] - 200.0) < 30).view(np.uint8), (2, 2))
    assert 1300 - crop(image).y1 <= np.flatnonzero(pencil[:, 130:165].any(axis=1))[0] + 2


def test_an_annotation_on_the_bed_stays():
    grey = np.asarray(on_bed(scan(dpi=100), 0, 0, (800, 1000)))
    box = place_scan(grey, PAGE, 0, "sheet", annotated=np.array([[50.0, 500]])).box
    assert box == pytest.approx((50, 250, 600, 750), abs=2)


def plain(page):
    pass


def header_band(page):
    page.paste(0, (0, 0, 800, 120))


def bands_with_print(page, shade=0, ink=255, size=16, **style):
    page.paste(shade, (0, 0, 800, 120))
    page.paste(shade, (0, 900, 800, 1000))
    write(page, (40, 920), size, ink, **style)


def bands_with_a_bold_title(page):
    bands_with_print(page, size=50, stroke_width=3)


def grey_bands_with_black_print(page):
    bands_with_print(page, 170, 0)


def narrow_bands_with_print(page):
    page.paste(0, (0, 0, 800, 30))
    page.paste(0, (0, 970, 800, 1000))
    write(page, (350, 976), 14, 255)


def footer_beyond_a_band(page):
    page.paste(0, (0, 880, 800, 940))
    write(page, (40, 960), 16, 0)


def dark_cover_with_a_panel(page):
    panel = page.crop((100, 150, 700, 800))
    page.paste(25, (0, 0, *page.size))
    page.paste(panel, (100, 150))
    write(page, (100, 40), 70, 255)


def negative(page):
    page.paste(page.point(lambda level: 255 - level))


def dark_picture(page):
    clouds = np.random.default_rng(1).integers(0, 100, (5, 12), np.uint8)
    page.paste(Image.fromarray(clouds).resize((800, 300), Image.Resampling.BICUBIC), (0, 700))


def frame(page):
    ImageDraw.Draw(page).rectangle((40, 40, 760, 960), outline=0, width=25)


def shadow(page):
    fading = np.asarray(page) * np.linspace(0.1, 6, 800).clip(0, 1)
    page.paste(Image.fromarray(fading.astype(np.uint8)))


def edge_line(page):
    page.paste(0, (0, 0, 6, 1000))


@pytest.mark.parametrize(
    "design",
    [
        plain,
        header_band,
        bands_with_print,
        bands_with_a_bold_title,
        grey_bands_with_black_print,
        narrow_bands_with_print,
        footer_beyond_a_band,
        dark_cover_with_a_panel,
        negative,
        dark_picture,
        frame,
        shadow,
        edge_line,
    ],
)
def test_a_page_without_a_bed_is_as_with_fit(design):
    design(page := scan())
    assert crop(page) is None
    grey = np.asarray(page.rotate(3, Image.Resampling.BICUBIC, fillcolor=255))
    assert place_scan(grey, PAGE, 3, "sheet") == place_scan(grey, PAGE, 3, "fit")


def test_a_sheets_own_footer_beyond_a_band_is_no_label():
    footer_beyond_a_band(sheet := scan())
    assert crop(on_bed(sheet, 0, 0, (1000, 1300))).y0 <= 152


@pytest.mark.parametrize("shape", [(1, 1), (3, 5000), (100, 100), (110, 1300)])
def test_odd_pictures_have_no_sheet(shape):
    noise = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    assert sheet_corners(noise, 0) is None
    assert sheet_corners(np.zeros(shape, np.uint8), 10) is None


@needs_stackset
@pytest.mark.parametrize(
    ("name", "book"),
    [
        ("ndl-book-on-grey.jpg", (0.09, 0.18, 0.93, 0.94)),
        ("ndl-book-on-grey-chart.jpg", (0.15, 0.1, 0.86, 0.88)),
    ],
)
def test_a_real_book_beside_a_ruler(name, book):
    grey = np.asarray(Image.open(STACKSET / "edge" / name).convert("L"))
    assert Box.around(sheet_corners(grey, 0)) == pytest.approx(book, abs=0.025)
