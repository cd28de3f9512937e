"""A TIFF's JPEG data becomes one JPEG in the PDF, and where it cannot, nothing is lost."""

import io

import numpy as np
import pikepdf
import pytest
import tifffile
from PIL import Image, ImageCms, ImageOps, TiffImagePlugin

from ocrmypdf_deskew_vote.formats.images import ImageFile
from ocrmypdf_deskew_vote.model.errors import ScanError
from tests.formats.figures import (
    DPI,
    HEIGHT,
    assert_shows,
    by_pdfium,
    by_poppler,
    convert,
    embedded,
    encoded,
    figure,
    saved,
)
from tests.formats.jpeg_tiffs import cut, jpeg, new_style, old_style, printed, tiff_of
from tests.scans import ROOT

SHARED = ROOT.parent / "shared" / "failing" / "jpeg-in-tiff" / "scan.tif"
BOTH = (by_pdfium, by_poppler)
END = b"\xff\xd9"


def by_libtiff(mode, rows=64, **options):
    """Return a TIFF whose strips share their JPEGTables."""
    return encoded(printed(mode), "TIFF", compression="jpeg", tiffinfo={278: rows}, **options)


def by_tifffile(samples, **options):
    options = {"compression": "jpeg", "resolution": (DPI, DPI)} | options
    tifffile.imwrite(buffer := io.BytesIO(), np.asarray(samples), **options)
    return buffer.getvalue()


def decoded(content):
    return ImageFile(io.BytesIO(content)).frame(1).image


def of_two_qualities(parts):
    return [jpeg(cut(printed("L"), 64)[0], qtables=[[16] * 64], quality=-1), *parts[1:]]


EXACT = {
    **{f"shared tables, {m}": lambda m=m: by_libtiff(m) for m in ("L", "RGB", "YCbCr", "CMYK")},
    "one strip": lambda: new_style(rows=HEIGHT),
    "one padded strip": lambda: new_style("L", rows=512, padded=True),
    "a padded last strip": lambda: new_style("L", padded=True),
    "4:4:4": lambda: new_style(subsampling=0, rows=24),
    "4:2:2": lambda: new_style(subsampling=1, rows=24),
    "restarts": lambda: new_style("L", restart_marker_blocks=7),
    "tables of their own": lambda: new_style("L", optimize=True),
    "two qualities": lambda: new_style(
        "L", change=of_two_qualities, qtables=[[8] * 64], quality=-1
    ),
    "white is zero": lambda: new_style("L", tags={262: 0}),
    "CMYK with Adobe's marker": lambda: new_style("CMYK"),
    "markers that the tags overrule": lambda: new_style(subsampling=0, tags={262: 2}),
    "grey tiles": lambda: new_style("L", 128, 128),
    "RGB tiles": lambda: by_tifffile(
        printed(), photometric="rgb", tile=(64, 128), compressionargs={"outcolorspace": "rgb"}
    ),
    "old style, a file in each strip": lambda: new_style("L", tags={259: 6}),
    "old style, wrapped": lambda: old_style("RGB", "wrapped"),
    "old style, grey, header apart": lambda: old_style("L", "apart", 64),
    "old style, grey, header in tags": lambda: old_style("L", "in tags", 64),
}
BLENDED = {
    "4:2:0": new_style,
    "4:2:0 tiles": lambda: new_style("RGB", 128, 128),
    "old style, header apart": lambda: old_style("RGB", "apart", 64),
    "old style, header in tags": lambda: old_style("RGB", "in tags", 64),
    "old style, one strip, header in tags": lambda: old_style("RGB", "in tags"),
}
"""In these, the joined JPEG blends subsampled colour where the TIFF's decoder does not."""


def as_lossless_pdf(content):
    return convert(encoded(decoded(content), "TIFF", compression="raw"))


@pytest.mark.parametrize("kind", EXACT)
def test_the_page_is_one_jpeg_that_shows_the_very_pixels_of_the_tiff(kind):
    content = EXACT[kind]()
    pdf, lossless = convert(content), as_lossless_pdf(content)
    _document, image = embedded(pdf)
    assert image.Filter == "/DCTDecode"
    assert len(image.read_raw_bytes()) < 1.3 * len(content)
    for viewer in BOTH:
        assert viewer(pdf).tobytes() == viewer(lossless).tobytes()


@pytest.mark.parametrize("kind", BLENDED)
def test_subsampled_colour_is_as_in_a_jpeg_that_was_never_cut(kind):
    pdf = convert(content := BLENDED[kind]())
    _document, image = embedded(pdf)
    assert len(image.read_raw_bytes()) < 1.1 * len(content)
    ours, uncut = (Image.open(io.BytesIO(x)) for x in (image.read_raw_bytes(), jpeg(printed())))
    # The last blocks of tiles were compressed together with their padding.
    assert np.array_equal(np.asarray(ours)[:446, :286], np.asarray(uncut)[:446, :286])
    assert_shows(pdf, decoded(content), viewers=BOTH, levels=30)


def test_a_turned_page_has_no_seams():
    flat = [jpeg(part) for part in cut(Image.new("L", figure().size, 64), 16)]
    document, image = embedded(convert(tiff_of(flat, {262: 1, 277: 1, 278: 16})))
    assert image.Filter == "/DCTDecode"
    document.pages[0].contents_add(b"0.9986 0.0523 -0.0523 0.9986 0 0 cm ", prepend=True)
    for viewer in BOTH:
        assert np.ptp(np.asarray(viewer(saved(document)))[40:-40, 40:-40]) <= 1


@pytest.mark.parametrize("orientation", range(10))
def test_an_orientation_becomes_a_matrix(orientation):
    upright = printed()
    upright.getexif()[274] = orientation
    pdf = convert(new_style(tags={274: orientation}))
    _document, image = embedded(pdf)
    assert image.Filter == "/DCTDecode"
    viewers = BOTH if orientation in (5, 6) else (by_pdfium,)
    assert_shows(pdf, ImageOps.exif_transpose(upright), viewers=viewers, levels=60)


def test_a_page_on_its_side_keeps_its_shape_and_its_profile():
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    document, image = embedded(convert(new_style(tags={274: 6, 282: 100, 34675: profile})))
    assert image.Filter == "/DCTDecode"
    assert image.ColorSpace[1].read_bytes() == profile
    assert document.pages[0].MediaBox == [0, 0, 216, 216]


def test_each_page_goes_its_own_way():
    pages = [
        (printed("YCbCr"), "jpeg", "/DCTDecode"),
        (figure().convert("1"), "group4", "/CCITTFaxDecode"),
        (ImageOps.mirror(printed("L")), "jpeg", "/DCTDecode"),
        (printed(), "tiff_lzw", "/FlateDecode"),
    ]
    with TiffImagePlugin.AppendingTiffWriter(buffer := io.BytesIO()) as writer:
        for image, compression, _ in pages:
            image.save(writer, "TIFF", compression=compression, dpi=(DPI, DPI))
            writer.newFrame()
    document = pikepdf.open(io.BytesIO(pdf := convert(buffer.getvalue())))
    for number, (image, _, coding) in enumerate(pages, 1):
        assert document.pages[number - 1].Resources.XObject.Im0.Filter == coding
        assert_shows(pdf, image, number, levels=40)


LOSSLESS = {
    "strips that end inside a block": lambda: new_style("L", rows=100),
    "progressive strips": lambda: new_style("L", progressive=True),
    "planes": lambda: tiff_of(
        [jpeg(plane) for plane in printed().split()], {262: 2, 277: 3, 278: HEIGHT, 284: 2}
    ),
    "an early end in the margin": lambda: new_style(
        "L", change=lambda parts: [*parts[:-1], parts[-1][:-12] + END]
    ),
}


@pytest.mark.parametrize("kind", LOSSLESS)
def test_what_cannot_be_one_jpeg_keeps_all_its_pixels(kind):
    _document, image = embedded(convert(content := LOSSLESS[kind]()))
    assert image.Filter == "/FlateDecode"
    assert image.read_bytes() == decoded(content).tobytes()


def test_a_jpeg_that_would_show_other_colours_than_the_tiff_is_not_used():
    content = old_style("RGB", "apart", 64)
    strips = tifffile.TiffFile(io.BytesIO(content)).pages[0]
    places = zip(strips.dataoffsets, strips.databytecounts, strict=True)
    parts, head = [content[at : at + n] for at, n in places], content[8 : strips.dataoffsets[0]]
    tags = {259: 6, 262: 6, 277: 3, 278: 64, 513: 8, 514: len(head)}
    narrow = tiff_of(parts, tags | {532: [60, 200, 128, 240, 128, 240]}, head)
    _document, image = embedded(convert(narrow))
    assert image.Filter == "/FlateDecode"


@pytest.mark.parametrize("columns", [None, 128])
@pytest.mark.parametrize("rest", [lambda x: x[:-200], lambda x: x[:-200] + END, lambda x: x[:90]])
def test_a_short_part_is_refused(columns, rest):
    content = new_style("RGB", 128, columns, change=lambda parts: [rest(parts[0]), *parts[1:]])
    with pytest.raises(ScanError, match="corrupt"):
        convert(content)


def test_old_style_strips_that_are_whole_files_are_all_read():
    assert decoded(new_style(tags={259: 6})).tobytes() == decoded(new_style()).tobytes()
    short = new_style(tags={259: 6}, change=lambda x: [*x[:2], x[2][:-200] + END, *x[3:]])
    with pytest.raises(ScanError, match="a part of page 1 is missing"):
        convert(short)


@pytest.mark.skipif(not SHARED.exists(), reason="the shared scans are not on this machine")
def test_a_real_scan_does_not_grow():
    pdf = convert(content := SHARED.read_bytes())
    assert len(pdf) < 1.05 * len(content)
    _document, image = embedded(pdf)
    assert Image.open(io.BytesIO(image.read_raw_bytes())).tobytes() == decoded(content).tobytes()
