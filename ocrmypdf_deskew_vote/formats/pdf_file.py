"""Opening a PDF, even if its end is padded or cut off, and saving it with its streams as they are.

A PDF is its objects, then an index of them, then an end mark; a scanner may add all three again
for each further page. The index can be rebuilt. So a file that stops in its last index is whole,
and one that stops among the objects is not, though qpdf would open what came before.
"""

import io
import os
import re
from pathlib import Path
from typing import Any, BinaryIO

import pikepdf
from pikepdf import Array, Name, Stream

from ocrmypdf_deskew_vote.formats import refusals
from ocrmypdf_deskew_vote.formats.kinds import length_without_padding, pdf_ends_at
from ocrmypdf_deskew_vote.model.errors import ScanError

_SEARCHED_BYTES = 1000
"""About how far from the end qpdf looks for the index, before it rebuilds it."""
_INDEX_BYTES = 1 << 22
"""How far from the end the last object is looked for: enough for an index of 200,000 objects."""
_INDEX_BEGUN = re.compile(rb"\s*(xref|trailer|startxref)")
_ONLY_MARK_MISSING = re.compile(rb"startxref\s+[1-9]\d*\s+%[%EO]*\Z")
_POINTER = re.compile(rb"startxref\s+([1-9]\d*)\Z")
_IMAGE_FILTERS = (Name.DCTDecode, Name.JPXDecode, Name.CCITTFaxDecode, Name.JBIG2Decode)
_ENCRYPTS_STREAMS_AS_THEY_ARE = tuple(map(int, pikepdf.__version__.split(".")[:2])) >= (10, 9)
"""Whether pikepdf can encrypt and leave the streams alone.

Older ones, told not to compress, decompress every stream, and 10.2 drops the encryption too.
"""


def open_pdf_file(file: BinaryIO) -> tuple[pikepdf.Pdf, list[str], bool]:
    """Open a PDF. Return it, what was repaired, and whether its end was there."""
    size, end = file.seek(0, os.SEEK_END), length_without_padding(file)
    mark = pdf_ends_at(file, end)
    if mark is None:
        source, repairs = _with_an_end(file, end), ["its end mark was missing"]
    elif size - mark > _SEARCHED_BYTES // 2:
        source, repairs = _view(file, mark, b"\n"), ["padding after its end was removed"]
    else:
        source, repairs = file, []
    source.seek(0)
    with refusals.blaming(damaged(mark is not None)):
        try:
            return pikepdf.open(source, inherit_page_attributes=False), repairs, mark is not None
        except pikepdf.PasswordError:
            raise ScanError(
                "The PDF is encrypted with a password.",
                "Save a copy without the password (qpdf --decrypt --password=... in.pdf out.pdf), "
                "or switch encryption off on the scanner.",
            ) from None


def save_pdf_file(pdf: pikepdf.Pdf, path: Path, *, encrypted: bool, min_version: str = "") -> None:
    """Save a PDF. With `encrypted`, it keeps any encryption it has, and so its restrictions."""
    if Name.Size not in pdf.trailer:  # qpdf corrects it, but does not add it to a rebuilt index.
        pdf.trailer.Size = 0
    encrypted = encrypted and pdf.is_encrypted
    must_compress = encrypted and not _ENCRYPTS_STREAMS_AS_THEY_ARE
    with path.open("wb") as file:
        pdf.save(
            file,
            compress_streams=must_compress or _worth_compressing(pdf),
            # pikepdf takes no level when it encrypts.
            stream_decode_level=None if encrypted else pikepdf.StreamDecodeLevel.none,
            fix_metadata_version=False,
            encryption=encrypted,
            min_version=min_version,
        )


def filters_of(stream: Stream) -> list[pikepdf.Object]:
    filters = stream.get(Name.Filter)
    if filters is None:
        return []
    return list(filters.as_list()) if isinstance(filters, Array) else [filters]


def damaged(ended: bool) -> ScanError:
    reason = "the structure of the PDF is damaged beyond repair"
    return refusals.corrupt(reason) if ended else refusals.incomplete()


def _worth_compressing(pdf: pikepdf.Pdf) -> bool:
    """Whether the PDF has object streams, which else swell, and no image that qpdf would recode."""
    streams = [each for each in pdf.objects if isinstance(each, Stream)]
    return any(stream.get(Name.Type) == Name.ObjStm for stream in streams) and all(
        stream.get(Name.Filter) == Name.FlateDecode
        or any(name in _IMAGE_FILTERS for name in filters_of(stream))
        for stream in streams
        if stream.get(Name.Subtype) == Name.Image
    )


def _with_an_end(file: BinaryIO, end: int) -> BinaryIO:
    file.seek(start := max(0, end - _INDEX_BYTES))
    _, found, rest = file.read(end - start).rpartition(b"endobj")
    last = rest.rpartition(b"%%EOF")[2]
    if not (found and _INDEX_BEGUN.match(last)) or b" obj" in last:
        raise refusals.incomplete()
    if _ONLY_MARK_MISSING.search(last):
        return _view(file, end, b"\n%%EOF\n")
    # A pointer that has lost digits leads to no index, so that is rebuilt too.
    blanks = 0 if _POINTER.search(last) else 2 * _SEARCHED_BYTES
    return _view(file, end, b"\n" * blanks + b"\n%%EOF\n")


def _view(file: BinaryIO, length: int, ending: bytes) -> BinaryIO:
    return io.BufferedReader(_View(file, length, ending))


class _View(io.RawIOBase):
    """The first `length` bytes of a file, and then `ending`."""

    def __init__(self, file: BinaryIO, length: int, ending: bytes) -> None:
        self._file, self._length, self._ending = file, length, ending
        self._at = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._at = max(0, offset + (0, self._at, self._length + len(self._ending))[whence])
        return self._at

    def readinto(self, buffer: Any) -> int:
        if self._at < self._length:
            self._file.seek(self._at)
            data = self._file.read(min(len(buffer), self._length - self._at))
        else:
            data = self._ending[self._at - self._length :][: len(buffer)]
        buffer[: len(data)] = data
        self._at += len(data)
        return len(data)
