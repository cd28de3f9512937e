"""TIFFs with JPEG data, put together from their parts as the many writers do it."""

import io
import re
import struct
from functools import cache

import numpy as np
from PIL import Image, ImageDraw

from tests.formats.figures import DPI, HEIGHT, WIDTH, colours

PHOTOMETRICS = {"L": 1, "RGB": 6, "CMYK": 5}


def printed(mode="RGB"):
    """Return a page with colours and with print that crosses the seams."""
    return _printed().convert(mode)


@cache
def _printed():
    image = colours()
    for row in range(305, HEIGHT - 10, 11):
        ImageDraw.Draw(image).text((row % 7, row), f"Account {row * 7919} is due.", (0, 0, 90))
    return image


def jpeg(image, **options):
    image.save(buffer := io.BytesIO(), "JPEG", **{"quality": 85} | options)
    return buffer.getvalue()


def cut(image, rows, columns=None, padded=False):
    """Return the strips of an image, or its tiles, which are always padded."""
    whole = Image.new(image.mode, (2 * WIDTH, 2 * HEIGHT))
    whole.paste(image)
    bottom = whole.height if padded or columns else HEIGHT
    return [
        whole.crop((left, top, left + (columns or WIDTH), min(top + rows, bottom)))
        for top in range(0, HEIGHT, rows)
        for left in range(0, WIDTH, columns or WIDTH)
    ]


def tiff_of(parts, tags, before=b""):
    """Return a TIFF of one page. `before` lies at offset 8, and the parts follow it."""
    starts = (8 + len(before) + np.cumsum([0, *map(len, parts[:-1])])).tolist()
    where, lengths = (324, 325) if 322 in tags else (273, 279)
    usual = {256: WIDTH, 257: HEIGHT, 258: 8, 259: 7, 282: DPI, 283: DPI}
    tags = usual | {where: starts, lengths: [len(part) for part in parts]} | tags
    body, entries = before + b"".join(parts), b""
    for tag, value in sorted(tags.items()):
        values = value if isinstance(value, list) else [value]
        kind, packed = 4, b""
        if isinstance(value, bytes):
            kind, values, packed = 7, value, value
        elif tag in (282, 283):
            kind, packed = 5, struct.pack("<II", value, 1)
        else:
            packed = struct.pack(f"<{len(values)}I", *values)
        if len(packed) > 4:
            body, packed = body + packed, struct.pack("<I", 8 + len(body))
        entries += struct.pack("<HHI4s", tag, kind, len(values), packed)
    directory = struct.pack("<H", len(tags)) + entries + bytes(4)
    return b"II*\0" + struct.pack("<I", 8 + len(body)) + body + directory


def new_style(mode="RGB", rows=64, columns=None, padded=False, tags=None, change=list, **options):
    """Return a TIFF whose parts are whole JPEG files. `change` gets and returns their list."""
    image = printed(mode)
    if mode == "CMYK":  # Pillow writes the negative.
        image = image.point(lambda level: 255 - level)
    parts = [jpeg(part, **options) for part in cut(image, rows, columns, padded)]
    layout = {322: columns, 323: rows} if columns else {278: rows}
    if mode == "RGB":
        layout[530] = [[1, 1], [2, 1], [2, 2]][options.get("subsampling", 2)]
    return tiff_of(change(parts), {262: PHOTOMETRICS[mode], 277: len(mode)} | layout | (tags or {}))


def old_style(mode, header, rows=HEIGHT):
    """Return a TIFF whose JPEG header is "wrapped" with its data, "apart", or "in tags"."""
    unit = 8 if mode == "L" else 16
    data = jpeg(printed(mode), restart_marker_rows=rows // unit if rows < HEIGHT else 0)
    tags = {259: 6, 262: PHOTOMETRICS[mode], 277: len(mode), 278: rows}
    if header == "wrapped":
        return tiff_of([data], tags | {278: HEIGHT, 513: 8, 514: len(data)})
    start = data.index(b"\xff\xda") + 8 + 2 * len(mode)
    head, strips = data[:start], re.split(rb"\xff[\xd0-\xd7]", data[start:-2])
    if header == "apart":
        return tiff_of(strips, tags | {513: 8, 514: len(head)}, head)
    steps, codes = (
        [8 + found.start() + 5 for found in re.finditer(marker, head)]
        for marker in (b"\xff\xdb", b"\xff\xc4")
    )
    for tag, starts in {519: steps, 520: codes[::2], 521: codes[1::2]}.items():
        tags[tag] = (starts + starts[-1:])[: len(mode)]
    return tiff_of(strips, tags | {512: 1}, head)
