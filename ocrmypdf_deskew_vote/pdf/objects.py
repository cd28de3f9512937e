"""Reading numbers and boxes from PDF objects that may be malformed, and writing streams."""

import copy
import math
import zlib
from collections.abc import Iterable
from typing import Any, cast

import numpy as np
from pikepdf import Array, Dictionary, Name, Object, Page, Pdf, Stream

from ocrmypdf_deskew_vote.model.geometry import Affine, Box

LETTER = Box(0, 0, 612, 792)
"""What viewers assume for a page without a usable media box."""


def numbers(value: Any, count: int | None = None) -> list[float]:
    """The finite numbers of an array, or none if it is anything else or of another length."""
    if value is None or (isinstance(value, Object) and not isinstance(value, Array)):
        return []
    try:
        found = [float(item) for item in value]
    except (TypeError, ValueError):
        return []
    return found if count in (None, len(found)) and all(map(math.isfinite, found)) else []


def number(value: Any, default: float) -> float:
    return next(iter(numbers([value])), default)


def box(value: Any) -> Box | None:
    corners = numbers(value, 4)
    return Box.around(np.reshape(corners, (2, 2))) if corners else None


def matrix(value: Any) -> Affine:
    return Affine(*numbers(value, 6))


def entry(container: Any, *keys: Name) -> Any:
    """Follow keys through dictionaries; None where the trail ends."""
    for key in keys:
        if not isinstance(container, Dictionary | Stream):
            return None
        container = container.get(key)
    return container


def values(dictionary: Any) -> list[Any]:
    """A dictionary's values. It avoids `items`, which in pikepdf 10.2 fails on a non-UTF-8 key."""
    return list(dictionary.as_dict().values()) if isinstance(dictionary, Dictionary) else []


def shallow_copy(dictionary: Object) -> Dictionary:
    """Return a copy that shares the values, so that a later edit of one shows in both."""
    try:
        return Dictionary(dict(dictionary.items()))
    except UnicodeDecodeError:  # pikepdf 10.2 cannot list such a key, so direct values are copied.
        return cast(Dictionary, copy.copy(dictionary))


def visible_box(page: Page) -> Box:
    """The part of a page that a viewer shows."""
    media = box(page.obj.get(Name.MediaBox))
    if media is None or media.empty:
        media = LETTER
    visible = media & (box(page.obj.get(Name.CropBox)) or media)
    return media if visible.empty else visible


def operands(values: Iterable[float]) -> bytes:
    """Write numbers for a content stream, which has no exponent notation."""
    return b" ".join((b"%.8f" % value).rstrip(b"0").rstrip(b".") for value in values)


def compressed_stream(pdf: Pdf, content: bytes, **keys: Any) -> Stream:
    return pdf.make_stream(zlib.compress(content), Filter=Name.FlateDecode, **keys)
