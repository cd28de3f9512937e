"""Finding where, and in what graphics state, a content stream draws its images.

The stream is kept as its own bytes, cut into instructions, so that all else stays as it is.
"""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from pikepdf import Dictionary, Name, Object, Page, Pdf, Stream, Token, TokenFilter, TokenType

from ocrmypdf_deskew_vote.model.geometry import UNIT, Affine, Box
from ocrmypdf_deskew_vote.pdf import objects
from ocrmypdf_deskew_vote.pdf.turn.strips.inline import inline_image

CLIP_SLACK = 0.05
"""How many points a clip that is meant to hold a strip may be rounded inwards by."""

_PAINTING = frozenset(b"S s f F f* B B* b b* sh".split())
_SHOWING = frozenset(b"Tj TJ ' \"".split())
_PATH = frozenset(b"m l c v y re".split())


class Instruction(NamedTuple):
    operator: bytes
    operands: list[bytes]
    raw: bytes
    """All the instruction's bytes, with the space before it."""


@dataclass(eq=False)
class Clip:
    index: int
    """The index of the instruction that sets the clip."""
    box: Box | None
    """The clip's area, if it is one upright rectangle."""
    uses: int = 0


@dataclass(frozen=True)
class State:
    matrix: Affine
    clips: tuple[Clip, ...] = ()
    colour_space: bytes = b""
    colour: bytes = b""
    parameters: tuple[bytes, ...] = ()
    hides_text: bool = False


@dataclass(frozen=True, eq=False)
class Drawn:
    """One drawing of an image or a form."""

    index: int
    stream: Stream
    state: State
    setting: tuple[Any, ...]
    """A key that is equal for drawings in the same layer, with only images drawn between them."""
    box: Box = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "box", UNIT.through(self.state.matrix))

    @property
    def own_clips(self) -> list[Clip]:
        """The clips that hold this image alone, and all of it, and so can go."""
        return [
            clip
            for clip in self.state.clips
            if clip.uses == 1
            and clip.box is not None
            and all(
                abs(a - b) <= CLIP_SLACK for a, b in zip(clip.box & self.box, self.box, strict=True)
            )
        ]


def instructions(pdf: Pdf, content: bytes) -> list[Instruction]:
    """Cut `content` into instructions, losing no byte. An inline image is one, with operator EI."""
    reader = _Reader()
    Page(Dictionary(Type=Name.Page, Contents=pdf.make_stream(content))).get_filtered_contents(
        reader
    )
    return [*reader.found, Instruction(b"", [], b"".join(reader.raw))]


class _Reader(TokenFilter):
    def __init__(self) -> None:
        super().__init__()
        self.found: list[Instruction] = []
        self.operands: list[bytes] = []
        self.raw: list[bytes] = []

    def handle_token(self, token: Token | None = None) -> None:
        if token is None or token.type_ == TokenType.eof:
            return
        raw = token.raw_value
        self.raw.append(raw)
        if token.type_ == TokenType.word:
            if raw not in (b"BI", b"ID"):
                self.found.append(Instruction(raw, self.operands, b"".join(self.raw)))
                self.operands, self.raw = [], []
        elif token.type_ not in (TokenType.space, TokenType.comment):
            self.operands.append(raw)


def drawings(pdf: Pdf, content: list[Instruction], resources: Any, matrix: Affine) -> list[Drawn]:
    found: list[Drawn] = []
    state, stack = State(matrix), []
    path: list[Instruction] = []
    layers: list[bytes] = []
    painted = 0
    for index, instruction in enumerate(content):
        operator, operands, _ = instruction
        stream = _stream(pdf, instruction, resources)
        if operator in (b"Do", b"EI") or operator in _PAINTING or operator in _SHOWING:
            for clip in state.clips:
                clip.uses += 1
            is_image = objects.entry(stream, Name.Subtype) == Name.Image
            painted += not is_image and not (operator in _SHOWING and state.hides_text)
        if stream is not None:
            found.append(Drawn(index, stream, state, (painted, *filter(None, layers))))
        elif operator == b"q":
            stack.append(state)
        elif operator == b"Q":
            state = stack.pop() if stack else state
        elif operator in _PATH:
            path.append(instruction)
        elif operator in (b"W", b"W*"):
            state = replace(
                state, clips=(*state.clips, Clip(index, _rectangle(path, state.matrix)))
            )
        elif operator == b"n" or operator in _PAINTING:
            path = []
        elif operator in (b"BDC", b"BMC"):
            layers.append(b" ".join(operands) if operands[:1] == [b"/OC"] else b"")
        elif operator == b"EMC":
            del layers[-1:]
        else:
            state = _changed(state, operator, operands)
    return found


def _changed(state: State, operator: bytes, operands: list[bytes]) -> State:
    text = b" ".join([*operands, operator])
    match operator:
        case b"cm":
            return replace(state, matrix=Affine._make(map(float, operands)) @ state.matrix)
        case b"g" | b"rg" | b"k" | b"cs":
            return replace(state, colour_space=text, colour=b"")
        case b"sc" | b"scn":
            return replace(state, colour=text)
        case b"gs" | b"ri":
            earlier = (other for other in state.parameters if other != text)
            return replace(state, parameters=(*earlier, text))
        case b"Tr":
            return replace(state, hides_text=operands == [b"3"])
    return state


def _stream(pdf: Pdf, instruction: Instruction, resources: Any) -> Stream | None:
    if instruction.operator == b"EI":
        return inline_image(pdf, instruction.operands, resources)
    if instruction.operator != b"Do":
        return None
    name: Any = Object.parse(instruction.operands[-1])
    item = objects.entry(resources, Name.XObject, name)
    return item if isinstance(item, Stream) else None


def _rectangle(path: list[Instruction], matrix: Affine) -> Box | None:
    upright = matrix.b == matrix.c == 0 or matrix.a == matrix.d == 0
    if not upright or [part.operator for part in path] != [b"re"]:
        return None
    x, y, width, height = map(float, path[0].operands)
    return Box(x, y, x + width, y + height).through(matrix)
