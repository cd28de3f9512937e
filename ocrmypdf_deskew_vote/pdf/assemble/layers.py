"""Layers ("optional content"). A part has those that its pages use, switched as they were."""

from typing import Any

from ocrmypdf_deskew_vote.pdf.assemble.draft import Draft, Share
from ocrmypdf_deskew_vote.pdf.assemble.nodes import Node, string, text, unused
from ocrmypdf_deskew_vote.pdf.assemble.source_file import SourceFile

_DEEPEST = 20
"""The list of layers in a viewer is followed this deep, which ends a list that contains itself."""


def _listed(file: SourceFile) -> dict[Node, int]:
    return {layer: at for at, layer in enumerate(file.root.node("/OCProperties").nodes("/OCGs"))}


def add_layers(draft: Draft) -> None:
    used: dict[Share, list[Node]] = {}
    for share in draft.shares + draft.earlier:
        listed = share.file.index(_listed)
        if share.whole and not draft.looks:
            share.claim(list(listed))
        if layers := [node for node in share.drawn if node in listed]:
            used[share] = sorted(layers, key=listed.__getitem__)
    if not used:
        return
    defaults = {share: _reduced(_properties(share).node("/D"), used[share]) for share in used}
    default = _joined(list(defaults.values()))
    names, others = {text(default.get("/Name"))}, []
    for share, layers in used.items():
        for old in _properties(share).nodes("/Configs"):
            own = _reduced(old, layers, defaults[share])
            # Its name may speak of any layer that it names, so all of those must be the part's.
            if not (share.whole or set(old.nodes("/ON") + old.nodes("/OFF")) <= set(layers)):
                share.note("a saved view of layers stays only in a part that has all its layers")
            else:
                names.add(name := unused(text(old.get("/Name")), names, share.number))
                own["/Name"] = string(name)
                others.append(_joined([own, *(v for k, v in defaults.items() if k is not share)]))
    everything = [layer for layers in used.values() for layer in layers]
    draft.root["/OCProperties"] = Node({"/OCGs": everything, "/D": default})
    if others:
        draft.root["/OCProperties"]["/Configs"] = others


def _properties(share: Share) -> Node:
    return share.file.root.node("/OCProperties")


def _reduced(old: Node, layers: list[Node], default: Node | None = None) -> Node:
    """A configuration for these layers alone, which says of each whether it is on or off."""
    kept, base = set(layers), old.name("/BaseState")
    off = set(layers if base == "/OFF" else ())
    if base == "/Unchanged" and default:
        off = set(default["/OFF"])
    off = (off - set(old.nodes("/ON"))) | set(old.nodes("/OFF"))
    own = old.only(["/Name", "/Creator", "/Intent", "/ListMode"])
    own["/ON"] = [layer for layer in layers if layer not in off]
    own["/OFF"] = [layer for layer in layers if layer in off]
    for key in ("/Order", "/RBGroups", "/Locked"):
        inherited = default and key not in old and key != "/Locked"
        own[key] = _among((default if default and inherited else old).array(key), kept, set())
    uses = [Node(u | {"/OCGs": _among(u.nodes("/OCGs"), kept, set())}) for u in old.nodes("/AS")]
    own["/AS"] = [use for use in uses if use["/OCGs"]]
    return own


def _among(items: list[Any], kept: set[Node], above: set[int]) -> list[Any]:
    """A nested list of layers without the others, and without headings that are left alone."""
    found: list[Any] = []
    orphaned = False
    for item in items:
        if isinstance(item, bytes) or (isinstance(item, Node) and item in kept):
            found.append(item)
        elif isinstance(item, list) and id(item) not in above and len(above) < _DEEPEST:
            inner = _among(item, kept, above | {id(item)})
            if inner:  # The children of a layer that is left out must not fall to the one before.
                found += inner if orphaned and not isinstance(inner[0], bytes) else [inner]
        orphaned = isinstance(item, Node) and item not in kept
    return [] if all(isinstance(item, bytes) for item in found) else found


def _joined(configurations: list[Node]) -> Node:
    """One configuration for the layers of all. PDF/A wants all of them in /Order, or none."""
    joined = configurations[0].only(["/Name", "/Creator", "/Intent", "/ListMode"])
    ordered = any(each["/Order"] for each in configurations)
    for each in configurations:
        order = each["/Order"] or (each["/ON"] + each["/OFF"] if ordered else [])
        for key in ("/ON", "/OFF", "/Order", "/RBGroups", "/Locked", "/AS"):
            if items := order if key == "/Order" else each[key]:
                joined.setdefault(key, []).extend(items)
    return joined
