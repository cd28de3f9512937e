"""Images become PDF pages with every pixel, the right way up, at a credible size."""

import io

import cv2
import numpy as np
import pikepdf
import pytest
from PIL import Image, ImageCms, ImageOps, TiffImagePlugin

from deskew_vote_daemon.job import images
from deskew_vote_daemon.job.resolution import resolution
from tests.daemon import scans


def figure():
    """Like no turn or mirror image of itself."""
    image = Image.new("L", (300, 450), 255)
    image.paste(0, (20, 20, 120, 300))
    image.paste(0, (120, 20, 260, 90))
    return image


def in_mode(mode):
    if mode == "I;16":
        return Image.fromarray(np.asarray(figure()).astype(np.uint16) * 257)
    if mode in ("RGBA", "LA"):  # Black ink on a ground that is black too, but transparent.
        image = Image.new(mode, figure().size)
        image.putalpha(ImageOps.invert(figure()))
        return image
    return figure().convert(mode)


@pytest.fixture
def convert(tmp_path):
    def convert(content, **options):
        (tmp_path / "image").write_bytes(content)
        return scans.saved(images.as_pdf(tmp_path / "image", None, **options))

    return convert


def assert_shows(pdf, expected, number=1):
    shown = scans.render(pdf, number)
    assert shown.size == pytest.approx(expected.size, abs=1)
    wrong = (np.asarray(shown.resize(expected.size)) < 128) != (np.asarray(expected) < 128)
    assert wrong.mean() < 0.02


def embedded(pdf):
    document = pikepdf.open(io.BytesIO(pdf))
    (image,) = document.pages[0].Resources.XObject.values()
    return document, image


KINDS = [
    *(("JPEG", mode, None) for mode in ("L", "RGB", "CMYK")),
    *(("PNG", mode, None) for mode in ("1", "L", "P", "RGB", "RGBA", "LA", "I;16")),
    *(("TIFF", mode, "raw") for mode in ("1", "L", "P", "RGBA", "CMYK", "I;16", "F", "YCbCr")),
    *(("TIFF", "1", compression) for compression in ("group3", "group4")),
    *(("TIFF", "RGB", compression) for compression in ("tiff_lzw", "jpeg")),
]


@pytest.mark.parametrize(("kind", "mode", "compression"), KINDS)
def test_every_kind_in_every_orientation(convert, kind, mode, compression):
    for orientation in range(10):
        exif, upright = Image.Exif(), figure()
        exif[274] = upright.getexif()[274] = orientation
        if kind == "TIFF" and compression != "raw" and orientation in (0, 9):
            continue  # libtiff will not write these.
        options = {"compression": compression} if compression else {}
        content = scans.encoded(in_mode(mode), kind, exif=exif, **options)
        assert_shows(convert(content), ImageOps.exif_transpose(upright))


def test_a_mirrored_jpeg_keeps_its_bytes(convert):
    exif = Image.Exif()
    exif[274] = 5
    content = scans.encoded(figure(), "JPEG", exif=exif)
    _document, image = embedded(convert(content))
    assert image.read_raw_bytes() == content


@pytest.mark.parametrize("extension", [".png", ".tif"])
@pytest.mark.parametrize("channels", [1, 3, 4])
def test_sixteen_bits_are_all_kept(convert, extension, channels):
    pixels = np.random.default_rng(1).integers(0, 1 << 16, (40, 30, channels), np.uint16)
    pixels[..., 3:] = 0xFFFF
    _document, image = embedded(convert(cv2.imencode(extension, pixels)[1].tobytes()))
    stored = np.frombuffer(image.read_bytes(), ">u2").reshape(40, 30, -1)
    assert np.array_equal(stored, pixels[..., :3][..., ::-1])


@pytest.mark.parametrize("mode", ["1", "L", "I;16"])
def test_white_is_zero_is_not_a_negative(convert, mode):
    image = in_mode(mode)
    if mode == "I;16":  # Pillow inverts the other two as it writes them.
        image = Image.fromarray(0xFFFF - np.asarray(image))
    assert_shows(convert(scans.encoded(image, "TIFF", tiffinfo={262: 0})), figure())


def test_each_tiff_frame_is_a_page_of_its_own_size_and_a_thumbnail_is_none(convert):
    fax, buffer = figure().resize((408, 294)).convert("1"), io.BytesIO()
    with TiffImagePlugin.AppendingTiffWriter(buffer) as writer:
        for image, options in (
            (figure().convert("RGB"), {"dpi": (150, 150)}),
            (figure().resize((30, 45)), {"tiffinfo": {254: 1}}),
            (fax, {"dpi": (204, 98), "compression": "group3"}),
        ):
            image.save(writer, "TIFF", **options)
            writer.newFrame()
    pdf = convert(buffer.getvalue())
    assert len(pikepdf.open(io.BytesIO(pdf)).pages) == 2
    assert_shows(pdf, figure(), 1)
    assert_shows(pdf, figure(), 2)
    document, _ = embedded(convert(buffer.getvalue(), only=2))
    assert document.pages[0].MediaBox == [0, 0, 144, 216]


@pytest.mark.parametrize("kind", ["TIFF", "JPEG", "PNG"])
def test_a_fax_on_its_side_keeps_its_shape(convert, kind):
    exif, upright = Image.Exif(), figure()
    exif[274] = upright.getexif()[274] = 6
    content = scans.encoded(figure().resize((408, 294)), kind, dpi=(204, 98), exif=exif)
    assert_shows(convert(content), ImageOps.exif_transpose(upright))


@pytest.mark.parametrize("kind", ["TIFF", "JPEG", "PNG"])
def test_a_colour_profile_is_kept_and_a_broken_one_does_no_harm(convert, kind):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    _document, image = embedded(convert(scans.encoded(in_mode("RGB"), kind, icc_profile=profile)))
    assert image.ColorSpace[1].read_bytes() == profile
    for mode in ("L", "RGB"):
        assert_shows(convert(scans.encoded(in_mode(mode), kind, icc_profile=b"junk")), figure())


def test_a_phone_photo_with_a_second_picture_is_one_page(convert):
    content = scans.encoded(in_mode("RGB"), "MPO", save_all=True, append_images=[in_mode("RGB")])
    assert len(pikepdf.open(io.BytesIO(convert(content))).pages) == 1


@pytest.mark.parametrize(
    ("size", "stated", "expected"),
    [
        ((2480, 3508), (300, 300), (300, 300)),
        ((1728, 1100), (204, 98), (204, 98)),
        ((1728, 1100), (2, 1), (204, 98)),
        ((595, 842), (72, 72), (72, 72)),
        ((600, 9000), (200, 200), (200, 200)),
        ((2550, 3300), None, (300, 300)),
        *(((2480, 3508), (dpi, dpi), (300, 300)) for dpi in (0, 1, 72, 96, 65535, float("nan"))),
        ((2480, 3508), (3000, 60), (300, 300)),
        ((1, 1), None, (100, 100)),
        ((100, 60000), None, (300, 300)),
    ],
)
def test_resolution(size, stated, expected):
    assert resolution(size, stated) == expected


def test_the_inbox_may_name_the_resolution_of_images_that_have_none():
    assert resolution((2480, 3508), None, 400) == (400, 400)
    assert resolution((2480, 3508), (300, 300), 400) == (300, 300)
