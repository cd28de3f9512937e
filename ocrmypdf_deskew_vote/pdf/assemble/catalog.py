"""The rest of the catalog: how a viewer opens the file, scripts, and things that no step knows."""

from ocrmypdf_deskew_vote.pdf.assemble.draft import Draft, Share
from ocrmypdf_deskew_vote.pdf.assemble.nodes import (
    Node,
    string,
    text,
    tree_entries,
    tree_of,
    unused,
)

_PANELS = {"/UseOutlines": "/Outlines", "/UseOC": "/OCProperties"}
_FOR_EVERY_PART = ("/ViewerPreferences", "/PageLayout", "/PageMode", "/URI", "/Extensions")
_WITH_A_STEP = {
    *("/Type", "/Version", "/Pages", "/PageLabels", "/Names", "/Dests", "/Outlines", "/Threads"),
    *("/OpenAction", "/AcroForm", "/NeedsRendering", "/Metadata", "/StructTreeRoot", "/MarkInfo"),
    *("/Lang", "/OutputIntents", "/OCProperties", "/Collection", "/AF", *_FOR_EVERY_PART),
}
_OF_SIGNATURES = ("/Perms", "/DSS", "/Legal")
_IN_WORDS = {
    "/JavaScript": "the scripts of the whole file",
    "/AA": "the scripts of the whole file",
    "/PieceInfo": "a program's private data",
}
_DICTIONARIES = {
    "/Outlines": "bookmarks",
    "/PageLabels": "page labels",
    "/AcroForm": "form fields",
    "/StructTreeRoot": "tags",
    "/OCProperties": "layers",
    "/Names": "attachments and named destinations",
}


def add_the_rest(draft: Draft) -> None:
    root, lead = draft.root, draft.shares[0]
    root.update(lead.file.root.only(_FOR_EVERY_PART))
    if root.node("/ViewerPreferences") and not (lead.whole and len(draft.shares) == 1):
        draft.edit(root["/ViewerPreferences"]).remove("/PrintPageRange")
    if _PANELS.get(root.name("/PageMode"), "/Type") not in root or (
        root.name("/PageMode") == "/UseAttachments" and not draft.names["/EmbeddedFiles"]
    ):
        root.remove("/PageMode")
    taken: set[str] = set()
    for share in draft.shares:
        _add_name_trees(share, taken)
        for key, value in share.file.root.items():
            if key in _DICTIONARIES and not isinstance(value, Node):
                share.note(f"the {_DICTIONARIES[key]} are damaged, and could not be kept")
            elif key in _OF_SIGNATURES:
                share.note("what a digital signature certified or allowed no longer holds")
            elif key not in _WITH_A_STEP and value:
                if _may_keep(share, key) and key not in root and draft.holds(value):
                    share.claim(root.setdefault(key, value))
                else:
                    _note_loss(share, key)


def add_names(draft: Draft) -> None:
    trees = {kind: tree_of(entries, "/Names") for kind, entries in draft.names.items() if entries}
    if trees:
        draft.root["/Names"] = Node(trees)


def _may_keep(share: Share, key: str) -> bool:
    """Nobody can tell which pages such a thing speaks of. Scripts outlast a dropped page."""
    return share.undivided if key in ("/JavaScript", "/AA") else share.whole


def _note_loss(share: Share, key: str) -> None:
    share.note(f"{_IN_WORDS.get(key, f'the file-wide setting {key}')} could not be kept")


def _add_name_trees(share: Share, taken: set[str]) -> None:
    trees, draft = share.file.root.node("/Names"), share.draft
    for kind in trees:
        if kind in ("/Dests", "/EmbeddedFiles"):
            continue
        for name, value in tree_entries(trees.node(kind), "/Names"):
            if _may_keep(share, kind):
                share.claim(value)
            if not (_may_keep(share, kind) and draft.holds(value)):
                _note_loss(share, kind)
                break
            taken.add(new := unused(f"{kind}/{text(name)}", taken, share.number))
            words = new.removeprefix(f"{kind}/")
            draft.names[kind][name if words == text(name) else string(words)] = value
