"""What an image's dictionary says, and its data without the general-purpose filters."""

import hashlib
from decimal import Decimal
from typing import Any, NamedTuple

from pikepdf import Array, Dictionary, Name, Object, Pdf, Stream, StreamDecodeLevel

from ocrmypdf_deskew_vote.formats.joining import NotJoinable as NotJoinable

Size = tuple[int, int]
"""Width and height."""

MASKS = ("/Mask", "/SMask")
_OF_ONE_STRIP = frozenset(
    {"/Width", "/Height", "/Length", "/DL", "/Filter", "/DecodeParms", "/Name", "/Type", "/Subtype"}
)
_CODECS = (Name.DCTDecode, Name.CCITTFaxDecode, Name.JBIG2Decode, Name.JPXDecode)
_MAX_DEPTH = 8
"""How deep nested objects are followed. A colour space needs five levels; more may be a loop."""


class Tile(NamedTuple):
    image: Stream
    x: int
    y: int


class Encoded(NamedTuple):
    data: bytes
    filter: Object
    parameters: Object | None = None


def size_of(image: Stream) -> Size:
    return int(image.Width), int(image.Height)


def is_stencil(image: Stream) -> bool:
    return bool(image.get(Name.ImageMask, False))


def common_entries(image: Stream) -> dict[str, Any]:
    """What a joined image takes over from its strips."""
    return {key: image[key] for key in sorted(image.keys() - _OF_ONE_STRIP)}


def kind_of(image: Stream, depth: int = 0) -> tuple[Any, ...]:
    """A key that is equal for images whose samples mean the same, and that one method can join."""
    codec, parameters = codec_of(image)
    entries = [
        (key, kind_of(value, depth + 1))
        if key in MASKS and isinstance(value, Stream) and depth == 0
        else (key, _fingerprint(value, 0))
        for key, value in common_entries(image).items()
    ]
    if codec in (Name.DCTDecode, Name.JPXDecode):
        return (
            str(codec),
            _fingerprint(parameters and parameters.get(Name.ColorTransform), 0),
            *entries,
        )
    return tuple(entries)


def _fingerprint(value: Any, depth: int) -> Any:
    """A key for a value's content, as each strip may have its own copy of a profile or palette."""
    if not isinstance(value, Object):
        return float(value) if isinstance(value, Decimal) else value
    if depth > _MAX_DEPTH or (isinstance(value, Dictionary) and value.get(Name.Type) == Name.OCG):
        return value.unparse()
    if isinstance(value, Array):
        return tuple(_fingerprint(item, depth + 1) for item in value)
    if isinstance(value, Stream):
        digest = hashlib.sha256(value.read_raw_bytes()).digest()
        return digest, _fingerprint(value.stream_dict, depth + 1)
    if isinstance(value, Dictionary):
        return tuple((key, _fingerprint(value[key], depth + 1)) for key in sorted(value.keys()))
    return value.unparse(resolved=True)


def filters_of(image: Stream) -> list[tuple[Object, Any]]:
    """The image's filters, each with its parameters, outermost first."""
    names, parameters = (
        list(value) if isinstance(value, Array) else [] if value is None else [value]
        for value in (image.get(Name.Filter), image.get(Name.DecodeParms))
    )
    return list(zip(names, [*parameters, *[None] * len(names)], strict=False))


def codec_of(image: Stream) -> tuple[Object | None, Any]:
    """The filter that is made for images, if there is one."""
    return next((step for step in filters_of(image)[-1:] if step[0] in _CODECS), (None, None))


def unwrapped(pdf: Pdf, image: Stream) -> bytes:
    """The image's data without general-purpose filters: the samples, or what the codec reads."""
    outer = [step for step in filters_of(image) if step[0] not in _CODECS]
    if not outer:
        return image.read_raw_bytes()
    names, parameters = zip(*outer, strict=True)
    twin = pdf.make_stream(
        image.read_raw_bytes(), Filter=Array(names), DecodeParms=Array(parameters)
    )
    data = twin.read_bytes(StreamDecodeLevel.specialized)
    twin.write(b"")
    return data
