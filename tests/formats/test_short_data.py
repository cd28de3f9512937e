"""Stated lengths prove nothing. What counts is whether the data holds every pixel."""

import io
import re

import imagecodecs
import numpy as np
import pikepdf
import pytest
import tifffile
from PIL import Image, ImageDraw

from ocrmypdf_deskew_vote.formats.fax import group3_rows, group4_rows
from ocrmypdf_deskew_vote.formats.images import ImageFile
from ocrmypdf_deskew_vote.model.errors import ScanError
from tests.formats.figures import by_pdfium, convert, encoded, repairs, saved

WIDTH, HEIGHT = 320, 400
END = b"\xff\xd9"


def print_all_over(paper=245):
    image = Image.new("L", (WIDTH, HEIGHT), paper)
    for row in range(0, HEIGHT, 9):
        ImageDraw.Draw(image).text((-row % 7, row), f"Account {row * 7919} is overdue. " * 4, 0)
    return image


def pixels(content):
    return np.asarray(ImageFile(io.BytesIO(content)).frame(1).image)


def by_tifffile(kind, compression, **layout):
    samples = np.asarray(print_all_over()).astype(kind)
    if layout.get("planarconfig"):
        samples, layout = np.stack([samples] * 3), layout | {"photometric": "rgb"}
    tifffile.imwrite(buffer := io.BytesIO(), samples, compression=compression, **layout)
    return buffer.getvalue()


def by_pillow(mode, compression, rows=104, **tags):
    tags = {278: rows} | {int(tag[1:]): value for tag, value in tags.items()}
    image = print_all_over().convert(mode, dither=Image.Dither.NONE)
    return encoded(image, "TIFF", compression=compression, tiffinfo=tags)


def with_part(content, index, change):
    """The TIFF, with one strip or tile changed in its place and its length put right."""
    with tifffile.TiffFile(file := io.BytesIO(content)) as tiff:
        page = tiff.pages[0]
        start, lengths = page.dataoffsets[index], list(page.databytecounts)
        data = change(content[start : start + lengths[index]])
        file.seek(start)
        file.write(data)
        lengths[index] = len(data)
        page.tags["TileByteCounts" if page.is_tiled else "StripByteCounts"].overwrite(lengths)
        return file.getvalue()


def half(data):
    return data[: len(data) // 2]


LAYOUTS = {
    "one strip": {"rowsperstrip": HEIGHT},
    "strips": {"rowsperstrip": 128},
    "tiles": {"tile": (96, 96)},
    "planes": {"rowsperstrip": 128, "planarconfig": "separate"},
}
CODECS = {None: "none", "zlib": "zlib"} | {n: n for n in ("lzw", "packbits", "zstd", "lzma")}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("kind", [np.uint8, np.uint16])
@pytest.mark.parametrize("compression", CODECS)
def test_a_short_strip_or_tile_is_refused(compression, kind, layout):
    content = by_tifffile(kind, compression, **LAYOUTS[layout])
    assert pixels(content).shape[:2] == (HEIGHT, WIDTH)
    decode, encode = (getattr(imagecodecs, f"{CODECS[compression]}_{x}code") for x in ("de", "en"))
    for index in (0, -2)[: 1 + (layout in ("strips", "planes"))]:
        for change in (half, lambda data: bytes(encode(half(bytes(decode(data)))))):
            with pytest.raises(ScanError, match="corrupt"):
                pixels(with_part(content, index, change))


@pytest.mark.parametrize("rows", [104, HEIGHT])
@pytest.mark.parametrize("index", [0, -1])
@pytest.mark.parametrize(
    ("mode", "compression", "tags", "ending"),
    [
        ("1", "raw", {}, b""),
        ("1", "tiff_ccitt", {}, b""),
        ("1", "group3", {}, b""),
        ("1", "group3", {"t292": 5}, b"\0\x18\0\xc0\x06\0\x30"),
        ("1", "group4", {}, b""),
        ("1", "group4", {}, b"\0\x10\x01"),
        ("1", "group4", {"t266": 2}, bytes(50)),
        ("L", "jpeg", {}, b""),
        ("L", "jpeg", {}, END),
        ("YCbCr", "jpeg", {}, END),
    ],
    ids=str,
)
def test_a_short_strip_of_fax_or_jpeg_data_is_refused(mode, compression, tags, ending, index, rows):
    rows = 144 if (rows, compression) == (104, "jpeg") else rows
    content = by_pillow(mode, compression, rows, **tags)
    assert pixels(content).shape[:2] == (HEIGHT, WIDTH)
    with pytest.raises(ScanError, match="corrupt"):
        pixels(with_part(content, index, lambda data: half(data) + ending))


@pytest.mark.parametrize("rows", [112, HEIGHT])
def test_jpeg_data_in_a_tiff_may_end_early_only_in_the_pages_bottom_margin(rows):
    content = by_pillow("L", "jpeg", rows)
    short = with_part(content, -1, lambda data: data[:-150] + END)
    assert (pixels(short) == pixels(content))[:-8].all()
    if rows < HEIGHT:
        with pytest.raises(ScanError, match="corrupt"):
            pixels(with_part(content, 1, lambda data: data[:-150] + END))


@pytest.mark.parametrize("compression", ["png", "jpeg2000", "jpegxl"])
def test_a_strip_that_holds_a_picture_of_too_few_rows_is_refused(compression):
    content = by_tifffile(np.uint16, compression, rowsperstrip=200)
    assert pixels(content).shape == (HEIGHT, WIDTH)
    fewer = getattr(imagecodecs, f"{compression.replace('2000', '2k')}_encode")(
        np.zeros((100, WIDTH), np.uint16)
    )
    with pytest.raises(ScanError, match="corrupt"):
        pixels(with_part(content, 0, lambda _: fewer))


def fax_data(image, compression, options=0):
    tags = {278: image.height} | ({292: options} if options else {})
    content = encoded(image, "TIFF", compression=compression, tiffinfo=tags)
    page = tifffile.TiffFile(io.BytesIO(content)).pages[0]
    return content[page.dataoffsets[0] :][: page.databytecounts[0]]


@pytest.mark.parametrize("seed", range(30))
def test_the_rows_of_fax_data_are_counted(seed):
    rng = np.random.default_rng(seed)
    rows, columns = map(int, rng.integers((1, 20), (60, 3000)))
    image = Image.fromarray(rng.random((rows, columns)) < rng.choice([0, 0.002, 0.1, 0.5, 1]))
    assert group4_rows(fax_data(image, "group4"), columns, rows + 1) == rows
    for options in (0, 1, 4, 5):
        assert group3_rows(fax_data(image, "group3", options)) == rows


def pdf_with(coding, change=bytes):
    """A page whose picture is so coded, and the picture's data."""
    grey, document = print_all_over(), pikepdf.new()
    entries = {"ColorSpace": pikepdf.Name.DeviceGray, "BitsPerComponent": 8}
    if coding == "CCITTFaxDecode":
        data = fax_data(grey.convert("1", dither=Image.Dither.NONE), "group4")
        entries |= {"BitsPerComponent": 1, "DecodeParms": {"/K": -1, "/Columns": WIDTH}}
    else:
        kind = {"DCTDecode": "JPEG", "JPXDecode": "JPEG2000", "": None}[coding]
        data = encoded(grey, kind) if kind else grey.tobytes()
    entries |= {"Filter": pikepdf.Name(f"/{coding}")} if coding else {}
    data = change(data)
    image = document.make_stream(
        data, Subtype=pikepdf.Name.Image, Width=WIDTH, Height=HEIGHT, **entries
    )
    page = document.add_blank_page(page_size=(WIDTH, HEIGHT))
    page.Resources = pikepdf.Dictionary(XObject={"/I": image})
    page.Contents = document.make_stream(b"%d 0 0 %d 0 0 cm /I Do" % (WIDTH, HEIGHT))
    return saved(document, compress_streams=False), data


def overstated(content, data, index_too=False):
    """With a length that is too long. One with a further digit also spoils the index."""
    wrong = b"0" * index_too + b"%d" % (len(data) + 210)
    assert len(wrong) == len(str(len(data))) + index_too
    spoilt, count = re.subn(rb"(?<=/Length )%d\b" % len(data), wrong, content)
    assert count == 1
    return spoilt


@pytest.mark.parametrize(
    ("coding", "index_too"),
    [
        *((each, too) for each in ("CCITTFaxDecode", "DCTDecode", "") for too in (False, True)),
        ("JPXDecode", False),
    ],
)
def test_a_length_that_is_too_long_is_put_right(coding, index_too):
    content, data = pdf_with(coding)
    spoilt = overstated(content, data, index_too)
    assert "stated length" in repairs(spoilt)
    assert by_pdfium(convert(spoilt)).tobytes() == by_pdfium(content).tobytes()


def test_so_is_that_of_a_pages_drawing():
    content, _ = pdf_with("DCTDecode")
    spoilt = re.sub(rb"/Length 2\d\b", b"/Length 99", content)
    assert "stated length" in repairs(spoilt)
    assert by_pdfium(convert(spoilt)).tobytes() == by_pdfium(content).tobytes()


@pytest.mark.parametrize("coding", ["CCITTFaxDecode", "DCTDecode", "JPXDecode", ""])
def test_data_that_is_shorter_than_stated_because_some_is_lost_is_refused(coding):
    content, data = pdf_with(coding)
    for start in range(1000, len(data) - 300, len(data) // 12):
        with pytest.raises(ScanError, match="corrupt"):
            convert(content.replace(data, data[:start] + data[start + 210 :]))
    if coding != "JPXDecode":
        with pytest.raises(ScanError, match="corrupt"):
            convert(overstated(*pdf_with(coding, lambda data: data[: len(data) * 9 // 10 - 900])))


@pytest.mark.parametrize(
    ("mode", "options"),
    [
        ("L", {}),
        ("RGB", {}),
        ("RGB", {"subsampling": 0}),
        ("RGB", {"subsampling": 1}),
        ("RGB", {"restart_marker_blocks": 3}),
        ("CMYK", {}),
    ],
    ids=str,
)
def test_a_repair_fills_only_the_blocks_that_a_jpeg_lacks(mode, options):
    content = encoded(print_all_over().convert(mode), "JPEG", quality=90, **options)
    whole = np.asarray(Image.open(io.BytesIO(content)).convert("L"), int)
    restarts = [found.start() for found in re.finditer(rb"\xff[\xd0-\xd7]", content)][-4:]
    for length in (*range(len(content) - 3000, len(content) - 400, 173), *restarts):
        short = content[:length] + END
        unmended = np.asarray(Image.open(io.BytesIO(short)).convert("L"), int)
        lost = (abs(unmended - whole) > 2).reshape(HEIGHT // 8, 8, -1, 8).any(axis=(1, 3))
        lost = lost.repeat(8, axis=0).repeat(8, axis=1)
        mended = np.asarray(ImageFile(io.BytesIO(short)).frame(1).image.convert("L"), int)
        # The block in which the data stops may look right by chance, and is filled too.
        altered = np.argwhere((abs(mended - whole) > 2) & ~lost) // 8
        assert len(np.unique(altered, axis=0)) <= 1, length
        assert np.ptp(mended[lost]) == 0 and mended[lost][0] > 170, length
