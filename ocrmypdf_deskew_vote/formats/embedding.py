"""Image pages as PDF pages, without loss.

A usual JPEG or PNG goes in as it is, and its EXIF orientation becomes a matrix, so that not even a
mirrored JPEG is encoded again. So does the JPEG data in a TIFF, once it is joined into one JPEG.
All else is decoded, and stored with G4 or Flate.
"""

import io
import struct
import zlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pikepdf
from numpy.typing import NDArray
from pikepdf import Dictionary, Name
from PIL import Image, ImageCms, PngImagePlugin, TiffImagePlugin

from ocrmypdf_deskew_vote.formats import refusals
from ocrmypdf_deskew_vote.formats.compression import inflated_length, png_chunks
from ocrmypdf_deskew_vote.formats.frames import Frame, orientation_of
from ocrmypdf_deskew_vote.formats.images import ImageFile
from ocrmypdf_deskew_vote.formats.jpeg import CarriedJpeg, open_jpeg
from ocrmypdf_deskew_vote.formats.resolution import resolution, stated_dpi

_UNIT_SQUARE = {
    1: (1, 0, 0, 1, 0, 0),
    2: (-1, 0, 0, 1, 1, 0),
    3: (-1, 0, 0, -1, 1, 1),
    4: (1, 0, 0, -1, 0, 1),
    5: (0, -1, -1, 0, 1, 1),
    6: (0, -1, 1, 0, 0, 1),
    7: (0, 1, 1, 0, 0, 0),
    8: (0, 1, -1, 0, 1, 0),
}
"""For each EXIF orientation, the PDF matrix that shows the stored pixels upright."""
_SPACES = {1: ("/DeviceGray", "GRAY"), 3: ("/DeviceRGB", "RGB"), 4: ("/DeviceCMYK", "CMYK")}
"""For each number of channels, the colour space in the words of PDF and of ICC."""
_PNG_CHANNELS = {0: 1, 2: 3, 3: 1}
"""For each of PNG's colour types without alpha, the number of its channels."""
_PNG_PALETTE = 3
_SMALLEST_SIDE = 3
"""A page's side has at least so many points, since PDF allows no less."""


@dataclass(frozen=True)
class Coded:
    """Pixels as a PDF holds them."""

    data: bytes
    size: tuple[int, int]
    channels: int
    bits: int
    entries: dict[str, Any] = field(default_factory=dict)
    palette: bytes = b""


def as_pdf(image: ImageFile, numbers: Iterable[int], fallback_dpi: float | None) -> pikepdf.Pdf:
    """Return a PDF of the pages with these numbers. Only one at a time is held decoded."""
    pdf = pikepdf.new()
    profiles: dict[bytes, pikepdf.Object] = {}
    for number in numbers:
        with image.reading(number):
            coded, info, orientation = _as_it_is(image) or _checked_by_decoding(image, number)
        size, stated = coded.size, stated_dpi(info)
        if orientation > 4:
            size, stated = size[::-1], stated and stated[::-1]
        dpi = resolution(size, stated, fallback_dpi)
        sides = [max(_SMALLEST_SIDE, 72 * n / each) for n, each in zip(size, dpi, strict=True)]
        matrix = pikepdf.Matrix(*_UNIT_SQUARE[orientation]) @ pikepdf.Matrix().scaled(*sides)
        picture = pdf.make_stream(
            coded.data,
            Type=Name.XObject,
            Subtype=Name.Image,
            Width=coded.size[0],
            Height=coded.size[1],
            BitsPerComponent=coded.bits,
            ColorSpace=_colour_space(pdf, coded, info.get("icc_profile"), profiles),
            **coded.entries,
        )
        page = Dictionary(
            Type=Name.Page,
            MediaBox=[0, 0, *sides],
            Resources=Dictionary(XObject=Dictionary(Im0=picture)),
            Contents=pdf.make_stream(b"q %b cm /Im0 Do Q" % matrix.encode()),
        )
        pdf.pages.append(pikepdf.Page(pdf.make_indirect(page)))
    return pdf


def deflated(samples: NDArray[Any]) -> Coded:
    """Compress samples with Flate, storing each row as its difference from the one above.

    `samples` are rows, columns and channels of 8 or 16 bits.
    """
    height, width, channels = samples.shape
    bits = 8 * samples.itemsize
    packer, parts = zlib.compressobj(), []
    above = np.zeros(samples[0].nbytes, np.uint8)
    for each in samples:
        row = np.frombuffer(each.astype(f">u{samples.itemsize}").tobytes(), np.uint8)
        parts.append(packer.compress(b"\x02" + (row - above).tobytes()))
        above = row
    return _predicted(b"".join((*parts, packer.flush())), (width, height), channels, bits)


def _as_it_is(image: ImageFile) -> tuple[Coded, dict[Any, Any], int] | None:
    if (jpeg := image.jpeg()) and jpeg.embeddable:
        header = open_jpeg(jpeg.data)
        return _from_jpeg(CarriedJpeg(jpeg, header.info, orientation_of(header)))
    if image.format == "PNG" and image.pages == 1 and image.complete:
        content = image.content()
        png = _from_png(content)
        if png and (length := inflated_length(png.data)) is not None:
            width, height = png.size
            if length < height * (1 + (width * png.channels * png.bits + 7) // 8):
                raise refusals.partly_missing(1)
            opened = PngImagePlugin.PngImageFile(io.BytesIO(content))
            if exif := dict(png_chunks(content)).get(b"eXIf"):  # It may follow the pixels.
                opened.info["exif"] = exif
            return png, opened.info, orientation_of(opened)
    return None


def _checked_by_decoding(image: ImageFile, number: int) -> tuple[Coded, dict[Any, Any], int]:
    """Decode a page, which refuses a damaged one. Then prefer its JPEG data to its pixels."""
    frame = image.frame(number)
    carried = image.carried(number, frame)
    return _from_jpeg(carried) if carried else _decoded(frame)


def _from_jpeg(carried: CarriedJpeg) -> tuple[Coded, dict[Any, Any], int]:
    jpeg = carried.jpeg
    entries: dict[str, Any] = {"Filter": Name.DCTDecode}
    if jpeg.inverted:
        entries["Decode"] = [1, 0] * jpeg.channels
    return Coded(jpeg.data, jpeg.size, jpeg.channels, 8, entries), carried.info, carried.orientation


def _decoded(frame: Frame) -> tuple[Coded, dict[Any, Any], int]:
    if frame.deep is not None:
        samples = _on_white(frame.deep) if frame.image.mode == "RGBA" else frame.deep
        return deflated(samples), frame.image.info, 1
    image = _printable_mode(frame.image)
    if image.mode == "CMYK":
        return deflated(np.asarray(image)), frame.image.info, 1
    if image.mode == "1":
        return _fax(image), frame.image.info, 1
    image.save(buffer := io.BytesIO(), "PNG", icc_profile=None)
    coded = _from_png(buffer.getvalue())
    assert coded
    return coded, frame.image.info, 1


def _from_png(content: bytes) -> Coded | None:
    """Return a PNG's compressed pixels as they are, or None if it is interlaced or transparent."""
    chunks = png_chunks(content)
    named = dict(chunks)
    width, height, bits, kind, interlaced = struct.unpack(">IIBB2xB", named[b"IHDR"])
    if interlaced or kind not in _PNG_CHANNELS or b"tRNS" in named:
        return None
    data = b"".join(data for name, data in chunks if name == b"IDAT")
    coded = _predicted(data, (width, height), _PNG_CHANNELS[kind], bits)
    return replace(coded, palette=named[b"PLTE"]) if kind == _PNG_PALETTE else coded


def _predicted(data: bytes, size: tuple[int, int], channels: int, bits: int) -> Coded:
    rows = Dictionary(Predictor=15, Colors=channels, BitsPerComponent=bits, Columns=size[0])
    return Coded(data, size, channels, bits, {"Filter": Name.FlateDecode, "DecodeParms": rows})


def _fax(image: Image.Image) -> Coded:
    plain = image.copy()
    plain.info = {}
    plain.save(buffer := io.BytesIO(), "TIFF", compression="group4", strip_size=1 << 30)
    buffer.seek(0)
    tags = TiffImagePlugin.TiffImageFile(buffer).tag_v2
    (start,), (length,) = tags[TiffImagePlugin.STRIPOFFSETS], tags[TiffImagePlugin.STRIPBYTECOUNTS]
    coding = Dictionary(K=-1, BlackIs1=True, Columns=image.width, Rows=image.height)
    entries = {"Filter": Name.CCITTFaxDecode, "DecodeParms": coding}
    return Coded(buffer.getvalue()[start : start + length], image.size, 1, 1, entries)


def _printable_mode(image: Image.Image) -> Image.Image:
    """Convert the image to a mode that PDF has. What was transparent becomes white paper."""
    if image.mode.startswith(("I", "F")):
        levels = np.asarray(image)
        if image.mode in ("I", "F"):  # These modes have no fixed white.
            levels = np.nan_to_num(levels).clip(0)
            levels = (levels * (0xFFFF / (float(levels.max()) or 1))).round()
        elif "transparency" in image.info:
            levels = np.where(levels == image.info["transparency"], 0xFFFF, levels)
        return Image.fromarray(levels.astype(np.uint16))
    if image.has_transparency_data:
        paper = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
        return paper.convert("L" if image.mode in ("1", "L", "LA") else "RGB")
    return image if image.mode in ("1", "L", "P", "RGB", "CMYK") else image.convert("RGB")


def _on_white(samples: NDArray[Any]) -> NDArray[Any]:
    opacity = samples[..., 3:].astype(np.float32) / 0xFFFF
    return np.asarray((samples[..., :3] * opacity + 0xFFFF * (1 - opacity)).round(), np.uint16)


def _colour_space(
    pdf: pikepdf.Pdf, coded: Coded, profile: bytes | None, profiles: dict[bytes, pikepdf.Object]
) -> Any:
    channels = 3 if coded.palette else coded.channels
    name, icc_name = _SPACES[channels]
    space: Any = Name(name)
    if profile and (coded.palette or coded.bits > 1) and _space_of(profile) == icc_name:
        if profile not in profiles:
            profiles[profile] = pdf.make_stream(profile, N=channels, Alternate=space)
        space = [Name.ICCBased, profiles[profile]]
    if coded.palette:
        return [Name.Indexed, space, len(coded.palette) // 3 - 1, pikepdf.String(coded.palette)]
    return space


def _space_of(profile: bytes) -> str:
    with suppress(OSError, TypeError, ImageCms.PyCMSError):
        return str(ImageCms.ImageCmsProfile(io.BytesIO(profile)).profile.xcolor_space).strip()
    return ""
