"""The pages of an image file of any kind, one at a time, upright and in their full depth."""

import io
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import BinaryIO, Protocol, runtime_checkable

import numpy as np
from PIL import Image, UnidentifiedImageError

from ocrmypdf_deskew_vote.formats import kinds, refusals
from ocrmypdf_deskew_vote.formats.files import check_source
from ocrmypdf_deskew_vote.formats.frames import Frame, detached, frame_from, upright, widened
from ocrmypdf_deskew_vote.formats.jpeg import (
    CarriedJpeg,
    Jpeg,
    checked,
    decode_jpeg,
    ends_in_grey,
    read_jpeg,
)
from ocrmypdf_deskew_vote.formats.limits import check_pages, check_pixels, without_pillows_limit
from ocrmypdf_deskew_vote.model.errors import DeskewError, ScanError

log = logging.getLogger(__name__)

_SHOW_WHAT_IS_MISSING = ("jpeg", "tiff", "png")
"""A file of these kinds that stops early is tried: its decoder will miss any pixel it lacks."""
_PNG_DEPTH_AT, _JPEG2000_DEPTH_AT = 24, 42


class _Pages(Protocol):
    sizes: list[tuple[int, int]]
    repairs: list[str]

    def decode(self, number: int) -> Frame: ...


@runtime_checkable
class _MayHoldJpegs(Protocol):
    def carried(self, number: int, decoded: Frame) -> CarriedJpeg | None: ...


class ImageFile:
    """An open image file. Its pages count from 1.

    Previews, masks, depth maps and layers are not pages.
    """

    def __init__(
        self, file: BinaryIO, megapixels: float | None = None, max_pages: int | None = None
    ) -> None:
        self._file = file
        kind = kinds.format_of(file)
        self.complete = kinds.reads_as_complete(file)
        if kind == "pdf":
            raise ScanError("The file is a PDF, and not an image.", "`deskew_pdf` takes those.")
        if not (self.complete or kind in _SHOW_WHAT_IS_MISSING):
            raise refusals.incomplete()
        self._pages: _Pages
        with self._blaming("its header is damaged"):
            if kind == "tiff":
                from ocrmypdf_deskew_vote.formats.tiff import TiffPages

                self._pages, self.format = TiffPages(file), "TIFF"
            elif kind == "jpeg":
                self._pages, self.format = _JpegPage(file), "JPEG"
            else:
                pages = _PillowPages(file if self.complete else _without_padding(file), kind)
                self._pages, self.format = pages, pages.format
        self.pages = len(self._pages.sizes)
        check_pages(self.pages, max_pages)
        for number, size in enumerate(self._pages.sizes, 1):
            if not min(size) > 0:
                raise refusals.corrupt(f"page {number} has no size")
            check_pixels(number, size, megapixels)

    @property
    def repairs(self) -> tuple[str, ...]:
        """The repairs that the pages read so far have needed."""
        unfinished = () if self.complete else ("its end was missing, but no part of a page",)
        return tuple(dict.fromkeys(self._pages.repairs)) or unfinished

    def frame(self, number: int) -> Frame:
        with self.reading(number):
            return self._pages.decode(number)

    def frames(self) -> Iterator[Frame]:
        return map(self.frame, range(1, self.pages + 1))

    def jpeg(self) -> Jpeg | None:
        """Return the checked data of a JPEG file, or None for a file of another kind."""
        with self.reading(1):
            return self._pages.jpeg if isinstance(self._pages, _JpegPage) else None

    def carried(self, number: int, decoded: Frame) -> CarriedJpeg | None:
        """Return the JPEG data inside a TIFF's page, if it can stand for the `decoded` page."""
        pages = self._pages
        return pages.carried(number, decoded) if isinstance(pages, _MayHoldJpegs) else None

    def content(self) -> bytes:
        return _content(self._file)

    @contextmanager
    def reading(self, number: int) -> Iterator[None]:
        with self._blaming(f"the picture on page {number} is damaged"):
            yield

    @contextmanager
    def _blaming(self, reason: str) -> Iterator[None]:
        """Refuse the file as corrupt, for this reason, if a decoder fails.

        A file that stops early is refused as incomplete instead, whatever went wrong.
        """
        try:
            with refusals.blaming(refusals.corrupt(reason)):
                yield
        except ScanError as error:
            if self.complete:
                raise
            raise refusals.incomplete() from error


@contextmanager
def open_image(path: Path) -> Iterator[ImageFile]:
    """Open an image for the API or the command line. Errors name it, and repairs are logged."""
    check_source(path)
    with path.open("rb") as file, refusals.naming(path):
        yield (image := ImageFile(file))
        log_repairs(path, image.repairs)


def first_page(path: Path) -> Image.Image:
    """Return the first page of an image file, upright. `path` may also be a pipe."""
    if not path.exists():
        raise DeskewError(f"{path}: no such file")
    if path.is_file() or path.is_dir():
        with open_image(path) as image:
            return image.frame(1).image
    with refusals.naming(path):
        return ImageFile(io.BytesIO(path.read_bytes())).frame(1).image


def log_repairs(path: Path, repairs: tuple[str, ...]) -> None:
    if repairs:
        log.warning("%r needed repair: %s", str(path), "; ".join(repairs))


class _JpegPage:
    def __init__(self, file: BinaryIO) -> None:
        self._unchecked = read_jpeg(_content(file))
        self.sizes = [self._unchecked.size]
        self.repairs: list[str] = []

    @cached_property
    def jpeg(self) -> Jpeg:
        jpeg = checked(self._unchecked, 1)
        self.repairs += jpeg.repairs
        return jpeg

    def decode(self, number: int) -> Frame:
        if self._unchecked.ended:
            frame = decode_jpeg(self._unchecked)
            if not ends_in_grey(frame.image):  # The usual case needs no second look.
                self.repairs += self._unchecked.repairs
                return upright(frame)
        return upright(decode_jpeg(self.jpeg))


class _PillowPages:
    def __init__(self, file: BinaryIO, kind: kinds.Format | None) -> None:
        self._file, self._kind = file, kind
        self._image = image = _open_with_pillow(file, kind)
        self.format = str(image.format)
        self.repairs: list[str] = []
        with without_pillows_limit():
            count = 1 if image.format == "PSD" else getattr(image, "n_frames", 1)
            self.sizes = [image.size] * count
            if kind == "heic":  # The frames of the other kinds share one canvas.
                self.sizes = [self._at(number).size for number in range(1, count + 1)]

    def _at(self, number: int) -> Image.Image:
        if len(self.sizes) > 1:
            with without_pillows_limit():
                self._image.seek(number - 1)
        return self._image

    def decode(self, number: int) -> Frame:
        image = self._at(number)
        if len(self.sizes) > 1:
            return upright(Frame(image.copy()))
        return upright(self._deep_colour() or Frame(detached(image)))

    def _deep_colour(self) -> Frame | None:
        """Decode an image with several channels of more than 8 bits, which Pillow would cut to 8.

        Return None for any other image.
        """
        if self._kind not in ("png", "jpeg2000") or len(self._image.getbands()) == 1:
            return None
        self._file.seek(0)
        if self._kind == "png":
            bits = self._file.read(_PNG_DEPTH_AT + 1)[-1]
        else:
            content = self._file.read()
            bits = content[content.index(kinds.JPEG2000_START) + _JPEG2000_DEPTH_AT] + 1
        if not 8 < bits <= 16:
            return None
        import imagecodecs

        info = detached(self._image).info  # Pillow also finds any damage.
        decode = imagecodecs.png_decode if self._kind == "png" else imagecodecs.jpeg2k_decode
        samples = widened(np.asarray(decode(_content(self._file))), bits)
        info.pop("transparency", None)
        return frame_from(samples, {2: "LA", 3: "RGB", 4: "RGBA"}[samples.shape[2]], info)


def _open_with_pillow(file: BinaryIO, kind: kinds.Format | None) -> Image.Image:
    file.seek(0)
    if kind == "heic":
        # It is not registered with Pillow, which belongs to the host program.
        from pillow_heif import HeifImageFile

        heif: Image.Image = HeifImageFile(file)  # type: ignore[no-untyped-call,unused-ignore]
        return heif
    try:
        with without_pillows_limit():
            return Image.open(file, formats=kind and (kind.upper(),))
    except UnidentifiedImageError:
        if kind:
            raise
        file.seek(0)
        raise refusals.other_kind(file.read(64)) from None


def _content(file: BinaryIO) -> bytes:
    file.seek(0)
    return file.read()


def _without_padding(file: BinaryIO) -> BinaryIO:
    """Return the file without the zeros at its end.

    They are space that was only reserved, and a decoder would make pixels of them.
    """
    length = kinds.length_without_padding(file)
    file.seek(0)
    return io.BytesIO(file.read(length))
