"""Rewriting a page's content so that each set of strips is one image."""

import logging
import re
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from pikepdf import Dictionary, Name, Pdf, Stream

from ocrmypdf_deskew_vote.formats.jpeg_segments import read_segments
from ocrmypdf_deskew_vote.model.geometry import Affine
from ocrmypdf_deskew_vote.pdf import objects
from ocrmypdf_deskew_vote.pdf.turn.strips import images
from ocrmypdf_deskew_vote.pdf.turn.strips.content import Drawn, drawings, instructions
from ocrmypdf_deskew_vote.pdf.turn.strips.images import NotJoinable, Size, Tile
from ocrmypdf_deskew_vote.pdf.turn.strips.jpeg_images import join_jpegs
from ocrmypdf_deskew_vote.pdf.turn.strips.layout import Picture, axes_of, pictures
from ocrmypdf_deskew_vote.pdf.turn.strips.order import PaintingOrder
from ocrmypdf_deskew_vote.pdf.turn.strips.samples import join_samples

log = logging.getLogger(__name__)

MAX_GROWTH = 1.3
"""The factor by which joining may grow the stored size. Beyond it, the strips stay as they are."""
GOOD_GROWTH = 1.05
"""The growth that is good enough for no other encoding to be tried."""
STRIP_OVERHEAD = 40
"""The fewest bytes that each strip takes beside its data."""
MAX_PIXELS = 150_000_000
"""The largest joined image: A2 at 600 dpi. A viewer that coped with the strips may fail on more."""
MAX_FORM_DEPTH = 4

_DRAWS = re.compile(rb"\b(?:Do|BI)\b")


class Joined(NamedTuple):
    content: bytes
    resources: Dictionary
    """A copy of the resources, which still names the strips."""
    replaced: list[Stream]


def join_strips(
    pdf: Pdf, content: bytes, resources: Any, matrix: Affine | None = None, depth: int = 0
) -> Joined | None:
    """The content with its strips joined, or None if none can be. No object in use changes."""
    try:
        if _may_hold_strips(content, resources):
            return _rewritten(pdf, content, resources, matrix or Affine(), depth)
    except Exception as error:  # Odd content is still turned, as it is.
        log.debug("strips are not joined: %r", error)
    return None


def _may_hold_strips(content: bytes, resources: Any) -> bool:
    named = objects.entry(resources, Name.XObject)
    kinds = (objects.entry(item, Name.Subtype) for item in objects.values(named))
    return len(_DRAWS.findall(content)) > (0 if Name.Form in kinds else 1)


def _rewritten(
    pdf: Pdf, content: bytes, resources: Any, matrix: Affine, depth: int
) -> Joined | None:
    program = instructions(pdf, content)
    drawn = drawings(pdf, program, resources, matrix)
    parts = [instruction.raw for instruction in program]
    named = objects.shallow_copy(objects.entry(resources, Name.XObject) or Dictionary())
    replaced: list[Stream] = []

    def draw(at: Drawn, stream: Stream, change: Affine) -> None:
        name = f"/Joined{at.index}"
        while name in named:
            name += "_"
        named[name] = stream
        parts[at.index] = b" q %s cm %s Do Q " % (objects.operands(change), name.encode())

    strips = [each for each in drawn if each.stream.get(Name.Subtype) == Name.Image]
    for picture, image, at in _joined_pictures(pdf, strips):
        pieces = [piece.drawn for piece in picture.pieces]
        for piece in pieces:
            for index in (piece.index, *(clip.index for clip in piece.own_clips)):
                parts[index] = b" "
        draw(at, image, picture.matrix @ at.state.matrix.inverse())
        replaced += [piece.stream for piece in pieces]
    for each in drawn:
        if depth < MAX_FORM_DEPTH and (form := _joined_form(pdf, each, resources, depth)):
            draw(each, form[0], Affine())
            replaced += [each.stream, *form[1]]
    if not replaced:
        return None
    resources = objects.shallow_copy(resources or Dictionary())
    resources.XObject = named
    return Joined(b"".join(parts), resources, replaced)


def _joined_form(
    pdf: Pdf, drawn: Drawn, outer: Any, depth: int
) -> tuple[Stream, list[Stream]] | None:
    form = drawn.stream
    if form.get(Name.Subtype) != Name.Form:
        return None
    matrix = objects.matrix(form.get(Name.Matrix)) @ drawn.state.matrix
    joined = join_strips(pdf, form.read_bytes(), form.get(Name.Resources, outer), matrix, depth + 1)
    if joined is None:
        return None
    twin = objects.compressed_stream(pdf, joined.content)
    for key in form.keys() - {"/Length", "/Filter", "/DecodeParms"}:
        twin[key] = form[key]
    twin.Resources = joined.resources
    return twin, joined.replaced


def _joined_pictures(pdf: Pdf, strips: list[Drawn]) -> list[tuple[Picture, Stream, Drawn]]:
    """Each picture that can be joined, its image, and the strip in whose stead that is drawn."""
    groups: dict[tuple[Any, ...], list[Drawn]] = defaultdict(list)
    for strip in strips:
        if strip.state.matrix.area:
            groups[_group(strip)].append(strip)
    found = [picture for group in groups.values() for picture in _pictures(pdf, group)]
    joined = []
    order = PaintingOrder(strips)
    for picture in sorted(found, key=lambda each: min(piece.drawn.index for piece in each.pieces)):
        tiles = [Tile(drawn.stream, x, y) for drawn, x, y in picture.pieces]
        try:
            if at := order.place_for(picture):
                joined.append((picture, _joined_image(pdf, tiles, picture.size), at))
                order.move(picture, at)
        except Exception as error:  # One damaged layer does not hold up the others.
            log.debug("strips are not joined: %r", error)
    return joined


def _group(strip: Drawn) -> tuple[Any, ...]:
    """A key that is equal for images that could be drawn in each other's graphics state."""
    state, own = strip.state, strip.own_clips
    return (
        strip.setting,
        state.parameters,
        tuple(clip for clip in state.clips if clip not in own),
        (state.colour_space, state.colour) if images.is_stencil(strip.stream) else None,
        tuple(round(value, 2) for value in axes_of(state.matrix)),
        images.kind_of(strip.stream),
    )


def _pictures(pdf: Pdf, group: list[Drawn]) -> list[Picture]:
    if len(group) < 2:
        return []
    first, block = group[0].stream, (1, 1)
    if images.codec_of(first)[0] == Name.DCTDecode:
        try:
            block = read_segments(images.unwrapped(pdf, first)).unit
        except NotJoinable:
            return []
    return pictures(group, block, gaps=images.is_stencil(first))


def _joined_image(pdf: Pdf, tiles: list[Tile], size: Size) -> Stream:
    first = tiles[0].image
    codec = images.codec_of(first)[0]
    if codec == Name.JPXDecode or size[0] * size[1] > MAX_PIXELS:
        raise NotJoinable("JPEG 2000, or too large")
    distinct = {tile.image.objgen: tile.image for tile in tiles}.values()
    before = sum(len(image.read_raw_bytes()) + STRIP_OVERHEAD for image in distinct)
    encodings = []
    for encoded in (join_jpegs if codec == Name.DCTDecode else join_samples)(pdf, tiles, size):
        encodings.append(encoded)
        if len(encoded.data) <= GOOD_GROWTH * before:
            break
    best = min(encodings, key=lambda encoded: len(encoded.data))
    if len(best.data) > MAX_GROWTH * before:
        raise NotJoinable("one image would be much larger")
    image = pdf.make_stream(best.data, Type=Name.XObject, Subtype=Name.Image, Filter=best.filter)
    image.Width, image.Height = size
    if best.parameters is not None:
        image.DecodeParms = best.parameters
    for key, value in images.common_entries(first).items():
        is_mask = key in images.MASKS and isinstance(value, Stream)
        image[key] = _joined_mask(pdf, tiles, size, key) if is_mask else value
    return image


def _joined_mask(pdf: Pdf, tiles: list[Tile], size: Size, key: str) -> Stream:
    """Join the strips' masks. They may be finer than their images, if all by the same factor."""
    masks: list[Any] = [tile.image[key] for tile in tiles]
    sizes = np.array([images.size_of(tile.image) for tile in tiles])
    mask_sizes = np.array([images.size_of(mask) for mask in masks])
    if (mask_sizes * sizes[0] != sizes * mask_sizes[0]).any():
        raise NotJoinable("the strips' masks differ in resolution")
    *corners, (width, height) = (
        np.array([*(tile[1:] for tile in tiles), size]) * mask_sizes[0] // sizes[0]
    ).tolist()
    parts = [Tile(mask, x, y) for mask, (x, y) in zip(masks, corners, strict=True)]
    return _joined_image(pdf, parts, (width, height))
