"""Quarter turns and the crop to the sheet change no pixel."""

import cv2
import numpy as np
import pytest
import tifffile
from PIL import ExifTags, Image, ImageOps

from ocrmypdf_deskew_vote import Settings, deskew_image
from tests.formats.figures import colours
from tests.measure import tilt
from tests.scans import scan


def rotation(degrees, **more):
    return Settings(rotation=[str(degrees)], **{"angle": 0} | more)


@pytest.mark.parametrize("degrees", [90, 180, 270])
def test_pixels_resolution_and_matrix_follow_a_rotation(tmp_path, degrees):
    source, output = tmp_path / "in.tif", tmp_path / "out.tif"
    colours().save(source, dpi=(200, 100))
    (page,) = deskew_image(source, output, rotation(degrees)).pages
    expected = colours().rotate(-degrees, expand=True)
    with Image.open(output) as result:
        assert (result.size, result.tobytes()) == (expected.size, expected.tobytes())
        assert result.info["dpi"] == ((200, 100) if degrees == 180 else (100, 200))
    a, b, c, d, e, f = page.matrix
    x, y = 150.5, 120.5
    moved = int(a * x + c * y + e), int(b * x + d * y + f)
    assert (page.rotation, expected.getpixel(moved)) == (degrees, (204, 51, 51))
    assert np.array_equal(deskew_image(np.asarray(colours()), rotation(degrees)), expected)
    assert deskew_image(colours(), rotation(degrees)).tobytes() == expected.tobytes()


def test_sixteen_bit_colour_is_rotated_whole(tmp_path):
    samples = np.random.default_rng(1).integers(0, 1 << 16, (40, 30, 4), np.uint16)
    tifffile.imwrite(tmp_path / "in.tif", samples, photometric="separated")
    deskew_image(tmp_path / "in.tif", tmp_path / "out.tif", rotation(90))
    assert np.array_equal(tifffile.imread(tmp_path / "out.tif"), np.rot90(samples, -1))


@pytest.mark.parametrize("orientation", ["no EXIF", None, *range(1, 9)])
@pytest.mark.parametrize("degrees", [90, 180, 270])
def test_a_jpeg_is_rotated_without_being_compressed_again(tmp_path, orientation, degrees):
    source, output = tmp_path / "in.jpg", tmp_path / "out.jpg"
    exif = Image.Exif()
    exif[ExifTags.Base.Make] = "Scanner"
    if isinstance(orientation, int):
        exif[ExifTags.Base.Orientation] = orientation
    colours().save(source, exif=b"" if orientation == "no EXIF" else exif)
    deskew_image(source, output, rotation(degrees))
    before, after = (ImageOps.exif_transpose(Image.open(path)) for path in (source, output))
    assert after.tobytes() == before.rotate(-degrees, expand=True).tobytes()
    assert after.getexif().get(ExifTags.Base.Make) == before.getexif().get(ExifTags.Base.Make)
    assert cv2.imread(output).shape[1::-1] == after.size


def test_skew_and_rotation_together():
    result = deskew_image(scan(4).rotate(90, expand=True), rotation(90, angle=4))
    assert result.size == scan().size
    assert abs(tilt(result)) < 0.2


@pytest.mark.parametrize("skew", [0, 3])
def test_the_sheet_canvas_crops_the_bed_away(skew):
    sheet = scan(0)
    bed = ImageOps.expand(sheet, 90, 30).rotate(skew, Image.Resampling.BICUBIC, fillcolor=30)
    result = deskew_image(bed, Settings(canvas="sheet"))
    assert result.size == pytest.approx(sheet.size, abs=12)
    if not skew:
        match = cv2.matchTemplate(np.asarray(bed), np.asarray(result), cv2.TM_SQDIFF)
        x, y = cv2.minMaxLoc(match)[2]
        assert bed.crop((x, y, x + result.width, y + result.height)).tobytes() == result.tobytes()
