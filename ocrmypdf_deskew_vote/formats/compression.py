"""Flate data, and the chunks in which a PNG holds it."""

import struct
import zlib

PNG_SIGNATURE_BYTES = 8
_STEP_BYTES = 1 << 13
"""So many compressed bytes are inflated at once. They grow a thousandfold at most."""


def inflated_length(data: bytes) -> int | None:
    """Return the length of Flate data once inflated, or None if it is damaged or stops early.

    The inflated bytes are counted, and never held.
    """
    unpacker, length = zlib.decompressobj(), 0
    try:
        for start in range(0, len(data), _STEP_BYTES):
            length += len(unpacker.decompress(data[start : start + _STEP_BYTES]))
            if unpacker.eof:
                return length
    except zlib.error:
        return None
    return None


def png_chunks(png: bytes) -> list[tuple[bytes, bytes]]:
    """Return the name and the content of each chunk of a PNG, up to the end mark."""
    chunks: list[tuple[bytes, bytes]] = []
    at = PNG_SIGNATURE_BYTES
    while not chunks or chunks[-1][0] != b"IEND":
        length, name = struct.unpack_from(">I4s", png, at)
        chunks.append((name, png[at + 8 : at + 8 + length]))
        at += length + 12
    return chunks
