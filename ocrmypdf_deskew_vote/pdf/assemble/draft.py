"""A part while it is put together, and the safety net that keeps other parts' things out of it.

Nothing is copied. The draft refers to the sources' objects, and has versions of its own of those
that it changes. An object that is tied to pages is written only if a step has let it in, whatever
refers to it. So a reference that no step knows of leads nowhere, and not to another's page.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ocrmypdf_deskew_vote.model.text import printable
from ocrmypdf_deskew_vote.pdf.assemble.nodes import Node, Tie, indirect, reach
from ocrmypdf_deskew_vote.pdf.assemble.source_file import SourceFile


class Draft:
    """What will be written for one part."""

    def __init__(self, several_sources: bool) -> None:
        self.several_sources = several_sources
        """The scan has several files, though the part may have pages of only one."""
        self.root = indirect({"/Type": "/Catalog"})
        self.info = indirect({})
        self.pages: list[Node] = []
        self.shares: list[Share] = []
        """The sources, in the order in which their pages first come."""
        self.earlier: list[Share] = []
        """The earlier results from which finished pages take their look."""
        self.looks: dict[Node, tuple[Share, Node]] = {}
        """For each finished page, the earlier result and the page in it."""
        self.leads: dict[Node, Node] = {}
        """Where a destination leads now: to its own page, or to that page's stand-in."""
        self.names: dict[str, dict[bytes, Any]] = defaultdict(dict)
        """The entries of the catalog's name trees."""
        self.versions: dict[Node, Node] = {}
        """The objects that have been let in or changed, each with what is written for it."""
        self.doubt = ""
        """Why the sources' claim of PDF/A says nothing about the part, if that is so."""
        self.notes: list[str] = []

    def holds(self, value: Any) -> bool:
        """Whether a reference to this value would be written."""
        return not isinstance(value, Node) or value.tie is Tie.FREE or value in self.versions

    def view(self, node: Node) -> Node:
        return self.versions.get(node, node)

    def edit(self, node: Node) -> Node:
        """Let an object in, and return the part's own version of it, which may be changed."""
        if self.view(node) is node:
            self.versions[node] = Node(node)
        return self.versions[node]

    def note(self, words: str) -> None:
        self.notes.append(printable(words))


@dataclass(eq=False)
class Share:
    """What one source gives to one part."""

    draft: Draft
    file: SourceFile
    name: str = ""
    first: bool = False
    """The part takes what belongs to the whole file."""
    number: int = 1
    """The source's place in the part, which tells its things from others of the same name."""
    pages: list[Node] = field(default_factory=list)
    dropped: list[Node] = field(default_factory=list)
    """The pages for which a page of the part stands in."""
    placed: list[Node] = field(default_factory=list)
    drawn: list[Node] = field(default_factory=list)
    field_names: dict[str, str] = field(default_factory=dict)
    """The new name of each topmost form field, by its old one."""

    @cached_property
    def whole(self) -> bool:
        """Whether the part has every page of the source, so that nothing in it is another's."""
        return len(self.pages) == len(self.file.pages)

    @cached_property
    def undivided(self) -> bool:
        """Whether each page of the source is in the part or is dropped from it."""
        return len(self.pages) + len(self.dropped) == len(self.file.pages)

    def place(self, node: Node) -> Node:
        """Let in a page, an annotation or the like, and return the part's own version of it."""
        if node not in self.draft.versions:
            self.placed.append(node)
        return self.draft.edit(node)

    def claim(self, value: Any) -> None:
        """Let in the images, layers and attached files that this value leads to."""

        def inside(node: Node) -> Iterable[Any]:
            if node.tie is Tie.PLACED or node in self._claimed:
                return ()
            self._claimed.add(node)
            return (v for key, v in node.items() if self.whole or key != "/PieceInfo")

        for node in reach(value, inside):
            if node.tie is Tie.DRAWN and node not in self.draft.versions:
                self.draft.versions[node] = node
                self.drawn.append(node)

    def note(self, words: str) -> None:
        self.draft.note(f"{self.name}: {words}" if self.name else words)

    @cached_property
    def _claimed(self) -> set[Node]:
        return set()


class Tree:
    """A tree of bookmarks, fields or tags, from which a part takes the branches to its pages."""

    def __init__(self) -> None:
        self.parents: dict[Node, Node | None] = {}
        self.order: dict[Node, int] = {}
        self.sizes: dict[Node | None, int] = defaultdict(int)
        """How many children each node has."""

    def grow(self, tops: list[Node], children: Callable[[Node], list[Node]]) -> None:
        """Add these nodes and all beneath them. A node that comes twice keeps its first place."""
        pending: list[tuple[Node, Node | None]] = [(top, None) for top in reversed(tops)]
        while pending:
            node, parent = pending.pop()
            if node not in self.parents:
                self.add(node, parent)
                pending += [(child, node) for child in reversed(children(node))]

    def add(self, node: Node, parent: Node | None) -> None:
        self.parents[node], self.order[node] = parent, len(self.order)
        self.sizes[parent] += 1

    def branches(self, ends: Iterable[Node]) -> dict[Node | None, list[Node]]:
        """The children of each node on the way to these. Parents come first; None is the top."""
        found: set[Node] = set()
        node: Node | None
        for node in ends:
            while node is not None and node not in found:
                found.add(node)
                node = self.parents[node]
        children: dict[Node | None, list[Node]] = {None: []}
        for node in sorted(found, key=self.order.__getitem__):
            children[node] = []
            children[self.parents[node]].append(node)
        return children


def gather(by_page: Mapping[Node | None, list[Any]], share: Share, *more: Node) -> list[Any]:
    """What is filed under the share's pages and `more`, and for a first part under no page."""
    pages = [*share.pages, *more, *([None] if share.first else [])]
    return [item for page in pages for item in by_page.get(page, ())]


def could_be(node: Node, *types: str) -> bool:
    """Whether a node may be taken for one of these types, and is no page or font by mistake."""
    return bool(node) and node.data is None and node.name("/Type") in ("", *types)
