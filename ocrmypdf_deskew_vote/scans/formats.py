"""What kind of file this is, and whether its end has been written.

This runs in the daemon itself, so it reads only the outer structure and uses no decoder: a file
that would crash one must get no further than a job's child process.
"""

import os
import re
import struct
from collections.abc import Callable
from typing import BinaryIO, Literal

Format = Literal["pdf", "tiff", "jpeg", "png"]

ENDINGS = (".pdf", ".tif", ".tiff", ".jpg", ".jpeg", ".png")

_HEAD_BYTES = 1024
"""PDF readers accept this much before the header."""
_TAIL_BYTES = 1 << 16
_CHUNK_BYTES = 1 << 20
_SIGNATURES: dict[bytes, Format] = {
    b"\xff\xd8\xff": "jpeg",
    b"\x89PNG\r\n\x1a\n": "png",
    b"II*\0": "tiff",
    b"MM\0*": "tiff",
    b"II+\0": "tiff",
    b"MM\0+": "tiff",
    b"%PDF-": "pdf",
}
_JPEG_MARKER = re.compile(rb"\xff[^\x00\xd0-\xd7\xff]")
_TIFF_VALUE_BYTES = {3: 2, 4: 4, 5: 8, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 13: 4, 16: 8, 17: 8, 18: 8}
_TIFF_INTEGERS = {3: "H", 4: "I", 16: "Q"}
_TIFF_PIXEL_TAGS = {273: 279, 324: 325, 513: 514}
"""Offsets and byte counts of strips, of tiles, and of an old-style JPEG stream."""


def format_of(file: BinaryIO) -> Format | None:
    """By content, since extensions lie."""
    head = _read(file, 0, _HEAD_BYTES)
    for signature, name in _SIGNATURES.items():
        if head.startswith(signature):
            return name
    return "pdf" if b"%PDF-" in head and not head.startswith(b"PK") else None


def reads_as_complete(file: BinaryIO) -> bool:
    """False if more bytes could make a document of it. A file of another kind is complete."""
    size = file.seek(0, os.SEEK_END)
    kind = format_of(file)
    if kind is None:
        head = _read(file, 0, _HEAD_BYTES).rstrip(b"\0")
        return not any(signature.startswith(head) for signature in _SIGNATURES)
    checks: dict[Format, Callable[[BinaryIO, int], bool]]
    checks = {"pdf": _pdf, "tiff": _tiff, "jpeg": _jpeg, "png": _png}
    try:
        return checks[kind](file, size)
    except (struct.error, OverflowError):
        return False


def _read(file: BinaryIO, offset: int, count: int) -> bytes:
    size = file.seek(0, os.SEEK_END)
    file.seek(min(offset, size))
    return file.read(max(0, min(count, size - offset)))


def _pdf(file: BinaryIO, size: int) -> bool:
    """Padding may follow the last `%%EOF`, but not the beginning of one more page.

    A linearized PDF also has a mark near its start, which points to no table.
    """
    tail = _read(file, max(0, size - _TAIL_BYTES), _TAIL_BYTES)
    body, found, rest = tail.rpartition(b"%%EOF")
    if not found or (b"/Linearized" in body and body.split()[-2:] == [b"startxref", b"0"]):
        return False
    return b" obj" not in rest and not re.match(rb"\s*(\d|xref)", rest)


def _png(file: BinaryIO, size: int) -> bool:
    offset: int = 8
    while True:
        length, name = struct.unpack(">I4s", _read(file, offset, 8))
        offset += length + 12
        if name == b"IEND" or not name.isalpha():
            return bool(name == b"IEND" and offset <= size)


def _jpeg(file: BinaryIO, size: int) -> bool:
    """Walks the segments, since a thumbnail has its own end mark and phones append to the end."""
    offset = 2
    while offset < size - 1:
        chunk = _read(file, offset, _TAIL_BYTES)
        marker = _JPEG_MARKER.search(chunk)
        if marker is None:
            offset += len(chunk) - 1
        elif marker[0] == b"\xff\xd9":
            return True
        else:
            offset += marker.end()
            offset += struct.unpack(">H", _read(file, offset, 2))[0]
    return False


def _tiff(file: BinaryIO, size: int) -> bool:
    """Every directory of the chain, and all that it points to, lies inside the file."""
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
