"""The segments of a sequential JPEG with one scan (ITU-T T.81, annex B)."""

import re
import struct
from dataclasses import dataclass, field
from typing import NamedTuple

from ocrmypdf_deskew_vote.formats.joining import NotJoinable, Size

SOF0, SOF1, DHT, SOS, DQT, DRI, JFIF, ADOBE = 0xC0, 0xC1, 0xC4, 0xDA, 0xDB, 0xDD, 0xE0, 0xEE
MAX_SIDE = 65_500
"""The longest side that libjpeg takes, in pixels."""

_MARKER = re.compile(rb"\xff+([^\xff])", re.DOTALL)
_END_OF_SCAN = re.compile(rb"\xff+[^\x00\xd0-\xd7\xff]")
_RESTART = re.compile(rb"\xff+[\xd0-\xd7]")


class Component(NamedTuple):
    name: int
    across: int
    """How many of its blocks lie across one unit, which is the standard's MCU."""
    down: int
    steps: tuple[int, ...]
    """The quantization steps, in zigzag order."""
    dc_table: bytes
    """A Huffman table: 16 counts, then the symbols."""
    ac_table: bytes


@dataclass(frozen=True)
class Segments:
    size: Size
    components: tuple[Component, ...]
    colour_segments: dict[int, bytes]
    """JFIF's and Adobe's segments, from which a decoder learns the colour transform."""
    interval: int
    """How many units lie between restarts; 0 for none."""
    intervals: list[bytes] = field(repr=False)
    """The coded data, cut at the restart markers."""

    @property
    def unit(self) -> Size:
        """The size of one unit, in pixels."""
        return 8 * max(c.across for c in self.components), 8 * max(c.down for c in self.components)

    @property
    def units(self) -> Size:
        return -(-self.size[0] // self.unit[0]), -(-self.size[1] // self.unit[1])

    @property
    def kind(self) -> tuple[object, ...]:
        """A key that is equal for files whose blocks can stand side by side."""
        transform = self.colour_segments.get(ADOBE, b"")[-1:]
        return JFIF in self.colour_segments, transform, *(c[:3] for c in self.components)


def read_segments(data: bytes) -> Segments:
    segments: dict[int, list[bytes]] = {}
    at = 2
    while SOS not in segments:
        marker = _MARKER.match(data, at)
        if marker is None:
            raise NotJoinable("a damaged JPEG")
        at = marker.end() + int.from_bytes(data[marker.end() : marker.end() + 2])
        segments.setdefault(marker[1][0], []).append(data[marker.end() + 2 : at])
    frame, scan = segments.get(SOF0, segments.get(SOF1, [b""]))[0], segments[SOS][0]
    end = _END_OF_SCAN.search(data, at)
    if frame[:1] != b"\x08" or scan[0] != frame[5] or end is None or end[0][-1] != 0xD9:
        raise NotJoinable("not a whole, sequential, Huffman-coded JPEG of 8 bits in one scan")
    steps, codes = _steps(b"".join(segments[DQT])), _codes(b"".join(segments.get(DHT, ())))
    components = []
    for index in range(frame[5]):
        name, sampling, table = frame[6 + 3 * index : 9 + 3 * index]
        dc, ac = divmod(scan[2 + 2 * index], 16)
        across, down = divmod(sampling, 16) if frame[5] > 1 else (1, 1)
        if scan[1 + 2 * index] != name or not {dc, 16 + ac} <= codes.keys():
            raise NotJoinable("a JPEG without its tables, or out of order")
        components.append(Component(name, across, down, steps[table], codes[dc], codes[16 + ac]))
    height, width = struct.unpack_from(">HH", frame, 1)
    colour = {
        marker: body
        for marker, tag in ((JFIF, b"JFIF\0"), (ADOBE, b"Adobe"))
        for body in segments.get(marker, ())
        if body.startswith(tag)
    }
    interval = int.from_bytes(segments.get(DRI, [b""])[-1])
    intervals = _RESTART.split(data[at : end.start()])
    return Segments((width, height), tuple(components), colour, interval, intervals)


def _steps(body: bytes) -> dict[int, tuple[int, ...]]:
    tables = {}
    while body:
        form = ">64H" if body[0] >> 4 else "64B"
        tables[body[0] & 15] = struct.unpack_from(form, body, 1)
        body = body[1 + struct.calcsize(form) :]
    return tables


def _codes(body: bytes) -> dict[int, bytes]:
    tables = {}
    while body:
        end = 17 + sum(body[1:17])
        tables[body[0]], body = body[1:end], body[end:]
    return tables


def write_segments(jpeg: Segments) -> bytes:
    parts = jpeg.components
    steps = list(dict.fromkeys(part.steps for part in parts))
    dc = list(dict.fromkeys(part.dc_table for part in parts))
    ac = list(dict.fromkeys(part.ac_table for part in parts))
    wide = max(max(part.steps) for part in parts) > 255
    segments = list(jpeg.colour_segments.items())
    for number, table in enumerate(steps):
        segments.append((DQT, struct.pack(">B64H" if wide else "65B", 16 * wide + number, *table)))
    frame = struct.pack(">BHHB", 8, *jpeg.size[::-1], len(parts)) + b"".join(
        bytes([c.name, 16 * c.across + c.down, steps.index(c.steps)]) for c in parts
    )
    segments.append((SOF1 if wide or max(len(dc), len(ac)) > 2 else SOF0, frame))
    for base, tables in ((0, dc), (16, ac)):
        segments += [(DHT, bytes([base + number]) + codes) for number, codes in enumerate(tables)]
    if jpeg.interval:
        segments.append((DRI, jpeg.interval.to_bytes(2)))
    chosen = (bytes([c.name, 16 * dc.index(c.dc_table) + ac.index(c.ac_table)]) for c in parts)
    segments.append((SOS, bytes([len(parts)]) + b"".join(chosen) + b"\x00\x3f\x00"))
    head = b"".join(struct.pack(">BBH", 255, kind, len(body) + 2) + body for kind, body in segments)
    coded = b"".join(
        data + bytes([255, 0xD0 + number % 8]) for number, data in enumerate(jpeg.intervals)
    )
    return b"\xff\xd8" + head + coded[:-2] + b"\xff\xd9"
