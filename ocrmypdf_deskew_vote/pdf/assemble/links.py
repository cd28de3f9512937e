"""Named destinations, links and actions. They lead to a page of the part, or they are removed."""

from collections import defaultdict
from typing import Any

from ocrmypdf_deskew_vote.pdf.assemble.draft import Draft, Share, gather
from ocrmypdf_deskew_vote.pdf.assemble.nodes import (
    Node,
    indirect,
    is_integer,
    reach,
    string,
    text,
    tree_entries,
    unused,
)
from ocrmypdf_deskew_vote.pdf.assemble.source_file import SourceFile


class Destinations:
    """Where the destinations of one file lead."""

    def __init__(self, file: SourceFile) -> None:
        self._pages, self._known = file.pages, set(file.pages)
        self._named = dict(tree_entries(file.root.node("/Names").node("/Dests"), "/Names"))
        self._named |= file.root.node("/Dests")
        self.names: dict[Node | None, list[str | bytes]] = defaultdict(list)
        for name in self._named:
            if place := self.explicit(name):
                self.names[place[0]].append(name)

    def explicit(self, value: Any) -> list[Any]:
        """The page and the view, or nothing if the destination leads to no page of the file."""
        if isinstance(value, str | bytes):  # Viewers look for either kind of name in both places.
            other = value[1:].encode() if isinstance(value, str) else "/" + text(value)
            value = self._named.get(value, self._named.get(other))
        if isinstance(value, Node):
            value = value.get("/D")
        if not (isinstance(value, list) and value):
            return []
        page = value[0]
        if is_integer(page) and 0 <= page < len(self._pages):
            page = self._pages[page]
        return [page, *value[1:]] if isinstance(page, Node) and page in self._known else []

    def page_of(self, holder: Node) -> Node | None:
        """The page to which a bookmark or a link leads."""
        jumps = [step.get("/D") for step in _steps(holder.get("/A")) if step.name("/S") == "/GoTo"]
        places = filter(None, map(self.explicit, [holder.get("/Dest"), *jumps]))
        return next((place[0] for place in places), None)


def add_named_destinations(draft: Draft) -> None:
    taken: set[str] = set()
    for share in draft.shares:
        names = gather(share.file.index(Destinations).names, share, *share.dropped)
        words = {name: name[1:] if isinstance(name, str) else text(name) for name in names}
        clashes = taken & set(words.values())
        taken |= set(words.values())
        for name, word in words.items():
            place = _moved(share, name)
            if word in clashes:
                taken.add(word := unused(word, taken, share.number))
                name = "/" + word if isinstance(name, str) else string(word)
            if isinstance(name, str):
                draft.root.setdefault("/Dests", indirect({}))[name] = place
            else:
                draft.names["/Dests"][name] = place


def redirect_links(draft: Draft) -> None:
    """Go through the actions of all pages, annotations, fields and bookmarks in the part."""
    for share in draft.shares:
        dead = {node for node in share.placed if _redirect(share, node)}
        for page in share.pages if dead else ():
            if annotations := draft.view(page).nodes("/Annots"):
                draft.edit(page)["/Annots"] = [each for each in annotations if each not in dead]
        for link in dead:
            del draft.versions[link]
        _open_as_before(share)


def _redirect(share: Share, node: Node) -> bool:
    """Return whether the node is a link that now neither leads anywhere nor shows a border."""
    own = share.draft.edit(node)
    for key in ("/Dest", "/A", "/PA"):
        if key in own and (value := (_moved if key == "/Dest" else action)(share, own.pop(key))):
            own[key] = value
    if own.remove("/AA"):
        actions = {event: action(share, value) for event, value in node.node("/AA").items()}
        own["/AA"] = Node({event: value for event, value in actions.items() if value})
    page = share.file.index(Destinations).page_of(node)
    if page is None or page in share.draft.leads:
        return False
    share.draft.note("links to pages of other documents were removed")
    width = own.node("/BS").get("/W", [*own.array("/Border")[2:3], 1][0])
    plain = not own.keys() & {"/Dest", "/A", "/AP"}
    return own.name("/Subtype") == "/Link" and plain and width == 0


def _open_as_before(share: Share) -> None:
    opening = share.file.root.get("/OpenAction")
    kept: Node | list[Any] | None
    if not isinstance(opening, Node) or "/S" not in opening:
        kept = _moved(share, opening) or None
    elif share.undivided or all(step.name("/S") in ("/GoTo", "/Named") for step in _steps(opening)):
        kept = action(share, opening)
    else:
        kept = None
        share.note("the action on opening the file was removed")
    if kept and share.number == 1:
        share.draft.root["/OpenAction"] = kept
    elif isinstance(kept, Node) and kept.name("/S") != "/GoTo":
        share.note("the action on opening the file was removed")


def _moved(share: Share, destination: Any) -> list[Any]:
    """An explicit destination in the part. A stand-in is shown whole, as it has no such spot."""
    place = share.file.index(Destinations).explicit(destination)
    page = share.draft.leads.get(place[0]) if place else None
    return [] if page is None else place if page is place[0] else [page, "/Fit"]


def _steps(first: Any) -> list[Node]:
    steps = reach(first, lambda step: step.nodes("/Next"))
    return [step for step in steps if step.name("/S")] if isinstance(first, Node) else []


def action(share: Share, first: Any) -> Node | None:
    """A chain of actions without those that concern only other parts."""
    kept = [own for step in _steps(first) if (own := _step(share, step))]
    if kept[1:]:
        kept[0]["/Next"] = kept[1:]
    return kept[0] if kept else None


def _step(share: Share, step: Node) -> Node | None:
    own, kind, holds = Node(step), step.name("/S"), share.draft.holds
    own.remove("/Next", "/SD")
    if kind == "/GoTo":
        own["/D"] = _moved(share, step.get("/D"))
        return own if own["/D"] else None
    if kind in ("/ResetForm", "/SubmitForm", "/Hide"):
        key = "/T" if kind == "/Hide" else "/Fields"
        if key in step:
            own[key] = [new for old in step.array(key) if (new := _field(share, old)) is not None]
    elif kind == "/Thread" and "/F" not in step and not holds(step.get("/D")):
        return None
    elif kind != "/SetOCGState":  # A switch for a layer does not make the layer this part's.
        share.claim(own)
    return own


def _field(share: Share, field: Any) -> Any:
    """A field, or its name, as the part knows it. None if the part lacks it."""
    if not isinstance(field, bytes):
        return field if share.draft.holds(field) else None
    top, dot, rest = text(field).partition(".")
    return string(share.field_names[top] + dot + rest) if top in share.field_names else None
