"""Every coding looks like its source in pdfium and in poppler, and loses nothing on the way.

Lossless files are held against the samples that they were written from, and lossy ones against
libjpeg's own `djpeg`.
"""

import io
import itertools
import struct
import subprocess
from pathlib import Path

import cv2
import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

from ocrmypdf_deskew_vote.formats.images import ImageFile
from ocrmypdf_deskew_vote.model.errors import ScanError
from tests.formats.figures import (
    HEIGHT,
    WIDTH,
    assert_alike,
    assert_shows,
    by_pdfium,
    by_poppler,
    colours,
    convert,
    embedded,
    encoded,
    figure,
)

BOTH = (by_pdfium, by_poppler)
HEIC = Path(__file__).with_name("colours.heic")
"""`colours()`, saved by pillow-heif."""


def assert_reads_as(content, expected, levels=12):
    """As a PDF page, and as the frame that `detect` and `fix` get."""
    assert_shows(convert(content), expected, viewers=BOTH, levels=levels)
    image = ImageFile(io.BytesIO(content)).frame(1).image
    if image.mode.startswith(("I", "F")):
        levels_of = np.asarray(image, float)
        image = Image.fromarray((255 * levels_of / levels_of.max()).round().astype(np.uint8))
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    assert_alike(image, expected, levels)


def tiff(samples, **options):
    tifffile.imwrite(buffer := io.BytesIO(), samples, resolution=(150, 150), **options)
    return buffer.getvalue()


def stored(photometric, bits):
    """The samples, how they look, and what the writer must be told."""
    grey = photometric.startswith("minis") or photometric == "grey and alpha"
    expected = figure() if bits == 1 else colours().convert("L") if grey else colours()
    shares = np.atleast_3d(expected) / 255
    options = {"photometric": photometric}
    if photometric == "miniswhite":
        shares = 1 - shares
    elif photometric == "separated":
        shares, expected = np.dstack([np.zeros((HEIGHT, WIDTH, 3)), figure()]) / 255, figure()
        shares[..., 3] = 1 - shares[..., 3]
    elif "alpha" in photometric:  # The paper is black, but transparent.
        ink = shares.min(axis=2, keepdims=True) < 1
        shares = np.dstack([shares * ink, ink])
        options = {"photometric": "minisblack" if grey else "rgb", "extrasamples": ["unassalpha"]}
    if bits == "float":
        return shares.astype(np.float32), expected, options
    kind = {1: bool, 4: np.uint8, 8: np.uint8, 12: np.uint16, 16: np.uint16, 32: np.uint32}[bits]
    if bits in (4, 12):
        options["bitspersample"] = bits
    return (shares * (2**bits - 1)).round().astype(kind), expected, options


def tiff_matrix():
    """Each kind of samples in each layout, with compressions and byte orders taken in turn."""
    kinds = [
        *itertools.product(("minisblack", "miniswhite"), (1, 4, 8, 12, 16, 32, "float")),
        *itertools.product(("rgb", "separated", "rgb and alpha", "grey and alpha"), (8, 16)),
        ("rgb", 12),
        ("rgb", "float"),
    ]
    ways = itertools.cycle(
        itertools.product((None, "lzw", "zlib", "packbits", "zstd"), ("<", ">", "big<", "big>"))
    )
    for (photometric, bits), planes, tiles in itertools.product(kinds, (False, True), (0, 64)):
        if not (planes and photometric.startswith("minis")):
            for compression, order in itertools.islice(ways, 0, 14, 7):
                way = (None, "<") if bits in (4, 12) else (compression, order)  # As tifffile can.
                yield photometric, bits, planes, tiles, *way
            next(ways)


@pytest.mark.parametrize("coding", dict.fromkeys(tiff_matrix()), ids=str)
def test_tiff(coding):
    photometric, bits, planes, tiles, compression, order = coding
    samples, expected, options = stored(photometric, bits)
    if samples.shape[2] == 1:
        samples = samples[..., 0]
    else:
        options["planarconfig"] = "separate" if planes else "contig"
        samples = np.moveaxis(samples, 2, 0) if planes else samples
    content = tiff(
        samples,
        **options,
        **({"tile": (tiles, tiles)} if tiles else {"rowsperstrip": 100}),
        compression=compression,
        predictor=compression == "lzw" and bits in (8, 16),
        byteorder=order[-1],
        bigtiff="big" in order,
    )
    assert_reads_as(content, expected, 40 if photometric == "separated" else 12)


@pytest.mark.parametrize("planes", [False, True])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("photometric", "channels"), [("rgb", 3), ("separated", 4)])
def test_a_tiff_keeps_all_sixteen_bits(planes, order, photometric, channels):
    samples = np.random.default_rng(1).integers(0, 1 << 16, (40, 30, channels), np.uint16)
    content = tiff(
        np.moveaxis(samples, 2, 0) if planes else samples,
        photometric=photometric,
        planarconfig="separate" if planes else "contig",
        byteorder=order,
        compression="lzw",
    )
    _document, image = embedded(convert(content))
    assert image.read_bytes() == samples.astype(">u2").tobytes()


@pytest.mark.parametrize("extension", [".png", ".tif", ".jp2"])
@pytest.mark.parametrize("channels", [1, 3, 4])
def test_sixteen_bits_are_all_kept(extension, channels):
    pixels = np.random.default_rng(1).integers(0, 1 << 16, (40, 36, channels), np.uint16)
    pixels[..., 3:] = 0xFFFF
    lossless = [cv2.IMWRITE_JPEG2000_COMPRESSION_X1000, 1000] * (extension == ".jp2")
    _document, image = embedded(convert(cv2.imencode(extension, pixels, lossless)[1].tobytes()))
    kept = np.frombuffer(image.read_bytes(), ">u2").reshape(40, 36, -1)
    assert np.array_equal(kept, pixels[..., :3][..., ::-1])


@pytest.mark.parametrize(
    "options",
    [
        {"photometric": "rgb", "compressionargs": {"outcolorspace": "rgb"}},
        {"photometric": "rgb", "tile": (64, 64)},
        {"photometric": "rgb", "subsampling": (2, 1), "rowsperstrip": 64},
    ],
    ids=str,
)
def test_jpeg_in_a_tiff(options):
    assert_reads_as(tiff(np.asarray(colours()), compression="jpeg", **options), colours(), 20)


def tiff_around(data, tags):
    """For what no library writes. The data comes first, at offset 8."""
    tags = {256: WIDTH, 257: HEIGHT, 258: 8, 273: 8, 278: HEIGHT, 279: len(data)} | tags
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, tags[tag]) for tag in sorted(tags))
    directory = struct.pack("<H", len(tags)) + entries + bytes(4)
    return b"II*\0" + struct.pack("<I", 8 + len(data)) + data + directory


@pytest.mark.parametrize("whole", [True, False], ids=["whole", "header apart"])
@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_old_style_jpeg(mode, whole):
    data = encoded(colours().convert(mode), "JPEG", quality=95)
    tags = {259: 6, 262: 1 if mode == "L" else 6, 277: len(mode), 513: 8, 514: len(data)}
    if not whole:
        start = data.index(b"\xff\xda") + 8 + 2 * len(mode)
        data = data[:-2] + b"\x55\x55"
        tags |= {514: start, 273: 8 + start, 279: len(data) - start - 2}
    assert_reads_as(tiff_around(data, tags), colours().convert(mode), 20)


def test_uncompressed_subsampled_ycbcr():
    planes = np.asarray(colours().convert("YCbCr"))
    blocks = [planes[y::2, x::2, 0] for y in (0, 1) for x in (0, 1)]
    data = np.dstack([*blocks, planes[::2, ::2, 1:]]).tobytes()
    assert_reads_as(tiff_around(data, {259: 1, 262: 6, 277: 3}), colours())


def test_bits_from_the_low_end():
    data = np.packbits(np.asarray(figure()) < 128, axis=1, bitorder="little").tobytes()
    assert_reads_as(tiff_around(data, {258: 1, 259: 1, 262: 0, 266: 2, 277: 1}), figure())


def libjpeg(program, content, *flags):
    return subprocess.run([program, *flags], input=content, capture_output=True, check=True).stdout


def cjpeg(flags, image=None):
    return libjpeg("cjpeg", encoded(image or colours(), "PPM"), "-quality", "92", *flags.split())


JPEGS = {
    "": True,
    "-grayscale": True,
    "-progressive": True,
    "-restart 1 -optimize": True,
    "-sample 1x1": True,
    "-sample 4x1": True,
    "-arithmetic": False,
    "-arithmetic -progressive": False,
    "-arithmetic -grayscale": False,
    "-rgb": False,
}
JFIF = encoded(figure(), "JPEG")[2:20]


@pytest.mark.parametrize(("flags", "as_it_is"), JPEGS.items())
def test_jpeg(flags, as_it_is):
    content = cjpeg(flags)
    decoded = Image.open(io.BytesIO(libjpeg("djpeg", content)))
    assert_reads_as(content, decoded)
    _document, image = embedded(convert(content))
    if as_it_is:
        assert image.read_raw_bytes() == content
    else:
        assert image.Filter == "/FlateDecode"
        kept = np.frombuffer(image.read_bytes(), np.uint8).astype(int)
        assert np.abs(kept - np.asarray(decoded).ravel()).max() <= 1


def test_a_large_arithmetic_jpeg():
    noise = Image.fromarray(np.random.default_rng(1).integers(0, 256, (450, 400), np.uint8))
    content = cjpeg("-arithmetic", noise)
    assert len(content) > 100_000  # Pillow reads 64 kB at a time.
    _document, image = embedded(convert(content))
    assert image.read_bytes() == Image.open(io.BytesIO(libjpeg("djpeg", content))).tobytes()


def test_markers_that_disagree_on_the_colours():
    rgb, ycbcr = cjpeg("-rgb"), cjpeg("")
    adobe = rgb[rgb.index(b"\xff\xee") :][:16]
    assert_reads_as(rgb[:2] + JFIF + rgb[2:], colours())
    assert_reads_as(ycbcr[:20] + adobe + ycbcr[20:], colours(), 20)


def test_twelve_bit_and_lossless_jpeg():
    deep = (np.asarray(colours()) * (4095 / 255)).round().astype(np.uint16)
    assert_reads_as(imagecodecs.jpeg8_encode(deep, level=95, bitspersample=12), colours(), 20)
    assert_reads_as(imagecodecs.jpeg8_encode(np.asarray(colours()), lossless=True), colours())


def test_cmyk_jpeg_with_and_without_adobes_inversion():
    white = Image.new("L", figure().size)
    ink = Image.merge("CMYK", [white] * 3 + [ImageOps.invert(figure())])
    assert_reads_as(encoded(ink, "JPEG", quality=95), figure(), 40)
    plain = encoded(ink.point(lambda level: 255 - level), "JPEG", quality=95)
    assert_reads_as(plain.replace(b"Adobe", b"Other"), figure(), 40)


@pytest.mark.parametrize(
    ("kind", "mode", "options"),
    [
        *(("PNG", mode, {}) for mode in ("1", "L", "P", "RGB", "RGBA", "LA")),
        ("PNG", "P", {"bits": 4}),
        *(("BMP", mode, {}) for mode in ("1", "L", "P", "RGB")),
        *(("GIF", mode, {}) for mode in ("L", "P")),
        *(("TIFF", "1", {"compression": each}) for each in ("group3", "group4", "tiff_ccitt")),
        *(("TIFF", mode, {}) for mode in ("P", "YCbCr", "LAB")),
        ("WEBP", "RGB", {"lossless": True}),
        ("WEBP", "RGBA", {"quality": 95}),
        ("AVIF", "RGB", {"quality": 95, "speed": 10}),
        ("JPEG2000", "L", {}),
        ("JPEG2000", "RGB", {"no_jp2": True}),
    ],
    ids=str,
)
def test_the_other_kinds(kind, mode, options):
    source = figure() if mode == "1" else colours()
    image = source.quantize(8) if mode == "P" else source.convert(mode)
    assert_reads_as(encoded(image, kind, **options), image.convert("RGB"))


def test_heic():
    assert_reads_as(HEIC.read_bytes(), colours())


@pytest.mark.parametrize("orientation", [1, 3, 6])
@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_old_style_jpeg_that_ends_early_is_refused(mode, orientation):
    data = encoded(colours().convert(mode), "JPEG", quality=95)
    data = data[: len(data) // 2]
    tags = {259: 6, 262: 1 if mode == "L" else 6, 274: orientation, 277: len(mode)}
    with pytest.raises(ScanError, match="a part of page 1 is missing"):
        convert(tiff_around(data, tags | {513: 8, 514: len(data)}))
