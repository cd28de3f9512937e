"""What kind of file this is, and whether its end has been written.

This runs in the daemon itself, so it reads only the outer structure and uses no decoder: a file
that would crash one must get no further than a job's child process.
"""

import os
import re
import struct
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO, Literal

from ocrmypdf_deskew_vote.formats.files import check_source

Format = Literal["pdf", "tiff", "jpeg", "png", "heic", "avif", "webp", "bmp", "gif", "jpeg2000"]

HEIC_ENDINGS = (".heic", ".heif", ".hif")
ENDINGS = (
    *(".pdf", ".tif", ".tiff", ".jpg", ".jpeg", ".jpe", ".jfif", ".png", *HEIC_ENDINGS),
    *(".avif", ".webp", ".bmp", ".gif", ".jp2", ".j2k", ".jpf", ".jpx"),
)
JPEG_MARKER = re.compile(rb"\xff[^\x00\xd0-\xd7\xff]")
"""Any JPEG marker but a restart marker, which belongs to the coded pixels."""
JPEG2000_START = b"\xff\x4f\xff\x51"

_HEAD_BYTES = 1024
"""How much of a file's start is examined. PDF readers accept this much before the header."""
_TAIL_BYTES = 1 << 16
_CHUNK_BYTES = 1 << 20
_PADDING = b"\0\xff\x1a \t\r\n"
_QUICK_PADDING_BYTES = 1 << 25
"""The most padding that `reads_as_complete` reads, as it is asked often, also across a network."""
_UNWRITTEN_BYTES = 2048
"""How many zeros at the end of compressed pixels show space that was reserved and never filled."""
_SIGNATURES: dict[bytes, Format] = {
    b"\xff\xd8\xff": "jpeg",
    b"\x89PNG\r\n\x1a\n": "png",
    b"II*\0": "tiff",
    b"MM\0*": "tiff",
    b"II+\0": "tiff",
    b"MM\0+": "tiff",
    b"%PDF-": "pdf",
    b"GIF87a": "gif",
    b"GIF89a": "gif",
    b"\0\0\0\x0cjP  \r\n\x87\n": "jpeg2000",
    JPEG2000_START: "jpeg2000",
}
_PATTERNS: dict[bytes, Format] = {
    rb"RIFF....WEBP": "webp",
    rb"BM.{12}[\x0c\x10\x28\x34\x38\x40\x6c\x7c]\0\0\0": "bmp",
    rb"\0\0..ftyp(....){0,12}?avi[fs]": "avif",
    rb"\0\0..ftyp(....){0,12}?(hei[cxms]|hev[cxms]|m[is]f1)": "heic",
}
_START_OF_PATTERN = re.compile(
    rb"R|RI|RIF|RIFF.{0,7}|B|BM.{0,15}|\0\0\0.(f|ft|fty|ftyp.{0,3})?", re.S
)
_TIFF_VALUE_BYTES = {3: 2, 4: 4, 5: 8, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 13: 4, 16: 8, 17: 8, 18: 8}
_TIFF_INTEGERS = {3: "H", 4: "I", 16: "Q"}
_TIFF_PIXEL_TAGS = {273: 279, 324: 325, 513: 514}
"""The tags for the offsets and byte counts of strips, of tiles, and of an old-style JPEG stream."""


def format_of(file: BinaryIO) -> Format | None:
    """The file's format by its content, since extensions lie; None if it is unknown."""
    head = _read(file, 0, _HEAD_BYTES)
    for signature, name in _SIGNATURES.items():
        if head.startswith(signature):
            return name
    for pattern, name in _PATTERNS.items():
        if re.match(pattern, head, re.S):
            return name
    return "pdf" if b"%PDF-" in head and not head.startswith(b"PK") else None


def is_pdf(path: Path) -> bool:
    """Whether a file is a PDF by its content: scanners and people name files anything."""
    check_source(path)
    with path.open("rb") as file:
        return format_of(file) == "pdf"


def reads_as_complete(file: BinaryIO) -> bool:
    """Whether a file needs no more bytes to be a document. One of another kind needs none."""
    size = file.seek(0, os.SEEK_END)
    kind = format_of(file)
    if kind is None:
        head = _read(file, 0, _HEAD_BYTES).rstrip(b"\0")
        begun = any(signature.startswith(head) for signature in _SIGNATURES)
        return not (begun or _START_OF_PATTERN.fullmatch(head))
    try:
        return _CHECKS[kind](file, size)
    except (struct.error, OverflowError):
        return False


def length_without_padding(file: BinaryIO, most: float = float("inf")) -> int:
    """Where the filler begins that a writer has left at the end. It looks at `most` bytes."""
    size = end = file.seek(0, os.SEEK_END)
    while end and size - end < most:
        start = max(0, end - _TAIL_BYTES)
        chunk = _read(file, start, end - start)
        if chunk != bytes(len(chunk)) and (kept := len(chunk.rstrip(_PADDING))):
            return start + kept
        end = start
    return end


def pdf_ends_at(file: BinaryIO, end: int) -> int | None:
    """The end of the last `%%EOF`, unless the beginning of one more page follows it.

    A linearized PDF also has a mark near its start, which points to no table.
    """
    tail = _read(file, max(0, end - _TAIL_BYTES), min(end, _TAIL_BYTES))
    body, found, rest = tail.rpartition(b"%%EOF")
    if not found or (b"/Linearized" in body and body.split()[-2:] == [b"startxref", b"0"]):
        return None
    return None if b" obj" in rest or re.match(rb"\s*(\d|xref)", rest) else end - len(rest)


def _read(file: BinaryIO, offset: int, count: int) -> bytes:
    size = file.seek(0, os.SEEK_END)
    file.seek(min(offset, size))
    return file.read(max(0, min(count, size - offset)))


def _is_written(file: BinaryIO, end: int, size: int) -> bool:
    last = _read(file, max(0, end - _UNWRITTEN_BYTES), _UNWRITTEN_BYTES)
    return end <= size and any(last)


def _pdf(file: BinaryIO, size: int) -> bool:
    return pdf_ends_at(file, length_without_padding(file, _QUICK_PADDING_BYTES)) is not None


def _webp(file: BinaryIO, size: int) -> bool:
    return _is_written(file, 8 + struct.unpack("<I", _read(file, 4, 4))[0], size)


def _bmp(file: BinaryIO, size: int) -> bool:
    """Whether a BMP has all its rows. Writers often get the stated size of the file wrong."""
    start, header = struct.unpack("<II", _read(file, 10, 8))
    if header == 12:
        (width, height, bits), coding, length = struct.unpack("<HH2xH", _read(file, 18, 8)), 0, 0
    else:
        width, height, bits, coding, length = struct.unpack("<ii2xHII", _read(file, 18, 20))
    if coding in (0, 3):
        length = (width * bits + 31) // 32 * 4 * abs(height)
    return bool(start + length <= size)


def _gif(file: BinaryIO, size: int) -> bool:
    def palette_bytes(flags_at: int) -> int:
        flags: int = struct.unpack("B", _read(file, flags_at, 1))[0]
        return 6 << (flags & 7) if flags & 0x80 else 0

    offset = 13 + palette_bytes(10)
    while (block := _read(file, offset, 1)) in (b"!", b","):
        file.seek(offset + (2 if block == b"!" else 11 + palette_bytes(offset + 9)))
        while length := struct.unpack("B", file.read(1))[0]:
            file.seek(length, os.SEEK_CUR)
        offset = file.tell()
    return block == b";"


def _boxes(file: BinaryIO, size: int) -> dict[bytes, int]:
    """Where each kind of box ends, in the container that HEIC, AVIF and JPEG 2000 share."""
    ends, offset = {}, 0
    while offset + 8 <= size:
        length, name = struct.unpack(">I4s", _read(file, offset, 8))
        if length == 1:
            (length,) = struct.unpack(">Q", _read(file, offset + 8, 8))
        if not name.strip().isalnum():
            break
        ends[name] = offset = offset + length if length else size
    return ends


def _heif(file: BinaryIO, size: int) -> bool:
    ends = _boxes(file, size)
    index = max(ends.get(b"meta", 0), ends.get(b"moov", 0))
    return 0 < index <= size and b"mdat" in ends and _is_written(file, ends[b"mdat"], size)


def _jpeg2000(file: BinaryIO, size: int) -> bool:
    end = size if _read(file, 0, 4) == JPEG2000_START else _boxes(file, size).get(b"jp2c", 0)
    if end == size:
        end = length_without_padding(file, _QUICK_PADDING_BYTES)
    return end > 2 and _read(file, end - 2, 2) == b"\xff\xd9"


def _png(file: BinaryIO, size: int) -> bool:
    offset: int = 8
    while True:
        length, name = struct.unpack(">I4s", _read(file, offset, 8))
        offset += length + 12
        if name == b"IEND" or not name.isalpha():
            return bool(name == b"IEND" and offset <= size)


def _jpeg(file: BinaryIO, size: int) -> bool:
    """Whether a JPEG's segments lead to its end mark.

    They are walked, since a thumbnail has its own end mark and phones append to the end.
    """
    offset = 2
    while offset < size - 1:
        chunk = _read(file, offset, _TAIL_BYTES)
        marker = JPEG_MARKER.search(chunk)
        if marker is None:
            offset += len(chunk) - 1
        elif marker[0] == b"\xff\xd9":
            return True
        else:
            offset += marker.end()
            offset += struct.unpack(">H", _read(file, offset, 2))[0]
    return False


def _tiff(file: BinaryIO, size: int) -> bool:
    """Whether every directory of the chain, and all that it points to, lies inside the file."""
    head = _read(file, 0, 4)
    order, big = "<" if head.startswith(b"II") else ">", b"+" in head
    word = struct.Struct(order + ("Q" if big else "I"))
    counter = struct.Struct(order + ("Q" if big else "H"))
    entry = struct.Struct(order + ("HHQ8s" if big else "HHI4s"))
    (offset,) = word.unpack(_read(file, word.size, word.size))
    seen: set[int] = set()
    while offset and offset not in seen:
        seen.add(offset)
        length = entry.size * counter.unpack(_read(file, offset, counter.size))[0]
        table = _read(file, offset + counter.size, min(length, _CHUNK_BYTES))
        if not _tiff_page(file, size, list(entry.iter_unpack(table)), word):
            return False
        (offset,) = word.unpack(_read(file, offset + counter.size + length, word.size))
    return bool(seen)


def _tiff_page(
    file: BinaryIO, size: int, entries: list[tuple[int, int, int, bytes]], word: struct.Struct
) -> bool:
    numbers: dict[int, tuple[int, ...]] = {}
    for tag, kind, count, value in entries:
        length = count * _TIFF_VALUE_BYTES.get(kind, 1)
        if length > word.size and word.unpack(value)[0] + length > size:
            return False
        if kind in _TIFF_INTEGERS and tag in {*_TIFF_PIXEL_TAGS, *_TIFF_PIXEL_TAGS.values()}:
            data = _read(file, word.unpack(value)[0], length) if length > word.size else value
            numbers[tag] = struct.unpack_from(
                f"{word.format[0]}{count}{_TIFF_INTEGERS[kind]}", data
            )
    return any(tag in numbers for tag in _TIFF_PIXEL_TAGS) and all(
        start + length <= size
        for offsets, lengths in _TIFF_PIXEL_TAGS.items()
        for start, length in zip(numbers.get(offsets, ()), numbers.get(lengths, ()), strict=False)
    )


_CHECKS: dict[Format, Callable[[BinaryIO, int], bool]] = {
    "pdf": _pdf,
    "tiff": _tiff,
    "jpeg": _jpeg,
    "png": _png,
    "heic": _heif,
    "avif": _heif,
    "webp": _webp,
    "bmp": _bmp,
    "gif": _gif,
    "jpeg2000": _jpeg2000,
}
