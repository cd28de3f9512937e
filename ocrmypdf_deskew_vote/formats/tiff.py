"""The pages of a TIFF.

tifffile reads the directories. Pillow decodes what scanners usually write: up to 8 bits, with the
channels side by side. It scrambles or refuses much else, so that goes to tifffile too.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any, BinaryIO

import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import Image, TiffImagePlugin
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, PLANARCONFIG, SAMPLEFORMAT, TiffPage

from ocrmypdf_deskew_vote.formats import refusals
from ocrmypdf_deskew_vote.formats.frames import (
    TRANSPOSES,
    Frame,
    detached,
    frame_from,
    swap_resolutions,
    transposed,
    widened,
)
from ocrmypdf_deskew_vote.formats.jpeg import CarriedJpeg, checked, decode_jpeg, read_jpeg
from ocrmypdf_deskew_vote.formats.limits import without_pillows_limit
from ocrmypdf_deskew_vote.formats.tiff_jpeg import carried_jpeg
from ocrmypdf_deskew_vote.formats.tiff_old_jpeg import wrapped_jpeg
from ocrmypdf_deskew_vote.formats.tiff_parts import (
    has_all_pixels,
    has_grey_end,
    has_old_jpeg_parts,
    jpeg_of,
    stored_parts,
)
from ocrmypdf_deskew_vote.model.errors import ScanError

_MODES: dict[int, str] = {
    PHOTOMETRIC.MINISWHITE: "L",
    PHOTOMETRIC.MINISBLACK: "L",
    PHOTOMETRIC.RGB: "RGB",
    PHOTOMETRIC.SEPARATED: "CMYK",
}
_DOTS_PER_INCH = {2: 1, 3: 2.54}
"""For each unit of resolution, the factor that turns its values into dots per inch."""
_XMP = 700


class TiffPages:
    """The pages of one TIFF file, counted from 1. Masks and thumbnails are left out."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        file.seek(0)
        tiff = tifffile.TiffFile(file, name="scan", is_lsm=False, is_scanimage=False)
        stored = [page for page in tiff.pages if isinstance(page, TiffPage)]
        file.seek(tiff.pages.next_page_offset or 0)
        following = file.read(tiff.tiff.offsetsize)
        known = {0, *(page.offset for page in stored)}
        order: Any = "little" if tiff.byteorder == "<" else "big"
        if len(following) < tiff.tiff.offsetsize or int.from_bytes(following, order) not in known:
            raise refusals.corrupt(f"what follows page {len(stored)} cannot be read")
        longest = max(max(_size(page)) for page in stored)
        self._pages = [
            (index, page) for index, page in enumerate(stored) if _is_page(page, longest)
        ]
        self.sizes = [_size(page) for _, page in self._pages]
        self.repairs: list[str] = []

    def decode(self, number: int) -> Frame:
        index, page = self._pages[number - 1]
        orientation = page.tags.valueof("Orientation", 1)
        if not (page.dataoffsets and all(page.dataoffsets) and has_all_pixels(page, self._file)):
            raise refusals.partly_missing(number)
        if has_old_jpeg_parts(page, self._file):
            frame = _from_jpeg_parts(page, self._file)
        elif data := wrapped_jpeg(page, self._file):
            jpeg = checked(read_jpeg(data, page.imagelength), number)
            self.repairs += jpeg.repairs
            frame = decode_jpeg(jpeg)
        elif _suits_pillow(page) and (image := self._by_pillow(index, page)):
            if page.compression == COMPRESSION.OJPEG:
                stored = transposed(Frame(image), {6: 8, 8: 6}.get(orientation, orientation))
                if has_grey_end(page, stored.image):
                    raise refusals.partly_missing(number)
            image.info = _info(page)
            if orientation in (5, 6, 7, 8):  # Pillow has turned the pixels.
                swap_resolutions(image)
            return Frame(image)
        else:
            self._check_inside(page, number)
            frame = _by_tifffile(page, number)
        frame.image.info = _info(page)
        return transposed(frame, orientation)

    def carried(self, number: int, decoded: Frame) -> CarriedJpeg | None:
        """Return the page's JPEG data as one JPEG, if it has any that looks like `decoded`."""
        _, page = self._pages[number - 1]
        orientation = page.tags.valueof("Orientation", 1)
        orientation = int(orientation) if orientation in TRANSPOSES else 1
        jpeg = carried_jpeg(page, self._file, decoded.image, orientation)
        return CarriedJpeg(jpeg, _info(page), orientation) if jpeg else None

    def _check_inside(self, page: TiffPage, number: int) -> None:
        size = self._file.seek(0, os.SEEK_END)
        parts = zip(page.dataoffsets, page.databytecounts, strict=True)
        if len(page.dataoffsets) < np.prod(page.chunked) or not all(
            0 < length <= size - start for start, length in parts
        ):
            raise refusals.partly_missing(number)

    @cached_property
    def _pillow(self) -> TiffImagePlugin.TiffImageFile | None:
        """Pillow's reader of this TIFF, or None if Pillow cannot read it.

        It gets the open file: given a path, it scrambles an uncompressed page on its side.
        """
        self._file.seek(0)
        if self._file.read(4) == b"MM\0+":  # It misreads a big-endian BigTIFF, with warnings.
            return None
        self._file.seek(0)
        with suppress(SyntaxError, ValueError, KeyError):
            return _LargeTiff(self._file)
        return None

    def _by_pillow(self, index: int, page: TiffPage) -> Image.Image | None:
        """Decode a page with Pillow. Return None if Pillow does not know its kind of pixels."""
        image = self._pillow
        if image is None:
            return None
        try:
            with _through_libtiff(page.photometric == PHOTOMETRIC.YCBCR):
                image._seek(index)
        except (SyntaxError, ValueError, KeyError):
            return None
        image._im = None  # Or it would decode into the pixels of the page before.
        image.info.pop("xmp", None)
        image.tag_v2.pop(_XMP, None)
        image._exif = None
        if page.compression == COMPRESSION.OJPEG and page.samplesperpixel == 1:
            image._mode = "L"  # Pillow takes all old-style JPEG for colour.
            image.tile = [tile._replace(args=("L", *tile.args[1:])) for tile in image.tile]  # type: ignore[index]
        return detached(image)


class _LargeTiff(TiffImagePlugin.TiffImageFile):
    def load_prepare(self) -> None:
        with without_pillows_limit():
            super().load_prepare()


@contextmanager
def _through_libtiff(wanted: bool) -> Iterator[None]:
    """Make Pillow decode through libtiff, if that is `wanted`.

    Pillow's own decoder for uncompressed data knows nothing of subsampled YCbCr.
    """
    with without_pillows_limit():  # Its lock also guards READ_LIBTIFF, another global.
        before = TiffImagePlugin.READ_LIBTIFF
        TiffImagePlugin.READ_LIBTIFF = before or wanted
        try:
            yield
        finally:
            TiffImagePlugin.READ_LIBTIFF = before


def _size(page: TiffPage) -> tuple[int, int]:
    return page.imagewidth, page.imagelength


def _is_page(page: TiffPage, longest: int) -> bool:
    """Whether this image is a page, and not a mask or a thumbnail.

    Some writers flag a full page as reduced, so its size counts too.
    """
    if page.photometric == PHOTOMETRIC.MASK:
        return False
    return not page.is_reduced or max(_size(page)) > longest / 2


def _suits_pillow(page: TiffPage) -> bool:
    if page.photometric == PHOTOMETRIC.YCBCR:
        return True
    side_by_side = page.planarconfig == PLANARCONFIG.CONTIG or page.samplesperpixel == 1
    whole_numbers = page.sampleformat == SAMPLEFORMAT.UINT
    return side_by_side and whole_numbers and page.bitspersample in (1, 2, 4, 8)


def _info(page: TiffPage) -> dict[Any, Any]:
    """Return the page's compression, profile and resolution, under the keys of Pillow's `info`.

    Pillow itself carries some of them over from an earlier page, or makes them up.
    """
    info: dict[Any, Any] = {"compression": TiffImagePlugin.COMPRESSION_INFO.get(page.compression)}
    if profile := page.tags.valueof("InterColorProfile"):
        info["icc_profile"] = profile
    with suppress(TypeError, ValueError, ZeroDivisionError):
        unit = _DOTS_PER_INCH.get(page.tags.valueof("ResolutionUnit", 2))
        pairs = (page.tags.valueof(name) for name in ("XResolution", "YResolution"))
        across, down = ((unit or 1) * _fraction(pair) for pair in pairs)
        if across and down:
            info["dpi" if unit else "resolution"] = across, down
    return info


def _fraction(value: Any) -> float:
    return float(value[0] / value[1] if isinstance(value, tuple) else value)


def _from_jpeg_parts(page: TiffPage, file: BinaryIO) -> Frame:
    """Decode a page whose parts are JPEG files. Read as one JPEG, it would end after the first."""
    image = None
    for part, data in stored_parts(page, file):
        piece = decode_jpeg(jpeg_of(page, part, data)).image
        image = image or Image.new(piece.mode, _size(page))
        image.paste(piece, (part.left, part.top))
    assert image
    return Frame(image)


def _by_tifffile(page: TiffPage, number: int) -> Frame:
    mode = _MODES.get(page.photometric)
    is_jpeg = page.compression in (COMPRESSION.JPEG, COMPRESSION.OJPEG)
    if page.photometric == PHOTOMETRIC.PALETTE or (is_jpeg and mode is None):
        mode = "RGB"
    if mode is None or page.compression not in tifffile.TIFF.DECOMPRESSORS:
        raise ScanError(
            f"Page {number} is in a coding of TIFF that cannot be read.",
            "Set the scanner to write PDF, or TIFF in RGB or grey with LZW, Deflate or G4.",
        )
    planes = page.asarray(squeeze=False, maxworkers=1)[:, 0]
    samples = planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, 2)
    if page.photometric == PHOTOMETRIC.PALETTE and page.colormap is not None:
        return frame_from(page.colormap.T[samples[..., 0].astype(np.uint16)], mode, {})
    negative = page.photometric == PHOTOMETRIC.MINISWHITE
    if samples.dtype.kind == "b" and samples.shape[2] == 1:
        return frame_from(samples ^ negative, "1", {})
    if page.sampleformat == SAMPLEFORMAT.UINT and page.bitspersample <= 16:
        samples = widened(samples, page.bitspersample)
    elif samples.shape[2] == 1:  # Signed, 32-bit and float samples have no fixed white.
        fits = np.can_cast(samples.dtype, np.int32)
        samples = samples.astype(np.int32 if fits else np.float32)
        return frame_from(np.nanmax(samples) - samples if negative else samples, mode, {})
    else:
        levels = np.nan_to_num(samples.astype(np.float32)).clip(0)
        samples = (levels * (0xFFFF / (float(levels.max()) or 1))).round().astype(np.uint16)
    return _with_alpha(samples, mode, negative, page.extrasamples[:1])


def _with_alpha(samples: NDArray[Any], mode: str, negative: bool, extra: tuple[int, ...]) -> Frame:
    """Make a frame of the colour channels, and of alpha if there is any.

    Other extra channels, such as a film scanner's infrared, are no part of the picture.
    """
    colours, top = len(mode), np.iinfo(samples.dtype).max
    alpha = mode != "CMYK" and extra in ((EXTRASAMPLE.ASSOCALPHA,), (EXTRASAMPLE.UNASSALPHA,))
    samples = samples[..., : colours + alpha]
    if alpha and extra == (EXTRASAMPLE.ASSOCALPHA,):
        opacity = np.maximum(samples[..., -1:], 1) / np.float32(top)
        samples[..., :-1] = (samples[..., :-1] / opacity).round().clip(0, top)
    if negative:
        samples[..., 0] = top - samples[..., 0]
    return frame_from(samples, mode + "A" * alpha, {})
