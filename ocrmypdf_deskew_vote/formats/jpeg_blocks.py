"""A JPEG's coded data to its quantized blocks and back, which loses nothing (T.81, annex F).

Neither Pillow nor OpenCV gives access to the blocks.
"""

import heapq
from array import array
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.formats.joining import NotJoinable
from ocrmypdf_deskew_vote.formats.jpeg_segments import Segments

Blocks = NDArray[np.int16]
"""Quantized blocks, indexed by row and column of units, block of the unit, and 64 zigzag places."""
Numbers = NDArray[np.int64]

SIXTEEN_ZEROS = 0xF0
_BATCH = 8192
"""How many blocks are coded at once, which bounds the memory."""


def owners(jpeg: Segments) -> list[int]:
    """The component of each block in a unit."""
    return [n for n, part in enumerate(jpeg.components) for _ in range(part.across * part.down)]


def read_blocks(jpeg: Segments) -> Blocks:
    columns, rows = jpeg.units
    total = columns * rows
    step = jpeg.interval or total
    if len(jpeg.intervals) != -(-total // step):
        raise NotJoinable("a JPEG lacks restart markers")
    values = array("h")
    for start, data in zip(range(0, total, step), jpeg.intervals, strict=True):
        values += _read_interval(jpeg, data.replace(b"\xff\0", b"\xff"), min(step, total - start))
    return np.frombuffer(values, np.int16).reshape(rows, columns, -1, 64)


def _read_interval(jpeg: Segments, data: bytes, units: int) -> "array[int]":
    parts = jpeg.components
    plan = [(n, _lookup(parts[n].dc_table), _lookup(parts[n].ac_table)) for n in owners(jpeg)]
    values = array("h", bytes(128 * units * len(plan)))
    words = iter(np.frombuffer(data + bytes(11 - (len(data) + 3) % 4), ">u4").tolist())
    last_dc = [0] * len(parts)
    held = bits = 0
    for block, (owner, table, ac_table) in enumerate(plan * units):
        at, end = 64 * block, 64 * block + 64
        while at < end:
            if bits < 32:
                held, bits = (held & ((1 << bits) - 1)) << 32 | next(words), bits + 32
            length, zeros, size = table[held >> (bits - 16) & 0xFFFF]
            bits -= length + size
            if size:
                at += zeros
                value = held >> bits & ((1 << size) - 1)
                values[at] = value if value >> (size - 1) else value + 1 - (1 << size)
            elif zeros:
                at += zeros
            elif table is ac_table:
                break
            at, table = at + 1, ac_table
        if at > end:
            raise NotJoinable("a damaged JPEG")
        last_dc[owner] = values[64 * block] = last_dc[owner] + values[64 * block]
    return values


@lru_cache(maxsize=8)
def _lookup(table: bytes) -> list[tuple[int, int, int]]:
    """A table from the next 16 bits to the code's length, run of zeros, and size of value."""
    found: list[tuple[int, int, int]] = []
    for symbol, length in zip(table[16:], _lengths(table), strict=True):
        found += [(length, symbol >> 4, symbol & 15)] * (1 << 16 - length)
    return found


def _lengths(table: bytes) -> list[int]:
    return [length for length, count in enumerate(table[:16], 1) for _ in range(count)]


def with_blocks(jpeg: Segments, blocks: Blocks) -> Segments:
    """Encode `blocks` into a copy of `jpeg`, with the best Huffman tables. It spoils `blocks`."""
    owner = np.array(owners(jpeg))
    units = blocks.reshape(-1, len(owner), 64)
    for number in range(len(jpeg.components)):
        dc = units[:, owner == number, 0]
        units[:, owner == number, 0] = np.diff(dc.ravel(), prepend=0).reshape(dc.shape)
    flat, is_chroma = units.reshape(-1, 64), np.tile(owner > 0, len(units))
    batches = [np.s_[start : start + _BATCH] for start in range(0, len(flat), _BATCH)]
    counts = np.zeros(1024, np.int64)
    for batch in batches:
        counts += np.bincount(_symbols(flat[batch], is_chroma[batch])[0], minlength=1024)
    tables = [_best_table(part) for part in counts.reshape(4, 256)]
    codes, lengths = np.hstack([_code_book(table) for table in tables])
    coded, left_over = bytearray(), np.empty(0, np.uint8)
    for batch in batches:
        symbols, values = _symbols(flat[batch], is_chroma[batch])
        sizes = symbols & 15
        words = codes[symbols] << sizes | (values - (values < 0)) & ((1 << sizes) - 1)
        bits = np.unpackbits(words.astype(">u4").view(np.uint8)).reshape(-1, 32)
        used = (
            np.arange(31, -1, -1, dtype=np.int8)
            < (lengths[symbols] + sizes).astype(np.int8)[:, None]
        )
        stream = np.concatenate([left_over, bits[used]])
        whole, left_over = np.split(stream, [len(stream) & ~7])
        coded += np.packbits(whole).tobytes()
    coded += (~np.packbits(1 - left_over)).tobytes()  # Filled up with ones.
    components = tuple(
        part._replace(dc_table=tables[2 * (n > 0)], ac_table=tables[2 * (n > 0) + 1])
        for n, part in enumerate(jpeg.components)
    )
    data = bytes(coded).replace(b"\xff", b"\xff\0")
    return replace(jpeg, components=components, interval=0, intervals=[data])


def _symbols(blocks: Blocks, is_chroma: NDArray[np.bool_]) -> tuple[Numbers, Numbers]:
    """Each symbol, plus 256 times the number of its table, and the value that follows it."""
    coded = np.column_stack([blocks != 0, blocks[:, 63] == 0])  # The 65th ends the block.
    coded[:, 0] = True
    block, at = np.nonzero(coded)
    values = np.where(at < 64, blocks[block, at % 64], 0).astype(np.int64)
    zeros = np.where(at % 64 > 0, np.diff(at, prepend=0) - 1, 0)
    table = 256 * (2 * is_chroma[block] + (at > 0))
    symbols = table + 16 * (zeros % 16) + np.frexp(values)[1]
    before = np.repeat(np.arange(len(at)), zeros // 16)
    return np.insert(symbols, before, table[before] + SIXTEEN_ZEROS), np.insert(values, before, 0)


def _best_table(counts: Numbers) -> bytes:
    """Build a Huffman table. Counts are evened out until no code is longer than 16 bits."""
    reserved = 256  # Takes the code of all ones, which no symbol may have.
    while True:
        heap = [(0, [reserved]), *((int(n), [symbol]) for symbol, n in enumerate(counts) if n)]
        heapq.heapify(heap)
        lengths = np.zeros(257, np.int64)
        while len(heap) > 1:
            (one, these), (other, those) = heapq.heappop(heap), heapq.heappop(heap)
            lengths[these + those] += 1
            heapq.heappush(heap, (one + other, these + those))
        if lengths.max() <= 16:
            break
        counts = (counts + 1) // 2
    symbols = sorted(np.flatnonzero(counts).tolist(), key=lambda symbol: lengths[symbol])
    return bytes([*np.bincount(lengths[:reserved], minlength=17)[1:].tolist(), *symbols])


def _code_book(table: bytes) -> Numbers:
    """The code of each symbol, and its length."""
    book, position = np.zeros((2, 256), np.int64), 0
    for symbol, length in zip(table[16:], _lengths(table), strict=True):
        book[:, symbol] = position >> 16 - length, length
        position += 1 << 16 - length
    return book
