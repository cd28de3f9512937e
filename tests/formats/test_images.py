"""Images become PDF pages with every pixel, the right way up, at a credible size."""

import io

import numpy as np
import pikepdf
import pytest
from PIL import Image, ImageCms, ImageOps, TiffImagePlugin

from ocrmypdf_deskew_vote.formats.resolution import resolution
from tests.formats.figures import assert_shows, convert, embedded, encoded, figure, opened


def in_mode(mode):
    if mode == "I;16":
        return Image.fromarray(np.asarray(figure()).astype(np.uint16) * 257)
    if mode in ("RGBA", "LA"):  # Black ink on a ground that is black too, but transparent.
        image = Image.new(mode, figure().size)
        image.putalpha(ImageOps.invert(figure()))
        return image
    return figure().convert(mode)


KINDS = [
    *(("JPEG", mode, None) for mode in ("L", "RGB", "CMYK")),
    *(("PNG", mode, None) for mode in ("1", "L", "P", "RGB", "RGBA", "LA", "I;16")),
    *(("TIFF", mode, "raw") for mode in ("1", "L", "P", "RGBA", "CMYK", "I;16", "F", "YCbCr")),
    ("WEBP", "RGB", None),
    *(("TIFF", "1", compression) for compression in ("group3", "group4")),
    *(("TIFF", "RGB", compression) for compression in ("tiff_lzw", "jpeg")),
]


@pytest.mark.parametrize(("kind", "mode", "compression"), KINDS)
def test_every_kind_in_every_orientation(kind, mode, compression):
    for orientation in range(10):
        exif, upright = Image.Exif(), figure()
        exif[274] = upright.getexif()[274] = orientation
        if kind == "TIFF" and compression != "raw" and orientation in (0, 9):
            continue  # libtiff will not write these.
        options = {"compression": compression} if compression else {}
        content = encoded(in_mode(mode), kind, exif=exif, **options)
        assert_shows(convert(content), ImageOps.exif_transpose(upright), levels=60)


def test_a_mirrored_jpeg_keeps_its_bytes():
    exif = Image.Exif()
    exif[274] = 5
    content = encoded(figure(), "JPEG", exif=exif)
    _document, image = embedded(convert(content))
    assert image.read_raw_bytes() == content


@pytest.mark.parametrize("mode", ["1", "L", "I;16"])
def test_white_is_zero_is_not_a_negative(mode):
    image = in_mode(mode)
    if mode == "I;16":  # Pillow inverts the other two as it writes them.
        image = Image.fromarray(0xFFFF - np.asarray(image))
    assert_shows(convert(encoded(image, "TIFF", tiffinfo={262: 0})), figure())


def test_each_tiff_frame_is_a_page_of_its_own_size_and_a_thumbnail_is_none():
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
def test_a_fax_on_its_side_keeps_its_shape(kind):
    exif, upright = Image.Exif(), figure()
    exif[274] = upright.getexif()[274] = 6
    content = encoded(figure().resize((408, 294)), kind, dpi=(204, 98), exif=exif)
    assert_shows(convert(content), ImageOps.exif_transpose(upright))


@pytest.mark.parametrize("kind", ["TIFF", "JPEG", "PNG"])
def test_a_colour_profile_is_kept_and_a_broken_one_does_no_harm(kind):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    _document, image = embedded(convert(encoded(in_mode("RGB"), kind, icc_profile=profile)))
    assert image.ColorSpace[1].read_bytes() == profile
    for mode in ("L", "RGB"):
        assert_shows(convert(encoded(in_mode(mode), kind, icc_profile=b"junk")), figure())


@pytest.mark.parametrize("kind", ["GIF", "WEBP", "PNG", "TIFF"])
def test_no_frame_is_left_out(kind):
    other = ImageOps.mirror(figure())
    content = encoded(figure(), kind, save_all=True, append_images=[other])
    assert_shows(convert(content), figure(), 1)
    assert_shows(convert(content), other, 2)
    with opened(content, only=2) as scan:
        assert (scan.pages, len(scan.pdf.pages), scan.unchanged) == (2, 1, False)


def test_a_full_page_that_is_flagged_as_a_thumbnail_is_a_page():
    content = encoded(figure(), "TIFF", save_all=True, append_images=[figure()], tiffinfo={254: 1})
    with opened(content) as scan:
        assert scan.pages == 2


def test_a_phone_photo_with_a_second_picture_is_one_page():
    content = encoded(in_mode("RGB"), "MPO", save_all=True, append_images=[in_mode("RGB")])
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
