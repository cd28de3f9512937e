"""Tags, which tell a screen reader the structure of the text. Each goes with what it marks."""

from collections import defaultdict
from typing import Any

from ocrmypdf_deskew_vote.pdf.assemble.draft import Draft, Share, Tree, could_be, gather
from ocrmypdf_deskew_vote.pdf.assemble.nodes import Node, Tie, indirect, is_integer, tree_of
from ocrmypdf_deskew_vote.pdf.assemble.page_tree import annotation_pages
from ocrmypdf_deskew_vote.pdf.assemble.source_file import SourceFile
from ocrmypdf_deskew_vote.pdf.assemble.tag_names import TagNames

_DESCRIPTIONS = ("/ActualText", "/Alt", "/E", "/T", "/AF", "/Phoneme")
"""These speak of all that a tag covers."""
_MOST_MARKS = 1_000_000
"""A page's marks are listed by number, so a mark with a higher one counts as damaged."""


class _Structure(Tree):
    """The tags, and as their leaves a reference to each marked piece of content or annotation."""

    def __init__(self, file: SourceFile) -> None:
        super().__init__()
        self.grow(_tags(file.root.node("/StructTreeRoot")), _kids)
        listed, pages = file.index(annotation_pages), set(file.pages)
        self.by_page: dict[Node | None, list[Node]] = defaultdict(list)
        self.pages: dict[Node | None, Node | None] = {None: None}
        last = None
        for node, parent in self.parents.items():
            if _is_tag(node):
                node.tie = Tie.PLACED
            named = listed.get(node.node("/Obj")) or node.nodes("/Pg")
            page = self.pages[node] = named[0] if named else self.pages[parent]
            if not self.sizes[node]:
                if not named and _is_tag(node) and not node.keys() & _DESCRIPTIONS:
                    page = last or page  # An empty cell of a table stays with the cell before it.
                if page is None or page in pages:
                    self.by_page[last := page].append(node)


def _is_tag(node: Node) -> bool:
    return could_be(node, "/StructElem") and bool(node.name("/S"))


def _tags(root: Node) -> list[Node]:
    return list(filter(_is_tag, root.nodes("/K")))


def _kids(tag: Node) -> list[Node]:
    """The bare number of a mark is made a reference too, so that all children are nodes."""
    kids = [Node({"/MCID": kid}) if is_integer(kid) else kid for kid in tag.array("/K")]
    return [
        kid
        for kid in (kids if _is_tag(tag) else ())
        if isinstance(kid, Node) and (_is_tag(kid) or kid.node("/Obj") or _is_mark(kid))
    ]


def _is_mark(node: Node) -> bool:
    return is_integer(number := node.get("/MCID")) and 0 <= number < _MOST_MARKS


def add_tags(draft: Draft) -> None:
    root = indirect({"/Type": "/StructTreeRoot", "/K": []})
    owners: dict[Node, Any] = {}
    names = TagNames(root)
    for share in draft.shares + draft.earlier:
        for node in share.placed + share.drawn:
            if node in draft.versions and node.keys() & {"/StructParent", "/StructParents"}:
                draft.edit(node).remove("/StructParent", "/StructParents")
    for share in draft.shares:
        if tags := _add_share(share, root, owners):
            names.add(share, tags)
            if marked := share.file.root.node("/MarkInfo"):
                draft.root.setdefault("/MarkInfo", Node()).update(marked)
    if not root["/K"]:
        return
    parents: dict[int, Any] = {}
    for number, (holder, owner) in enumerate(owners.items()):
        marks = not isinstance(owner, Node)
        draft.edit(holder)["/StructParents" if marks else "/StructParent"] = number
        parents[number] = [owner.get(mark) for mark in range(max(owner) + 1)] if marks else owner
    root.update({"/ParentTree": tree_of(parents, "/Nums"), "/ParentTreeNextKey": len(parents)})
    names.finish()
    draft.root["/StructTreeRoot"] = root


def _add_share(share: Share, root: Node, owners: dict[Node, Any]) -> list[Node]:
    """Return the share's tags. `owners` gets the tag of each object, and of each page's marks."""
    draft, structure = share.draft, share.file.index(_Structure)
    leaves = gather(structure.by_page, share)
    kids = structure.branches(n for n in leaves if _is_there(draft, n, structure.pages[n]))
    cut: set[Node] = set()
    tags = [node for node in kids if node is not None and _is_tag(node)]
    for tag in reversed(tags):
        own, parent = draft.edit(tag), structure.parents[tag]
        own["/P"] = root if parent is None else parent
        own.remove("/K", "/Pg")
        for kid in kids[tag]:
            item = kid if _is_tag(kid) else _reference(own, kid, structure.pages[kid])
            own.setdefault("/K", []).append(item)
            if "/Obj" in kid:
                owners[kid.node("/Obj")] = tag
            elif not _is_tag(kid):
                holder = kid.node("/Stm") or structure.pages[kid] or Node()
                if not isinstance(marks := owners.setdefault(holder, {}), Node):
                    marks[kid["/MCID"]] = tag
        if not kids[tag] and draft.leads.get(page := tag.node("/Pg")) is page:
            own["/Pg"] = page
        if not share.whole and (len(kids[tag]) < structure.sizes[tag] or cut & set(kids[tag])):
            cut.add(tag)
            _forget_descriptions(share, own)
        share.claim(own.get("/AF"))
    language = share.file.root.only(["/Lang"])
    for top in kids[None]:
        if language.get("/Lang") != draft.shares[0].file.root.get("/Lang") and "/Lang" not in top:
            draft.edit(top).update(language)
    root["/K"] += kids[None]
    return tags


def _is_there(draft: Draft, leaf: Node, page: Node | None) -> bool:
    """Whether the part has what a leaf marks. OCR may have taken the marks off a finished page."""
    if _is_tag(leaf):
        return True
    if "/Obj" in leaf or "/Stm" in leaf:
        return (leaf.node("/Obj") or leaf.node("/Stm")) in draft.versions
    if page is not None and page in draft.looks and "/StructParents" in page:
        return "/StructParents" in draft.looks[page][1]
    return page is not None


def _reference(tag: Node, leaf: Node, page: Node | None) -> Any:
    """How a tag refers to a leaf: by a bare number where that is enough."""
    where = {} if page is None else {"/Pg": page}
    if leaf.keys() == {"/MCID"} and tag.setdefault("/Pg", page) is page:
        return leaf["/MCID"]
    return Node(leaf | where | {"/Type": "/OBJR" if "/Obj" in leaf else "/MCR"})


def _forget_descriptions(share: Share, tag: Node) -> None:
    """A tag that also covers other pages must not say what is on them."""
    described = any(tag.get(key) for key in _DESCRIPTIONS)
    tag.remove(*_DESCRIPTIONS)
    if any("/Summary" in attributes for attributes in tag.nodes("/A")):
        described = True
        tag["/A"] = [each.only(each.keys() - {"/Summary"}) for each in tag.nodes("/A")]
    if described:
        share.note("descriptions for screen readers that also cover other pages were removed")
