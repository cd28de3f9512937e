"""What a page paints, read from its content stream without decoding an image.

The page is divided into cells. Images claim the cells under them; text and vector shapes leave
their count in the cell where they start, and lose it to an opaque image that is drawn later,
which is how some OCR programs hide their text.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from pikepdf import Array, Name, Object, Page, Stream, String, parse_content_stream

from ocrmypdf_deskew_vote.model.geometry import UNIT, Affine, Box
from ocrmypdf_deskew_vote.pdf import objects
from ocrmypdf_deskew_vote.pdf.objects import entry, number, numbers

MARK = "/DeskewVote"
"""The marked point that stands before our matrix in a page that we turned."""
CELLS = 48
"""How many cells lie along each side of the page."""
MAX_FORM_DEPTH = 16
CLIP_SLACK = 1e-3
"""The share of an image's side that a clip may take off and still count as rounding."""

SHOWING = frozenset({"Tj", "TJ", "'", '"'})
_FILLING = frozenset({"f", "F", "f*", "B", "B*", "b", "b*"})
_ENDING = _FILLING | {"S", "s", "n"}
_COLOURING = frozenset({"g", "rg", "k", "sc", "scn", "cs"})
_WHITES = {"g": [1], "rg": [1, 1, 1], "k": [0, 0, 0, 0]}
_OTHERS = "q Q cm gs Do BI ID EI MP BDC sh m l c v y re W W* BT Tf Tr Tm Td TD"
_OPERATORS = " ".join([*_ENDING, *SHOWING, *_COLOURING, _OTHERS])


class Showing(NamedTuple):
    """Names one instruction that shows text."""

    owner: tuple[int, int]
    """The object number and the generation of the page or the form that holds it."""
    place: int
    """How many such instructions stand before it there."""


class DrawnImage(NamedTuple):
    image: Object
    matrix: Affine
    """The map from the unit square to user space."""
    width: float
    height: float
    """The size in pixels, of the image or of its mask, whichever is finer."""
    as_it_is: bool
    """Whether the image is drawn whole and opaque."""


@dataclass(frozen=True)
class _State:
    """What `q` saves, as far as it matters here."""

    matrix: Affine
    clip: Box
    frames: tuple[Affine | None, ...] = ()
    """Each clip exactly, as the image of the unit square; None for one that is no rectangle."""
    font: Object | None = None
    text_mode: float = 0
    white: bool = False
    pattern: Object | None = None
    alpha: float = 1.0
    blended: bool = False
    in_sheer_form: bool = False

    @property
    def opaque(self) -> bool:
        return self.alpha >= 1 and not self.blended and not self.in_sheer_form

    @property
    def hides_text(self) -> bool:
        return self.text_mode in (3, 7) or (self.alpha == 0 and self.text_mode == 0)

    def clipped(self, box: Box, *, exact: bool = True) -> "_State":
        frame = box.from_unit() @ self.matrix
        return replace(
            self,
            clip=self.clip & box.through(self.matrix),
            frames=(*self.frames, frame if exact and frame.area else None),
        )


class Contents:
    """The images, letters and shapes of one page."""

    def __init__(self, page: Page) -> None:
        self.box = box = objects.visible_box(page)
        steps = (np.arange(CELLS) + 0.5) / CELLS
        self._centres = box.from_unit().points(np.dstack(np.meshgrid(steps, steps)).reshape(-1, 2))
        self.images: list[DrawnImage] = []
        self.imaged = np.zeros(CELLS**2, bool)
        self._counts = np.zeros((3, CELLS**2))
        self.letters, self.white_letters, self.shapes = self._counts
        """How many show in each cell. White letters count in both, and shapes by subpath."""
        self.hidden_letters = 0.0
        """How many letters are invisible, or under an image."""
        self.only_images = True
        """Whether nothing but images puts ink on the page, not even under an image."""
        self.marked = False
        self._showings: set[Showing] = set()
        self._in_sight: defaultdict[int, list[Showing]] = defaultdict(list)
        self._read(page, page.obj.get(Name.Resources), _State(Affine(), box), ())

    @property
    def visible_text(self) -> set[Showing]:
        """The instructions whose text shows, at least once if their form is drawn many times."""
        return {showing for cell in self._in_sight.values() for showing in cell}

    @property
    def hidden_text(self) -> set[Showing]:
        """The instructions whose text is invisible, or under an image."""
        return self._showings - self.visible_text

    def _read(
        self, content: Page | Stream, resources: Any, state: _State, forms: tuple[Any, ...]
    ) -> None:
        stack: list[_State] = []
        base, line, path = state.matrix, Affine(), _Path()
        owner, places = (content.obj if isinstance(content, Page) else content).objgen, count()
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
                    self.marked |= name == MARK and is_level(state.matrix)
                case "BDC", [Name() as name, _]:
                    self.only_images &= name != Name.OC
                case "sh", _:
                    self._count(self.shapes, state.clip.centre, 1)
                case "BT" | "Tm", _:
                    line = objects.matrix(args)
                case "Td" | "TD", _ if offset := numbers(args, 2):
                    line = Affine.shift(*offset) @ line
                case "Tf", [Name() as name, _]:
                    state = replace(state, font=entry(resources, Name.Font, name))
                case "Tr", [mode]:
                    state = replace(state, text_mode=number(mode, 0))
                case "scn", [*_, Name() as name]:
                    state = replace(state, pattern=entry(resources, Name.Pattern, name))
                case _ if operator in _COLOURING:
                    white = numbers(args) == _WHITES.get(operator)
                    state = replace(state, white=white, pattern=None)
                case _ if operator in SHOWING:
                    showing = Showing(owner, next(places))
                    if args:
                        self._text(args[-1], showing, line @ state.matrix, state)
                case _ if operator in _ENDING:
                    if path.points and operator != "n":
                        self._paint(path, operator in _FILLING, base, state, forms)
                    if path.points and path.clips:
                        state = state.clipped(path.box, exact=path.is_rectangle)
                    path = _Path()
                case _:
                    path.add(operator, numbers(args))

    def _xobject(self, item: Any, resources: Any, state: _State, forms: tuple[Any, ...]) -> None:
        if entry(item, Name.Subtype) == Name.Image:
            self._image(item, state)
        elif isinstance(item, Stream):
            matrix = objects.matrix(item.get(Name.Matrix)) @ state.matrix
            self._form(item, resources, replace(state, matrix=matrix), forms)

    def _form(self, form: Stream, resources: Any, state: _State, forms: tuple[Any, ...]) -> None:
        if form.objgen in forms:
            return
        if len(forms) >= MAX_FORM_DEPTH:
            self._count(self.shapes, state.clip.centre, 1)  # Whatever it holds, it is not nothing.
            return
        state = replace(state, in_sheer_form=not state.opaque or Name.OC in form)
        if bounds := objects.box(form.get(Name.BBox)):
            state = state.clipped(bounds)
        self._read(form, form.get(Name.Resources, resources), state, (*forms, form.objgen))

    def _paint(
        self, path: "_Path", fills: bool, base: Affine, state: _State, forms: tuple[Any, ...]
    ) -> None:
        self._count(self.shapes, state.matrix.point(*path.points[:2]), path.subpaths)
        if fills and isinstance(state.pattern, Stream):
            inner = state.clipped(path.box, exact=False)
            if matrix := _middle_tile(state.pattern, base, inner.clip):
                self._form(state.pattern, None, replace(inner, matrix=matrix, pattern=None), forms)

    def _image(self, image: Object, state: _State) -> None:
        matrix = state.matrix
        if not matrix.area or (UNIT.through(matrix) & state.clip).empty:
            return
        width, height = (number(image.get(key), 1) for key in (Name.Width, Name.Height))
        for mask in (image.get(Name.Mask), image.get(Name.SMask)):
            width = max(width, number(entry(mask, Name.Width), 0))
            height = max(height, number(entry(mask, Name.Height), 0))
        inside = matrix.inverse().points(self._centres)
        under = ((inside >= 0) & (inside <= 1)).all(axis=1)
        under &= ((self._centres >= state.clip[:2]) & (self._centres <= state.clip[2:])).all(axis=1)
        self.imaged |= under
        has_holes = entry(image, Name.ImageMask) is True or any(
            key in image for key in (Name.Mask, Name.SMask, Name.SMaskInData, Name.OC)
        )
        opaque = state.opaque and not has_holes
        if opaque:
            self.hidden_letters += self.letters[under].sum()
            self._counts[:, under] = 0
            for cell in self._in_sight.keys() & np.flatnonzero(under).tolist():
                del self._in_sight[cell]
        whole = opaque and all(_holds(frame, matrix) for frame in state.frames)
        self.images.append(DrawnImage(image, matrix, max(width, 1), max(height, 1), whole))

    def _text(self, text: Any, showing: Showing, matrix: Affine, state: _State) -> None:
        self._showings.add(showing)
        letters: float = sum(len(part.replace(b" ", b"")) for part in _strings(text))
        if entry(state.font, Name.Subtype) == Name.Type0:
            letters /= 2
        font_name = entry(state.font, Name.BaseFont)
        if state.hides_text or (isinstance(font_name, Name) and b"GlyphLess" in bytes(font_name)):
            self.hidden_letters += letters
            return
        self._in_sight[self._cell((matrix.e, matrix.f))].append(showing)
        self._count(self.letters, (matrix.e, matrix.f), letters)
        if state.white and state.text_mode == 0:
            self._count(self.white_letters, (matrix.e, matrix.f), letters)

    def _count(self, cells: Any, at: tuple[float, float], amount: float) -> None:
        cells[self._cell(at)] += amount
        self.only_images = False

    def _cell(self, at: tuple[float, float]) -> int:
        """Return the cell nearest `at`, since what starts off the page may run onto it."""
        column = min(max((at[0] - self.box.x0) / self.box.width * CELLS, 0), CELLS - 1)
        row = min(max((at[1] - self.box.y0) / self.box.height * CELLS, 0), CELLS - 1)
        return int(row) * CELLS + int(column)


class _Path:
    """The path under construction."""

    def __init__(self) -> None:
        self.points: list[float] = []
        self.subpaths = 0
        self.clips = self.is_rectangle = False

    @property
    def box(self) -> Box:
        across, up = self.points[::2], self.points[1::2]
        return Box(min(across), min(up), max(across), max(up))

    def add(self, operator: str, values: list[float]) -> None:
        self.clips |= operator in ("W", "W*")
        self.subpaths += operator in ("m", "re")
        if operator == "re" and len(values) == 4:
            x, y, width, height = values
            self.is_rectangle = not self.points
            self.points += [x, y, x + width, y + height]
        elif operator in ("m", "l", "c", "v", "y") and len(values) % 2 == 0:
            self.is_rectangle = False
            self.points += values


def is_level(matrix: Affine) -> bool:
    """Whether the x axis stays along a side of the page."""
    short, long = sorted((abs(matrix.a), abs(matrix.b)))
    return short <= 1e-4 * long


def _middle_tile(pattern: Stream, base: Affine, filled: Box) -> Affine | None:
    """The matrix of the tile in the middle of `filled`. A texture's tile covers next to nothing."""
    matrix = objects.matrix(pattern.get(Name.Matrix)) @ base
    tile = objects.box(pattern.get(Name.BBox))
    steps = [abs(number(pattern.get(key), 0)) for key in (Name.XStep, Name.YStep)]
    if tile is None or filled.empty or not matrix.area or not all(steps):
        return None
    places = zip(matrix.inverse().point(*filled.centre), tile[:2], steps, strict=True)
    offset = [math.floor((at - start) / step) * step for at, start, step in places]
    return Affine.shift(*offset) @ matrix


def _holds(frame: Affine | None, image: Affine) -> bool:
    if frame is None:
        return False
    corners = (image @ frame.inverse()).points(UNIT.corners)
    return bool((np.abs(corners - 0.5) <= 0.5 + CLIP_SLACK).all())


def _with_parameters(state: _State, parameters: Any) -> _State:
    blend, mask = entry(parameters, Name.BM), entry(parameters, Name.SMask)
    blends = blend not in (None, Name.Normal) or mask not in (None, Name("/None"))
    alpha = number(entry(parameters, Name.ca), state.alpha)
    return replace(state, alpha=alpha, blended=state.blended or blends)


def _strings(text: Any) -> list[bytes]:
    if isinstance(text, String):
        return [bytes(text)]
    return [bytes(p) for p in text if isinstance(p, String)] if isinstance(text, Array) else []
