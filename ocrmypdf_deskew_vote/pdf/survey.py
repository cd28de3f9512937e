"""Is this page a scan? Its content stream tells, without decoding an image.

The page is divided into cells. Images claim the cells under them; visible text and vector
shapes leave their weight in the cell where they start, and lose it to an opaque image that is
drawn later, which is how some OCR programs hide their text. A scan is a page of images with at
most a stamp, a page number or a few boxes on top.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from pikepdf import Array, Name, Object, Page, Stream, String, parse_content_stream

from ocrmypdf_deskew_vote.canvas.geometry import UNIT, Affine, Box
from ocrmypdf_deskew_vote.pdf import objects
from ocrmypdf_deskew_vote.pdf.objects import entry, number, numbers

MARK = "/DeskewVote"
"""The marked point that stands before our matrix in a page that we turned."""

CELLS = 48
"""Along each side."""
FULL_COVER = 0.9
"""Share of the page. An A4 scan fitted onto Letter paper covers 0.91."""
MIN_COVER = 0.08
"""Share of the page for an image that is alone on it: a receipt, but not a logo."""
STAMP_TEXT = 0.02
"""Share of the page. A court's header and a Bates number fill 0.015; a title or three lines
of a paragraph fill more."""
STAMP_SHAPES = 200
"""Subpaths on a full-page image: redaction boxes or a signature, but not outlined text."""
FRAME_SHAPES = 12
"""Subpaths beside a smaller image: a background, a frame, a few boxes."""
GLYPH_AREA = 0.5
"""Of the em square, for an average letter."""
MAX_FORM_DEPTH = 16

_PAINTING = frozenset({"S", "s", "f", "F", "f*", "B", "B*", "b", "b*"})
_SHOWING = frozenset({"Tj", "TJ", "'", '"'})
_OPERATORS = " ".join(
    [*_PAINTING, *_SHOWING, "q Q cm gs Do BI ID EI MP sh m l c v y re W W* n BT Tf Tr Tm Td TD"]
)


@dataclass(frozen=True)
class Survey:
    kind: Literal["scan", "digital", "blank"]
    resolution: float
    """Pixels per user unit of the finest image."""
    pixels: float
    """Of the largest image."""
    turned_before: bool


def survey(page: Page) -> Survey:
    box = objects.visible_box(page)
    walk = _Walk(box)
    walk.read(page, page.obj.get(Name.Resources), _State(Affine(), box), ())
    return Survey(walk.kind(), walk.resolution, walk.pixels, walk.marked)


@dataclass(frozen=True)
class _State:
    """What `q` saves, as far as it matters here."""

    matrix: Affine
    clip: Box
    font: Object | None = None
    font_size: float = 1.0
    text_mode: float = 0
    alpha: float = 1.0
    blended: bool = False
    in_sheer_form: bool = False

    @property
    def opaque(self) -> bool:
        return self.alpha >= 1 and not self.blended and not self.in_sheer_form

    @property
    def hides_text(self) -> bool:
        return self.text_mode in (3, 7) or (self.alpha == 0 and self.text_mode == 0)


class _Walk:
    def __init__(self, box: Box) -> None:
        self.box = box
        steps = (np.arange(CELLS) + 0.5) / CELLS
        self.centres = box.from_unit().points(np.dstack(np.meshgrid(steps, steps)).reshape(-1, 2))
        self.imaged = np.zeros(CELLS**2, bool)
        self.level_text, self.slanted_text, self.shapes = np.zeros((3, CELLS**2))
        self.resolution = self.pixels = 0.0
        self.marked = False

    def kind(self) -> Literal["scan", "digital", "blank"]:
        cover, shapes = self.imaged.mean(), self.shapes.sum()
        has_text = self.level_text.any() or self.slanted_text.any()
        if cover >= FULL_COVER:
            # Slanted text is a watermark, and says nothing of what lies beneath it.
            is_scan = self.level_text.sum() <= STAMP_TEXT and shapes <= STAMP_SHAPES
        else:
            is_scan = cover >= MIN_COVER and not has_text and shapes <= FRAME_SHAPES
        if is_scan:
            return "scan"
        return "digital" if self.pixels or has_text or shapes else "blank"

    def read(
        self, content: Page | Stream, resources: Any, state: _State, forms: tuple[Any, ...]
    ) -> None:
        stack: list[_State] = []
        line = Affine()
        path = _Path()
        for instruction in parse_content_stream(content, _OPERATORS):
            operator = str(instruction.operator)
            args: list[Any] = list(instruction.operands)
            match operator, args:
                case "q", _:
                    stack.append(state)
                case "Q", _:
                    state = stack.pop() if stack else state
                case "cm", _:
                    state = replace(state, matrix=objects.matrix(args) @ state.matrix)
                case "gs", [Name() as name]:
                    state = _with_parameters(state, entry(resources, Name.ExtGState, name))
                case "Do", [Name() as name]:
                    self._xobject(entry(resources, Name.XObject, name), resources, state, forms)
                case "INLINE IMAGE", [image]:
                    self._image(image.obj, state)
                case "MP", [Name() as name]:
                    self.marked |= name == MARK and _is_level(state.matrix)
                case "sh", _:
                    self._weigh(self.shapes, state.clip.centre, 1)
                case "BT" | "Tm", _:
                    line = objects.matrix(args)
                case "Td" | "TD", _ if offset := numbers(args, 2):
                    line = Affine.shift(*offset) @ line
                case "Tf", [Name() as name, size]:
                    font = entry(resources, Name.Font, name)
                    state = replace(state, font=font, font_size=number(size, 1))
                case "Tr", [mode]:
                    state = replace(state, text_mode=number(mode, 0))
                case _, [*_, text] if operator in _SHOWING:
                    self._text(text, line @ state.matrix, state)
                case _ if operator in _PAINTING or operator == "n":
                    state, path = self._end_path(path, state, operator != "n"), _Path()
                case _:
                    path.add(operator, numbers(args))

    def _xobject(self, item: Any, resources: Any, state: _State, forms: tuple[Any, ...]) -> None:
        if not isinstance(item, Stream):
            return
        if item.get(Name.Subtype) == Name.Image:
            self._image(item, state)
        elif item.objgen not in forms and len(forms) < MAX_FORM_DEPTH:
            matrix = objects.matrix(item.get(Name.Matrix)) @ state.matrix
            bounds = objects.box(item.get(Name.BBox))
            inner = replace(
                state,
                matrix=matrix,
                clip=state.clip & bounds.through(matrix) if bounds else state.clip,
                in_sheer_form=not state.opaque or Name.OC in item,
            )
            self.read(item, item.get(Name.Resources, resources), inner, (*forms, item.objgen))

    def _image(self, image: Object, state: _State) -> None:
        matrix = state.matrix
        if not matrix.area or (UNIT.through(matrix) & state.clip).empty:
            return
        width, height = (number(image.get(key), 1) for key in (Name.Width, Name.Height))
        for mask in (image.get(Name.Mask), image.get(Name.SMask)):
            width = max(width, number(entry(mask, Name.Width), 0))
            height = max(height, number(entry(mask, Name.Height), 0))
        self.pixels = max(self.pixels, width * height)
        self.resolution = max(
            self.resolution,
            width / math.hypot(matrix.a, matrix.b),
            height / math.hypot(matrix.c, matrix.d),
        )
        inside = matrix.inverse().points(self.centres)
        under = ((inside >= 0) & (inside <= 1)).all(axis=1)
        under &= ((self.centres >= state.clip[:2]) & (self.centres <= state.clip[2:])).all(axis=1)
        self.imaged |= under
        has_holes = entry(image, Name.ImageMask) is True or any(
            key in image for key in (Name.Mask, Name.SMask, Name.SMaskInData, Name.OC)
        )
        if state.opaque and not has_holes:
            self.level_text[under] = self.slanted_text[under] = self.shapes[under] = 0

    def _text(self, text: Any, matrix: Affine, state: _State) -> None:
        font_name = entry(state.font, Name.BaseFont)
        if state.hides_text or (isinstance(font_name, Name) and b"GlyphLess" in bytes(font_name)):
            return
        glyphs: float = sum(len(part.strip()) for part in _strings(text))
        if entry(state.font, Name.Subtype) == Name.Type0:
            glyphs /= 2
        area = glyphs * GLYPH_AREA * state.font_size**2 * matrix.area
        cells = self.level_text if _is_level(matrix) else self.slanted_text
        self._weigh(cells, (matrix.e, matrix.f), area / (self.box.width * self.box.height))

    def _end_path(self, path: "_Path", state: _State, painted: bool) -> _State:
        if not path.points:
            return state
        if painted:
            self._weigh(self.shapes, state.matrix.point(*path.points[:2]), path.subpaths)
        if not path.clips:
            return state
        bounds = Box.around(state.matrix.points(np.reshape(path.points, (-1, 2))))
        return replace(state, clip=state.clip & bounds)

    def _weigh(self, cells: Any, at: tuple[float, float], weight: float) -> None:
        """What starts off the page may run onto it, so it counts for the nearest cell."""
        column = min(max((at[0] - self.box.x0) / self.box.width * CELLS, 0), CELLS - 1)
        row = min(max((at[1] - self.box.y0) / self.box.height * CELLS, 0), CELLS - 1)
        cells[int(row) * CELLS + int(column)] += weight


class _Path:
    """The path under construction."""

    def __init__(self) -> None:
        self.points: list[float] = []
        self.subpaths = 0
        self.clips = False

    def add(self, operator: str, values: list[float]) -> None:
        self.clips |= operator in ("W", "W*")
        self.subpaths += operator in ("m", "re")
        if operator == "re" and len(values) == 4:
            x, y, width, height = values
            self.points += [x, y, x + width, y, x + width, y + height, x, y + height]
        elif operator in ("m", "l", "c", "v", "y") and len(values) % 2 == 0:
            self.points += values


def _with_parameters(state: _State, parameters: Any) -> _State:
    blend, mask = entry(parameters, Name.BM), entry(parameters, Name.SMask)
    blends = blend not in (None, Name.Normal) or mask not in (None, Name("/None"))
    alpha = number(entry(parameters, Name.ca), state.alpha)
    return replace(state, alpha=alpha, blended=state.blended or blends)


def _strings(text: Any) -> list[bytes]:
    if isinstance(text, String):
        return [bytes(text)]
    return [bytes(p) for p in text if isinstance(p, String)] if isinstance(text, Array) else []


def _is_level(matrix: Affine) -> bool:
    """Whether the x axis stays along a side of the page."""
    short, long = sorted((abs(matrix.a), abs(matrix.b)))
    return short <= 1e-4 * long
