"""Bookmarks. Each goes with the page that it leads to."""

from collections import defaultdict

from ocrmypdf_deskew_vote.pdf.assemble.draft import Draft, Tree, could_be, gather
from ocrmypdf_deskew_vote.pdf.assemble.links import Destinations
from ocrmypdf_deskew_vote.pdf.assemble.nodes import Node, Tie, indirect, is_integer, reach
from ocrmypdf_deskew_vote.pdf.assemble.source_file import SourceFile


class _Outline(Tree):
    """The bookmarks of one file, filed under the page with which each goes."""

    def __init__(self, file: SourceFile) -> None:
        super().__init__()
        self.grow(_children(file.root.node("/Outlines")), _children)
        self.targets = {item: file.index(Destinations).page_of(item) for item in self.order}
        homes = dict(self.targets)
        # A bookmark with no page stays with its heading, and a heading with its first page.
        for item, parent in reversed(self.parents.items()):
            if parent is not None and self.targets[parent] is None:
                homes[parent] = homes[item] or homes[parent]
        self.by_page: dict[Node | None, list[Node]] = defaultdict(list)
        for item, parent in self.parents.items():
            item.tie = Tie.PLACED
            if homes[item] is None and parent is not None:
                homes[item] = homes[parent]
            self.by_page[homes[item]].append(item)


def _children(parent: Node) -> list[Node]:
    row = reach(parent.node("/First"), lambda item: item.nodes("/Next"))
    return [item for item in row if could_be(item, "/Outline") and "/Title" in item]


def add_bookmarks(draft: Draft) -> None:
    """A bookmark that leads to another part is left out, and those beneath it move up."""
    root = indirect({"/Type": "/Outlines"})
    children: dict[Node, list[Node]] = {root: []}
    for share in draft.shares:
        outline = share.file.index(_Outline)
        holders: dict[Node | None, Node] = {None: root}
        for item in outline.branches(gather(outline.by_page, share, *share.dropped)):
            if item is None:
                continue
            above, page = holders[outline.parents[item]], outline.targets[item]
            holders[item] = item if page is None or page in draft.leads else above
            if holders[item] is item:
                share.place(item).remove("/First", "/Last", "/Prev", "/Next", "/Count")
                children[above].append(item)
                children[item] = []
    shown: dict[Node, int] = defaultdict(int)
    for parent, row in reversed(children.items()):
        if not row:
            continue
        for before, item, after in zip([None, *row], row, [*row[1:], None], strict=False):
            links = {"/Parent": parent, "/Prev": before, "/Next": after}
            draft.edit(item).update({key: to for key, to in links.items() if to is not None})
        count = len(row) + sum(shown[item] for item in row)
        closed = is_integer(parent.get("/Count")) and parent["/Count"] < 0
        shown[parent] = 0 if closed else count
        ends = {"/First": row[0], "/Last": row[-1], "/Count": -count if closed else count}
        draft.edit(parent).update(ends)
    if children[root]:
        draft.root["/Outlines"] = root
