"""Images come out straight, and otherwise as they went in."""

import cv2
import numpy as np
import pytest
import tifffile
from PIL import ExifTags, Image, ImageCms, ImageOps, ImageSequence

from ocrmypdf_deskew_vote import DeskewError, Settings, deskew_image
from tests.measure import tilt
from tests.scans import blank, scan

PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
STORED_AS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_90,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_270,
}


def deep_colour(grey):
    """16-bit RGB whose low bytes matter, and whose channels differ."""
    return np.dstack([np.asarray(grey, np.uint16) * 200 + 1001 * n for n in (1, 2, 3)])


@pytest.mark.parametrize(
    ("mode", "suffix"),
    [
        *[(mode, ".png") for mode in ("1", "L", "LA", "P", "RGB", "RGBA")],
        *[(mode, ".TIF") for mode in ("1", "L", "P", "RGB", "CMYK", "F", "I")],
        *[(mode, ".jpg") for mode in ("L", "RGB", "CMYK")],
        ("RGB", ".bmp"),
    ],
)
def test_keeps_mode_size_and_resolution(tmp_path, mode, suffix):
    source, output = tmp_path / f"in{suffix}", tmp_path / f"out{suffix}"
    scan(5, mode).save(source, dpi=(200, 200))
    assert deskew_image(source, output).pages[0].action == "turned"
    with Image.open(output) as result:
        assert (result.mode, result.size) == (mode, scan().size)
        assert result.info["dpi"] == pytest.approx((200, 200), abs=0.1)
        assert abs(tilt(result.convert("L"))) < 0.2


@pytest.mark.parametrize("suffix", [".png", ".tif", ".jpg", ".webp"])
def test_keeps_the_profile_and_fills_corners_with_the_paper(tmp_path, suffix):
    source, output = tmp_path / f"in{suffix}", tmp_path / f"out{suffix}"
    ImageOps.colorize(scan(12), "navy", (240, 220, 170)).save(source, icc_profile=PROFILE)
    deskew_image(source, output, Settings(canvas="expand"))
    with Image.open(output) as result:
        assert result.info["icc_profile"] == PROFILE
        assert result.width > scan().width
        assert result.getpixel((0, 0)) == pytest.approx((240, 220, 170), abs=3)


@pytest.mark.parametrize("suffix", [".png", ".tif"])
def test_sixteen_bit_grey(tmp_path, suffix):
    source, output = tmp_path / f"in{suffix}", tmp_path / f"out{suffix}"
    Image.fromarray(deep_colour(scan(5))[..., 0]).save(source)
    deskew_image(source, output)
    pixels = cv2.imread(output, cv2.IMREAD_UNCHANGED)
    assert pixels[0, 0] == 52001
    assert abs(tilt(pixels >> 8)) < 0.2


@pytest.mark.parametrize("orientation", [1, 6, 7])
def test_sixteen_bit_colour_from_tiff_to_png_and_back(tmp_path, orientation):
    stored = scan(8).transpose(STORED_AS[orientation]) if orientation > 1 else scan(8)
    tifffile.imwrite(
        tmp_path / "in.tif",
        deep_colour(stored),
        resolution=(300, 300),
        iccprofile=PROFILE,
        extratags=[(ExifTags.Base.Orientation, "H", 1, orientation)],
    )
    deskew_image(tmp_path / "in.tif", tmp_path / "half.png", Settings(angle=4))
    deskew_image(tmp_path / "half.png", tmp_path / "out.tif")
    pixels = tifffile.imread(tmp_path / "out.tif")
    assert pixels[0, 0].tolist() == [52001, 53002, 54003]
    assert np.abs((pixels[..., 0] - 1001.0) / 200 - np.asarray(scan(0))).mean() < 4
    with Image.open(tmp_path / "out.tif") as result:
        assert result.info["icc_profile"] == PROFILE
        assert result.info["dpi"] == pytest.approx((300, 300), abs=0.1)


@pytest.mark.parametrize("suffix", [".jpg", ".tif", ".png"])
@pytest.mark.parametrize("orientation", STORED_AS)
def test_exif_orientation(tmp_path, suffix, orientation):
    source, output = tmp_path / f"in{suffix}", tmp_path / f"out{suffix}"
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    scan(5, dpi=100).transpose(STORED_AS[orientation]).save(source, exif=exif)
    assert deskew_image(source, output).pages[0].angle == pytest.approx(5, abs=0.1)
    shown = np.asarray(ImageOps.exif_transpose(Image.open(output)), float)
    assert np.abs(shown - np.asarray(scan(0, dpi=100))).mean() < 4


def test_frames_keep_their_own_kind_and_untouched_ones_their_pixels(tmp_path):
    fax = scan(4, dpi=204).resize((816, 490), Image.Resampling.BOX).convert("1", dither=0)
    pages = [fax, scan(0, "RGB"), blank(), scan(-7, dpi=150)]
    fax.encoderinfo = {"dpi": (204, 98), "compression": "group4"}
    for page in pages[1:]:
        page.encoderinfo = {"dpi": page.info["dpi"], "compression": "jpeg"}
    source, output = tmp_path / "in.tif", tmp_path / "out.tif"
    fax.save(source, save_all=True, append_images=pages[1:], **fax.encoderinfo)
    report = deskew_image(source, output)
    assert [page.action for page in report.pages] == ["turned", "straight", "blank", "turned"]
    before, after = (ImageSequence.all_frames(Image.open(path)) for path in (source, output))
    assert [(f.mode, f.size, f.info["dpi"]) for f in after] == [
        (f.mode, f.size, f.info["dpi"]) for f in before
    ]
    assert after[0].info["compression"] == "group4"
    assert abs(tilt(after[0].convert("L").resize((816, 1020)))) < 0.25
    assert after[1].tobytes() == before[1].tobytes()
    with pytest.raises(DeskewError, match="4 page"):
        deskew_image(source, tmp_path / "out.jpg")
    with pytest.raises(DeskewError, match="4 pages"):
        deskew_image(source)


def test_a_straight_jpeg_is_copied_and_so_is_our_own_output(tmp_path):
    scan(3).save(tmp_path / "in.jpg")
    deskew_image(tmp_path / "in.jpg", tmp_path / "once.jpg")
    deskew_image(tmp_path / "once.jpg", tmp_path / "twice.jpg")
    assert (tmp_path / "twice.jpg").read_bytes() == (tmp_path / "once.jpg").read_bytes()


@pytest.mark.parametrize(
    ("dtype", "white"),
    [(bool, 1), (np.uint8, 255), (np.uint16, 65535), (np.int64, 255), (np.float16, 1), (float, 1)],
)
@pytest.mark.parametrize("channels", [(), (1,), (3,)])
def test_an_array_comes_back_as_the_same_kind(dtype, white, channels):
    grey = (np.asarray(scan(6, "1")) * white).astype(dtype)
    pixels = np.dstack([grey] * channels[0]) if channels else grey
    result = deskew_image(pixels)
    assert (result.dtype, result.shape) == (pixels.dtype, pixels.shape)
    assert (result.min(), result.max()) == (0, white)
    assert abs(tilt(np.atleast_3d(result)[..., 0] / white * 255)) < 0.2


def test_a_pillow_image_comes_back_as_one():
    result = deskew_image(scan(6, "1"), Settings(canvas="keep"))
    assert (result.mode, result.info["dpi"]) == ("1", (200, 200))
    assert abs(tilt(result.convert("L"))) < 0.2


def test_a_transparent_palette_stays_transparent(tmp_path):
    scan(6, "P").save(tmp_path / "in.png", transparency=255)
    deskew_image(tmp_path / "in.png", tmp_path / "out.png")
    alpha = np.asarray(Image.open(tmp_path / "out.png").convert("RGBA"))[..., 3]
    assert alpha[0, 0] == 0
    assert abs(tilt(~alpha)) < 0.2


def test_errors_name_the_cause_and_leave_no_file(tmp_path):
    scan(6, "RGBA").save(source := tmp_path / "in.png")
    with pytest.raises(DeskewError, match="JPEG cannot hold"):
        deskew_image(source, tmp_path / "out.jpg")
    with pytest.raises(DeskewError, match="ocrmypdf --plugin"):
        deskew_image(source, tmp_path / "out.pdf")
    source.write_bytes(source.read_bytes()[:5000])
    with pytest.raises(DeskewError, match="stops before its end"):
        deskew_image(source, tmp_path / "out.png")
    assert list(tmp_path.iterdir()) == [source]
