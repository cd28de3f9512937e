"""Turning links, highlights and other annotations along with their page."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from pikepdf import Array, Dictionary, Name, Object, Page, Pdf

from ocrmypdf_deskew_vote.model.geometry import Affine, Box, Points
from ocrmypdf_deskew_vote.pdf import objects
from ocrmypdf_deskew_vote.pdf.turn.appearances import turned_appearances
from ocrmypdf_deskew_vote.vision.canvas.placement import Placement

NO_ROTATE = 16
"""The annotation flag that asks to stay upright."""
_POINT_LISTS = ("/QuadPoints", "/Vertices", "/L", "/CL")
_LISTS_OF_POINT_LISTS = ("/InkList", "/Path")
_AREAS = (Name.Link, Name.Redact)


def annotated_corners(page: Page, visible: Box) -> Points:
    """The corners of the annotations on the page, which are content even where invisible."""
    boxes = (
        rect & visible
        for item in _annotations(page)
        if (rect := _rect(item)) and item.get(Name.Subtype) != Name.Popup
    )
    return np.vstack([np.empty((0, 2)), *(box.corners for box in boxes if not box.empty)])


class AnnotationTurner:
    def __init__(self, pdf: Pdf) -> None:
        self._pdf = pdf
        self._uses = Counter(
            item.objgen for page in pdf.pages for item in _annotations(page) if _rect(item)
        )

    def turn(self, page: Page, old: Box, placement: Placement) -> None:
        """Turn a page's annotations, in place where possible: fields and replies point to them."""
        plans = [(item, self._changes(item, old, placement)) for item in _annotations(page)]
        turned = []
        for item, changes in plans:
            if changes and (not item.is_indirect or self._uses[item.objgen] > 1):
                self._uses[item.objgen] -= 1
                item = self._pdf.make_indirect(objects.shallow_copy(item))
                item.P = page.obj
            for key, value in changes.items():
                item[key] = value
            turned.append(item)
        if turned:
            page.obj.Annots = Array(turned)

    def _changes(self, item: Any, old: Box, placement: Placement) -> dict[str, Any]:
        rect = _rect(item)
        if rect is None:
            return {}
        if (offset := _offset_outside(rect, old, placement.box)) is not None:
            return _coordinates(item, rect, offset)
        matrix = placement.matrix
        upright = int(objects.number(item.get(Name.F), 0)) & NO_ROTATE
        looks = None if upright else turned_appearances(self._pdf, item, rect, matrix)
        is_area = item.get(Name.Subtype) in _AREAS
        if looks is None and not is_area and not _has_points(item):
            # The viewer draws it upright in its rectangle: move that, and keep its shape.
            (x, y), size = rect.centre, matrix.area**0.5
            move = Affine.shift(-x, -y) @ Affine.scale(size, size)
            return _coordinates(item, rect, move @ Affine.shift(*matrix.point(x, y)))
        changes = _coordinates(item, rect, matrix)
        if looks is not None:
            changes["/AP"] = looks
        if is_area and "/QuadPoints" not in changes:
            # Top left, top right, bottom left, bottom right: the order that viewers expect.
            changes["/QuadPoints"] = _flat(matrix.points(rect.corners[[3, 2, 0, 1]]))
        return changes


def _annotations(page: Page) -> Iterator[Any]:
    items = page.obj.get(Name.Annots)
    return iter(items if isinstance(items, Array) else ())


def _rect(item: Any) -> Box | None:
    return objects.box(item.get(Name.Rect)) if isinstance(item, Dictionary) else None


def _has_points(item: Object) -> bool:
    return any(key in item for key in (*_POINT_LISTS, *_LISTS_OF_POINT_LISTS))


def _offset_outside(rect: Box, old: Box, new: Box) -> Affine | None:
    """For what lay beyond a side of the old page, the shift that keeps it beyond that side."""
    if rect.x1 <= old.x0 or rect.y1 <= old.y0:
        return Affine.shift(new.x0 - old.x0, new.y0 - old.y0)
    if rect.x0 >= old.x1 or rect.y0 >= old.y1:
        return Affine.shift(new.x1 - old.x1, new.y1 - old.y1)
    return None


def _coordinates(item: Object, rect: Box, matrix: Affine) -> dict[str, Any]:
    changes: dict[str, Any] = {"/Rect": Array(rect.through(matrix))}
    for key in _POINT_LISTS:
        if points := _moved(item.get(key), matrix):
            changes[key] = points
    for key in _LISTS_OF_POINT_LISTS:
        if isinstance(strokes := item.get(key), Array):
            changes[key] = Array([_moved(stroke, matrix) or stroke for stroke in strokes])
    return changes


def _moved(points: Any, matrix: Affine) -> Array | None:
    values = objects.numbers(points)
    if not values or len(values) % 2:
        return None
    return _flat(matrix.points(np.reshape(values, (-1, 2))))


def _flat(points: Points) -> Array:
    return Array(points.ravel().tolist())
