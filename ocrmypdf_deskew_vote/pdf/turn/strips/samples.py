"""Joining strips that are stored without loss: unpack, paste, and pack again."""

import io
import struct
import zlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from pikepdf import Array, Dictionary, Name, Pdf, Stream
from PIL import Image

from ocrmypdf_deskew_vote.pdf import objects
from ocrmypdf_deskew_vote.pdf.turn.strips.fax import decode_fax, encode_fax
from ocrmypdf_deskew_vote.pdf.turn.strips.images import (
    Encoded,
    NotJoinable,
    Size,
    Tile,
    codec_of,
    filters_of,
    is_stencil,
    size_of,
    unwrapped,
)

Samples = NDArray[np.uint8]
"""Pixels by row, column, and byte of the pixel, or bit of it where a sample is less than a byte."""

_CHANNELS = {"/DeviceRGB": 3, "/CalRGB": 3, "/Lab": 3, "/DeviceCMYK": 4}
_PNG_MODES = {1: "L", 2: "LA", 3: "RGB", 4: "RGBA"}
"""Pillow's mode by the number of bytes in a pixel, which is all that PNG's predictors know."""


def join_samples(pdf: Pdf, tiles: list[Tile], size: Size) -> Iterator[Encoded]:
    """Yield the joined image in several encodings, the strips' own first."""
    first = tiles[0].image
    bits = 1 if is_stencil(first) else int(first.BitsPerComponent)
    channels = _channels(first)
    depth = channels * (bits if bits < 8 else bits // 8)
    faxes = [tile.image for tile in tiles if codec_of(tile.image)[0] is not None]
    if faxes and bits * channels != 1:
        raise NotJoinable("an image codec that cannot be joined")
    decoded = iter(decode_fax(faxes))
    parts = (
        _unpacked(unwrapped(pdf, image), size_of(image), depth, bits)
        if codec_of(image)[0] is None
        else next(decoded)[:, :, None]
        for image, _, _ in tiles
    )
    samples = _pasted(tiles, parts, size, depth).reshape(size[1], -1)
    rows = np.packbits(samples, axis=1) if bits < 8 else samples
    predicted = any(objects.entry(step[1], Name.Predictor) for step in filters_of(first))
    ways = ["plain"]
    if bits * channels == 1:
        ways.insert(0 if faxes else 1, "fax")
    if bits >= 8 and depth in _PNG_MODES:
        ways.insert(0 if predicted else 1, "png")
    for way in ways:
        if way == "fax":
            yield encode_fax(rows.tobytes(), size)
        elif way == "png":
            shape = Dictionary(
                Predictor=15, Colors=channels, BitsPerComponent=bits, Columns=size[0]
            )
            yield Encoded(_predicted(rows.tobytes(), size, depth), Name.FlateDecode, shape)
        else:
            yield Encoded(zlib.compress(rows.tobytes()), Name.FlateDecode)


def _channels(image: Stream) -> int:
    space = image.get(Name.ColorSpace)
    if not isinstance(space, Array):
        return _CHANNELS.get(str(space), 1)
    if space[0] == Name.ICCBased:
        return int(space[1].N)
    return len(space[1]) if space[0] == Name.DeviceN else _CHANNELS.get(str(space[0]), 1)


def _unpacked(data: bytes, size: Size, depth: int, bits: int) -> Samples:
    width, height = size
    stride = -(-width * depth // 8) if bits < 8 else width * depth
    if len(data) < stride * height:
        raise NotJoinable("a strip ends early")
    rows = np.frombuffer(data, np.uint8, stride * height).reshape(height, stride)
    if bits < 8:
        rows = np.unpackbits(rows, axis=1, count=width * depth)
    return rows.reshape(height, width, depth)


def _pasted(tiles: list[Tile], parts: Iterator[Samples], size: Size, depth: int) -> Samples:
    first = tiles[0].image
    clear = objects.numbers(first.get(Name.Decode)) != [1, 0]
    samples = np.full((size[1], size[0], depth), clear, np.uint8)
    filled = np.zeros(size[::-1], bool)
    for (_, x, y), part in zip(tiles, parts, strict=True):
        place = np.s_[y : y + part.shape[0], x : x + part.shape[1]]
        if (overlap := filled[place]).any() and (samples[place][overlap] != part[overlap]).any():
            raise NotJoinable("strips overlap, and differ there")
        samples[place], filled[place] = part, True
    if not is_stencil(first) and not filled.all():
        raise NotJoinable("there are gaps between the strips")
    return samples


def _predicted(rows: bytes, size: Size, depth: int) -> bytes:
    """Deflate rows with a predictor for each, by taking the data of a PNG, which is just that."""
    file = io.BytesIO()
    Image.frombytes(_PNG_MODES[depth], size, rows).save(file, "PNG")
    file.seek(8)
    chunks = []
    while head := file.read(8):
        length, kind = struct.unpack(">I4s", head)
        body = file.read(length + 4)[:-4]
        if kind == b"IDAT":
            chunks.append(body)
    return b"".join(chunks)
