"""Turning a page with a matrix in its content stream. No pixel changes."""

from typing import Any

import numpy as np
from pikepdf import (
    Array,
    Dictionary,
    Name,
    Object,
    Page,
    Pdf,
    Stream,
    Token,
    TokenFilter,
    TokenType,
)

from ocrmypdf_deskew_vote.model.errors import DeskewError
from ocrmypdf_deskew_vote.model.geometry import Affine, Box
from ocrmypdf_deskew_vote.pdf import objects
from ocrmypdf_deskew_vote.pdf.survey.content_stream import MARK
from ocrmypdf_deskew_vote.pdf.turn.annotations import AnnotationTurner
from ocrmypdf_deskew_vote.pdf.turn.destinations import DestinationMover
from ocrmypdf_deskew_vote.pdf.turn.strips.join import join_strips
from ocrmypdf_deskew_vote.pdf.turn.strips.removal import StripRemover
from ocrmypdf_deskew_vote.vision.canvas.placement import Placement


class PageTurner:
    """Turns pages of one document. Whatever a page may share with another is copied, not edited."""

    def __init__(self, pdf: Pdf) -> None:
        self._pdf = pdf
        self._annotations = AnnotationTurner(pdf)
        self._destinations = DestinationMover(pdf)
        self._strips = StripRemover(pdf)

    def turn(self, page: Page, placement: Placement) -> None:
        """Turn a page, all or nothing: it changes only once nothing more can fail."""
        old = objects.visible_box(page)
        changes = _boxes(page, old, placement)
        destinations = self._destinations.changes(page, old, placement)
        joined = None
        if placement.matrix != Affine():  # Else the page is only cropped.
            content, resources = self._balanced(page), page.obj.get(Name.Resources)
            if joined := join_strips(self._pdf, content, resources):
                content, resources = joined.content, joined.resources
                changes["/Resources"] = resources
            changes["/Contents"] = self._contents(content, old, placement.matrix)
            changes |= self._patterns(resources, placement.matrix)
            self._annotations.turn(page, old, placement)
        for place, index, coordinate in destinations:
            place[index] = coordinate
        for key, value in changes.items():
            page.obj[key] = value
        if Name.Thumb in page.obj:
            del page.obj[Name.Thumb]
        if joined:
            self._strips.remove(page, joined.replaced)

    def _balanced(self, page: Page) -> bytes:
        balancer = _Balancer()
        self._pdf.get_warnings()
        content = page.get_filtered_contents(balancer)
        if any("decod" in warning for warning in self._pdf.get_warnings()):
            raise DeskewError("the page's content stream is damaged")
        return content + b"\n" + b"Q\n" * balancer.depth

    def _contents(self, content: bytes, old: Box, matrix: Affine) -> Stream:
        """The old content, clipped to the old page so that what lay outside stays hidden."""
        head = b"q %s MP %s cm %s re W n\n" % (
            MARK.encode(),
            objects.operands(matrix.rounded()),
            objects.operands((old.x0, old.y0, old.width, old.height)),
        )
        return objects.compressed_stream(self._pdf, head + content + b"Q\n")

    def _patterns(self, resources: Any, matrix: Affine) -> dict[str, Any]:
        """Resources with turned patterns, since these are anchored to the page and ignore `cm`."""
        patterns = objects.entry(resources, Name.Pattern)
        if not isinstance(patterns, Dictionary):
            return {}
        turned = Dictionary()
        for name, pattern in patterns.items():
            if isinstance(pattern, Stream):
                twin: Object = self._pdf.make_stream(pattern.read_raw_bytes())
                for key in pattern.keys() - {"/Length"}:
                    twin[key] = pattern[key]
            elif isinstance(pattern, Dictionary):
                twin = self._pdf.make_indirect(objects.shallow_copy(pattern))
            else:
                continue
            twin.Matrix = Array((objects.matrix(pattern.get(Name.Matrix)) @ matrix).rounded())
            turned[name] = twin
        resources = objects.shallow_copy(resources)
        resources.Pattern = turned
        return {"/Resources": resources}


def _boxes(page: Page, old: Box, placement: Placement) -> dict[str, Any]:
    if placement.box == old:
        return {}
    boxes = {"/MediaBox": placement.box}
    if not np.allclose(old.through(placement.matrix), placement.box):
        # Cropped to the sheet. The bed stays on the medium, for whoever wants it back.
        media = objects.box(page.obj.get(Name.MediaBox)) or old
        boxes = {"/MediaBox": media | placement.box, "/CropBox": placement.box}
    for key in ("/CropBox", "/BleedBox", "/TrimBox", "/ArtBox"):
        if (box := objects.box(page.obj.get(key))) is not None:
            inner = (box & old).through(placement.matrix) & placement.box
            boxes[key] = placement.box if key == "/CropBox" or inner.empty else inner
    return {key: Array(box) for key, box in boxes.items()}


class _Balancer(TokenFilter):
    """Drops each `Q` that has no `q`: a viewer ignores it, but it would pop our matrix."""

    def __init__(self) -> None:
        super().__init__()
        self.depth = 0

    def handle_token(self, token: Token | None = None) -> Token | None:
        if token is not None and token.type_ == TokenType.word:
            if token.raw_value == b"q":
                self.depth += 1
            elif token.raw_value == b"Q":
                if not self.depth:
                    return Token(TokenType.space, b" ")
                self.depth -= 1
        return token
