"""Turned appearance streams for annotations.

A viewer stretches an appearance to fill the annotation's upright rectangle. So each appearance
is wrapped in a form that is the size of the old rectangle and carries the page's matrix: its
turned outline then fills the new rectangle exactly.
"""

from typing import Any

import numpy as np
from pikepdf import Array, Dictionary, Name, Object, Pdf, Stream

from ocrmypdf_deskew_vote.model.geometry import Affine, Box
from ocrmypdf_deskew_vote.pdf import objects
from ocrmypdf_deskew_vote.pdf.objects import entry, numbers, operands

KAPPA = 0.5523
"""Where the control points lie for a Bézier curve that draws a quarter of a unit circle."""
_COLOUR_OPERATORS = {1: b"g", 3: b"rg", 4: b"k"}


def turned_appearances(pdf: Pdf, item: Object, rect: Box, matrix: Affine) -> Dictionary | None:
    """A new /AP, or None for an annotation whose look is left to the viewer."""

    def form(content: bytes, **resources: Any) -> Stream:
        return objects.compressed_stream(
            pdf,
            content,
            Type=Name.XObject,
            Subtype=Name.Form,
            BBox=Array(rect),
            Matrix=Array(matrix.rounded()),
            Resources=Dictionary(**resources),
        )

    def wrap(look: Any) -> Any:
        if isinstance(look, Dictionary):
            return Dictionary({state: wrap(one) for state, one in look.items() if _is_form(one)})
        if not _is_form(look):
            return look
        look.Subtype = Name.Form  # Optional for an appearance, but `Do` needs it.
        return form(b"%s cm /Old Do" % operands(_onto(look, rect)), XObject=Dictionary(Old=look))

    if isinstance(entry(item, Name.AP, Name.N), Dictionary | Stream):
        return Dictionary({key: wrap(look) for key, look in item.AP.items()})
    drawing = _default_drawing(item, rect)
    if not drawing:
        return None
    alpha = objects.number(item.get(Name.CA), 1)
    blend = Name.Multiply if item.get(Name.Subtype) == Name.Highlight else Name.Normal
    style = Dictionary(Style=Dictionary(CA=alpha, ca=alpha, BM=blend))
    return Dictionary(N=form(b"/Style gs " + drawing, ExtGState=style))


def _is_form(look: Any) -> bool:
    return isinstance(look, Stream) and objects.box(look.get(Name.BBox)) is not None


def _onto(look: Stream, rect: Box) -> Affine:
    """The stretch that a viewer applied (ISO 32000-1, 12.5.5)."""
    bounds = (objects.box(look.BBox) or rect).through(objects.matrix(look.get(Name.Matrix)))
    return Affine() if bounds.empty else bounds.from_unit().inverse() @ rect.from_unit()


def _default_drawing(item: Object, rect: Box) -> bytes:
    """The content that viewers draw, but only upright, for a highlight, a square or a circle."""
    subtype = item.get(Name.Subtype)
    if subtype == Name.Highlight:
        quads = numbers(item.get(Name.QuadPoints))
        colour = _colour(item.get(Name.C))
        if not quads or len(quads) % 8 or not colour:
            return b""
        return colour + b"".join(
            b"%s m %s l %s l %s l f " % tuple(map(operands, quad[[0, 1, 3, 2]]))
            for quad in np.reshape(quads, (-1, 4, 2))
        )
    if subtype not in (Name.Square, Name.Circle):
        return b""
    border = numbers(item.get(Name.Border), 3) or [0, 0, 1]
    width = objects.number(entry(item, Name.BS, Name.W), border[2])
    fill = _colour(item.get(Name.IC))
    stroke = _colour(item.get(Name.C, [0])).upper() if width > 0 else b""
    inset = width / 2 if stroke else 0
    shape = Box(rect.x0 + inset, rect.y0 + inset, rect.x1 - inset, rect.y1 - inset)
    outline = (
        _ellipse(shape)
        if subtype == Name.Circle
        else b"%s re " % operands((shape.x0, shape.y0, shape.width, shape.height))
    )
    paint = (b"B" if stroke else b"f") if fill else (b"S" if stroke else b"n")
    return fill + stroke + b"%s w " % operands([width]) + outline + paint


def _colour(value: Any) -> bytes:
    parts = numbers(value)
    operator = _COLOUR_OPERATORS.get(len(parts))
    return b"%s %s " % (operands(parts), operator) if operator else b""


def _ellipse(box: Box) -> bytes:
    stretch = Affine.scale(box.width / 2, box.height / 2) @ Affine.shift(*box.centre)
    arc = np.array([[1, KAPPA], [KAPPA, 1], [0, 1]])
    quarters = ((Affine.turn(90 * n) @ stretch).points(arc).ravel() for n in range(4))
    curves = b"".join(b"%s c " % operands(points) for points in quarters)
    return b"%s m %sh " % (operands(stretch.point(1, 0)), curves)
