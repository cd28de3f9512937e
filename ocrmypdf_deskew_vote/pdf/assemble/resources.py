"""Reducing each list of resources to what is drawn with it.

Many writers give all pages one list of all images. Forms, patterns, soft masks and Type 3 fonts
may have that list too. What they do not find in their own list, viewers look up in the list of
whatever draws them, so those names are passed up. The standard says to look in the page's list, so
such a name also stays in each list further up in which it means the same thing.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pikepdf

from ocrmypdf_deskew_vote.pdf.assemble.nodes import Node, reach
from ocrmypdf_deskew_vote.pdf.assemble.source_file import SourceFile

Use = tuple[str, str]
"""A kind of resource, and a name."""
_KINDS = {"Do": "/XObject", "Tf": "/Font", "gs": "/ExtGState", "sh": "/Shading"}
_KINDS |= {"scn": "/Pattern", "SCN": "/Pattern", "BDC": "/Properties", "DP": "/Properties"}
_KINDS |= {"cs": "/ColorSpace", "CS": "/ColorSpace"}
_DEFAULT_COLOURS = ("/DefaultGray", "/DefaultRGB", "/DefaultCMYK")
_NAME = rb"(/[^\s\0()<>\[\]{}/%]*)"
_INLINE_COLOURS = re.compile(rb"/(?:CS|ColorSpace)\s*(?:\[\s*/I(?:ndexed)?\s*)?" + _NAME)
_LOOSE_USE = re.compile(_NAME + rb"[\s\0][-+.\d\s\0]*(" + "|".join(_KINDS).encode() + b")")
_DEEPEST = 100
"""Viewers give up on forms within forms at about this depth."""


def reduce_resources(file: SourceFile) -> None:
    """Change the file's objects in memory, once for all parts."""
    with pikepdf.new() as scratch:
        reducer = _Reducer(scratch.make_stream(b""))
        for node in (*file.pages, *file.nodes):
            if "/Resources" in node and (_draws(node) or node.name("/Type") == "/Page"):
                reducer.lacks(node)


def _draws(node: Node) -> bool:
    if node.data:
        return node.name("/Subtype") != "/Image"
    return node.name("/Subtype") == "/Type3"


class _Reducer:
    def __init__(self, scratch: pikepdf.Stream) -> None:
        self._scratch = scratch
        self._lacking: dict[Node, set[Use]] = {}
        self._lent: dict[Node, dict[Use, Any]] = {}
        """What each holder, or one within it, has found for a form that lacked it."""

    def lacks(self, holder: Node, depth: int = 0) -> set[Use]:
        """Reduce the resources of a page, form or font, and return what it needs beyond them."""
        if holder in self._lacking or depth > _DEEPEST:
            return self._lacking.get(holder, set())
        lacking = self._lacking[holder] = set()
        self._lent[holder] = {}
        listed, used = holder.node("/Resources"), holder.node("/Resources").only(["/ProcSet"])
        pending = list(self._uses(holder, depth))
        pending += [("/ColorSpace", n) for n in _DEFAULT_COLOURS if n in listed.node("/ColorSpace")]
        while pending:
            kind, name = pending.pop()
            if name not in listed.node(kind):
                lacking.add((kind, name))
            elif name not in used.setdefault(kind, Node()):
                used[kind][name] = listed[kind][name]
                for inner in reach(used[kind][name], _towards_drawings):
                    if kind in ("/XObject", "/Pattern", "/Font", "/ExtGState") and _draws(inner):
                        pending += self._needs(inner, holder, depth + 1)
        if "/Resources" in holder:
            holder["/Resources"] = Node(sorted(used.items()))
        return lacking

    def _needs(self, inner: Node, holder: Node, depth: int) -> list[Use]:
        """What must stay in the holder's list for the sake of something that it draws."""
        listed, lacking = holder.node("/Resources"), self.lacks(inner, depth)
        lent = self._lent.get(inner, {})
        same = [use for use in lent if listed.node(use[0]).get(use[1], ()) is lent[use]]
        found = {use: listed[use[0]][use[1]] for use in lacking if use[1] in listed.node(use[0])}
        self._lent[holder] |= lent | found
        return sorted([*lacking, *same])

    def _uses(self, holder: Node, depth: int) -> Iterator[Use]:
        if holder.data:
            streams = [holder]
        elif holder.name("/Subtype") == "/Type3":
            streams = [
                each for each in holder.node("/CharProcs").values() if isinstance(each, Node)
            ]
        else:
            streams = holder.nodes("/Contents")
            appearances = [annotation.get("/AP") for annotation in holder.nodes("/Annots")]
            for form in reach(appearances, lambda node: () if node.data else _states(node)):
                if _draws(form):
                    yield from self.lacks(form, depth + 1)
        yield from sorted(self._named(b"\n".join(s.data.decoded() for s in streams if s.data)))

    def _named(self, content: bytes) -> set[Use]:
        found = {("/ColorSpace", _spelled(name)) for name in _INLINE_COLOURS.findall(content)}
        steps = self._steps(content)
        if not steps or b"BI" in content:  # Readers differ on where an inline image ends.
            found |= {(_KINDS[op.decode()], _spelled(n)) for n, op in _LOOSE_USE.findall(content)}
        for step in steps:
            operator, operands = str(step.operator), list(step.operands)
            for operand in operands[1:] if _KINDS[operator] == "/Properties" else operands:
                if isinstance(operand, pikepdf.Name):
                    found.add((_KINDS[operator], operand.unparse().decode("latin-1")))
        return found

    def _steps(self, content: bytes) -> list[Any]:
        """The operations that name a resource, or none if qpdf does not read to the very end."""
        self._scratch.write(content + b"\n/TheEnd sh\n")
        quietly = warnings.catch_warnings(action="ignore")
        with quietly, suppress(pikepdf.PdfError, TypeError, ValueError, RuntimeError):
            steps = pikepdf.parse_content_stream(self._scratch, " ".join(_KINDS))
            if steps and list(steps[-1].operands) == [pikepdf.Name.TheEnd]:
                return steps
        return []


def _towards_drawings(node: Node) -> list[object]:
    """A graphics state may hold a soft mask and a font, and a shading pattern a graphics state."""
    return [] if node.data else list(node.only(["/SMask", "/G", "/Font", "/ExtGState"]).values())


def _states(appearances: Node) -> list[object]:
    return [] if "/Type" in appearances else list(appearances.values())


def _spelled(name: bytes) -> str:
    """A name as qpdf spells it, which is how the keys of the resources are spelled."""
    try:
        return pikepdf.Object.parse(name).unparse().decode("latin-1")
    except pikepdf.PdfError:
        return name.decode("latin-1")
