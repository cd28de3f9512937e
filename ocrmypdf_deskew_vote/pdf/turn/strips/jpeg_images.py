"""Joining the JPEG strips of a PDF into the data of one image."""

import zlib
from collections.abc import Iterator

from pikepdf import Array, Name, Pdf

from ocrmypdf_deskew_vote.formats.jpeg_join import joined_jpeg
from ocrmypdf_deskew_vote.formats.jpeg_segments import read_segments
from ocrmypdf_deskew_vote.pdf.turn.strips.images import (
    Encoded,
    NotJoinable,
    Size,
    Tile,
    codec_of,
    size_of,
    unwrapped,
)


def join_jpegs(pdf: Pdf, tiles: list[Tile], size: Size) -> Iterator[Encoded]:
    """Yield the joined image, and then the same deflated, as the strips may have been."""
    files = [unwrapped(pdf, tile.image) for tile in tiles]
    if [read_segments(file).size for file in files] != [size_of(tile.image) for tile in tiles]:
        raise NotJoinable("a strip's JPEG is not of the size that its image states")
    data = joined_jpeg(files, [(tile.x, tile.y) for tile in tiles], size)
    parameters = codec_of(tiles[0].image)[1]
    yield Encoded(data, Name.DCTDecode, parameters)
    filters = Array([Name.FlateDecode, Name.DCTDecode])
    yield Encoded(zlib.compress(data), filters, Array([None, parameters]))
