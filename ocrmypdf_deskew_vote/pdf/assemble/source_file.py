"""Reading a PDF into plain objects, with its streams left in the file.

qpdf parses, repairs and decrypts the file. Its objects are taken over in the form that qpdf prints
them in, because pikepdf rounds small numbers, and in 10.2 cannot list keys that are not UTF-8.
"""

import re
import zlib
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar, cast

import pikepdf

from ocrmypdf_deskew_vote.pdf.assemble.nodes import IndirectArray, Node, Tie
from ocrmypdf_deskew_vote.pdf.opening import open_pdf

T = TypeVar("T")
_OPEN_FILES = 16
"""This many files are open at a time. A process may be limited to 256."""
_NESTING = 40
"""Anything nested deeper becomes an object of its own, which bounds the writer's recursion."""
_TOKEN = re.compile(rb"\((?:[^\\)]|\\.)*\)|\d+ \d+ R|\S+", re.DOTALL)
_WORDS = {b"true": True, b"false": False, b"null": None}
_PLACED_TYPES = {"/Catalog", "/Pages", "/Page", "/Template", "/Annot", "/Outlines", "/Thread"}
_PLACED_TYPES |= {"/Bead", "/StructTreeRoot", "/StructElem", "/DPartRoot", "/DPart"}


class Shelf(ExitStack):
    """Opens files when they are needed, and closes those that have not been needed for longest."""

    def __init__(self) -> None:
        super().__init__()
        self._open: dict[Path, tuple[pikepdf.Pdf, ExitStack]] = {}
        self.callback(self._close_all_but, 0)

    def pdf(self, path: Path) -> pikepdf.Pdf:
        if path not in self._open:
            self._close_all_but(_OPEN_FILES - 1)
            stack = ExitStack()
            self._open[path] = stack.enter_context(open_pdf(path)), stack
        self._open[path] = self._open.pop(path)
        return self._open[path][0]

    def _close_all_but(self, count: int) -> None:
        while len(self._open) > count:
            self._open.pop(next(iter(self._open)))[1].close()


@dataclass(frozen=True)
class _Stored:
    shelf: Shelf
    path: Path
    number: tuple[int, int]

    def raw(self) -> bytes:
        return self.shelf.pdf(self.path).get_object(self.number).read_raw_bytes()

    def decoded(self) -> bytes:
        """Of a damaged stream, this gives the sound beginning, which is what viewers draw."""
        stream = self.shelf.pdf(self.path).get_object(self.number)
        with suppress(pikepdf.PdfError, RuntimeError, ValueError):
            return stream.read_bytes(pikepdf.StreamDecodeLevel.specialized)
        raw, inflater, sound = self.raw(), zlib.decompressobj(), bytearray()
        with suppress(zlib.error):
            for at in range(len(raw)):
                sound += inflater.decompress(raw[at : at + 1])
        return bytes(sound)


class SourceFile:
    """All objects of one PDF. The pages have their inherited attributes."""

    def __init__(self, shelf: Shelf, path: Path) -> None:
        self.path = path
        self.nodes: list[Node] = []
        self._shelf, self._pdf = shelf, shelf.pdf(path)
        self._objects: dict[tuple[int, int], Any] = {}
        self._unread: list[tuple[Any, pikepdf.Object]] = []
        self._indexes: dict[object, Any] = {}
        self.version = self._pdf.pdf_version
        self.encrypted = self._pdf.is_encrypted
        self.pages: list[Node] = [self._object(page.obj.objgen) for page in self._pdf.pages]
        self.trailer = trailer = Node()
        self._fill(trailer, self._pdf.trailer)
        while self._unread:
            self._fill(*self._unread.pop())
        del self._pdf, self._objects
        self.root, self.info = trailer.node("/Root"), trailer.node("/Info")
        self._tie()

    def index(self, make: Callable[["SourceFile"], T]) -> T:
        """What `make` finds out about this file. It runs once, however many parts ask."""
        if make not in self._indexes:
            self._indexes[make] = make(self)
        return cast(T, self._indexes[make])

    def _object(self, number: tuple[int, int]) -> Any:
        if number not in self._objects:
            found: Any = self._pdf.get_object(number)
            value: Any = found
            if isinstance(found, pikepdf.Dictionary | pikepdf.Stream):
                self.nodes.append(value := Node())
                value.indirect = True
                if isinstance(found, pikepdf.Stream):
                    value.data, found = _Stored(self._shelf, self.path, number), found.stream_dict
                self._unread.append((value, found))
            elif isinstance(found, pikepdf.Array):
                self._unread.append((value := IndirectArray(), found))
            elif isinstance(found, pikepdf.Object):
                value = _scalar(found.unparse(resolved=True))
            self._objects[number] = value
        return self._objects[number]

    def _fill(self, target: Any, source: pikepdf.Object) -> None:
        levels: list[list[Any]] = [[]]
        for token in _TOKEN.findall(source.unparse(resolved=True))[1:-1]:
            if token in (b"<<", b"["):
                levels.append([])
            elif token == b">>":
                self.nodes.append(node := _node(levels.pop()))
                node.indirect = len(levels) > _NESTING
                levels[-1].append(node)
            elif token == b"]":
                items = levels.pop()
                levels[-1].append(IndirectArray(items) if len(levels) > _NESTING else items)
            elif token.endswith(b" R"):
                number, generation, _ = token.split()
                levels[-1].append(self._object((int(number), int(generation))))
            else:
                levels[-1].append(_scalar(token))
        if isinstance(target, Node):
            target.update(_node(levels[0]))
        else:
            target.extend(levels[0])

    def _tie(self) -> None:
        for node in self.nodes:
            node.tie = _tie_by_shape(node)
            for file in node.node("/EF").values():
                if isinstance(file, Node) and file.data:
                    file.setdefault("/Type", "/EmbeddedFile")
        for node in self.nodes:
            if node.name("/Type") == "/EmbeddedFile":
                node.tie = Tie.DRAWN
        for page in self.pages:
            for stream in page.nodes("/Contents") + page.nodes("/Thumb"):
                stream.tie = Tie.DRAWN if stream.data else stream.tie
        for node in (self.root, *self.pages):
            node.tie = Tie.PLACED


def _tie_by_shape(node: Node) -> Tie:
    """/Type is optional, and an object that its own tree has lost may still be referred to."""
    if node.data:
        return Tie.DRAWN if node.name("/Subtype") in ("/Image", "/Form") else Tie.FREE
    if node.name("/Type") == "/OCG":
        return Tie.DRAWN
    annotation = node.name("/Subtype") and isinstance(node.get("/Rect"), list)
    field = node.name("/FT") or (isinstance(node.get("/T"), bytes) and "/Kids" in node)
    bookmark = isinstance(node.get("/Title"), bytes) and node.node("/Parent")
    tag = node.name("/S") and node.node("/P") and ("/K" in node or "/Pg" in node)
    placed = node.name("/Type") in _PLACED_TYPES or annotation or field or bookmark or tag
    return Tie.PLACED if placed else Tie.FREE


def _node(items: list[Any]) -> Node:
    pairs = zip(items[::2], items[1::2], strict=True)
    return Node({key: value for key, value in pairs if value is not None})


def _scalar(token: bytes) -> Any:
    if token.startswith(b"/"):
        return token.decode("latin-1")
    if token.startswith((b"(", b"<")):
        return bytes(pikepdf.Object.parse(token))
    if token in _WORDS:
        return _WORDS[token]
    return Decimal(token.decode()) if b"." in token else int(token)
