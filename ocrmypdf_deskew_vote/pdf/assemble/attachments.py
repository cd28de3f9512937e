"""Attached files. One that is pinned to a page goes with it, and the others to the first part."""

from collections import defaultdict
from pathlib import Path

from ocrmypdf_deskew_vote.model.text import printable
from ocrmypdf_deskew_vote.pdf.assemble.draft import Draft, Share
from ocrmypdf_deskew_vote.pdf.assemble.nodes import Node, string, text, tree_entries, unused
from ocrmypdf_deskew_vote.pdf.assemble.page_tree import annotation_pages
from ocrmypdf_deskew_vote.pdf.assemble.source_file import Shelf, SourceFile


class _Attachments:
    """The attachments that the catalog of one file lists."""

    def __init__(self, file: SourceFile) -> None:
        tree = tree_entries(file.root.node("/Names").node("/EmbeddedFiles"), "/Names")
        self.keys: dict[Node, list[bytes]] = defaultdict(list)
        for key, attachment in tree:
            if isinstance(attachment, Node):
                self.keys[attachment].append(key)
        self.associated = dict.fromkeys(file.root.nodes("/AF"))
        holders = [*file.index(annotation_pages), *(node for node in file.nodes if "/AF" in node)]
        pinned = {
            stream
            for holder in holders
            if holder is not file.root and holder is not file.root.get("/StructTreeRoot")
            for attachment in holder.nodes("/FS") + holder.nodes("/AF")
            for stream in _streams(attachment)
        }
        self.loose: list[Node] = []
        """The attachments of the whole file."""
        self.by_stream: dict[Node, list[Node]] = defaultdict(list)
        for attachment in {**self.keys, **self.associated}:
            if pinned.isdisjoint(_streams(attachment)):
                self.loose.append(attachment)
            for stream in pinned.intersection(_streams(attachment)):
                self.by_stream[stream].append(attachment)

    def name_of(self, attachment: Node) -> str:
        return file_name(attachment) or text([*self.keys.get(attachment, ()), b""][0])


def attachments_of_whole_file(path: Path) -> list[str]:
    """Return the printable names of the attachments that are pinned to no page."""
    with Shelf() as shelf:
        index = _Attachments(SourceFile(shelf, path))
        return [printable(index.name_of(each)) for each in index.loose]


def _streams(attachment: Node) -> list[Node]:
    return [stream for stream in attachment.node("/EF").values() if isinstance(stream, Node)]


def file_name(attachment: Node) -> str:
    return text(attachment.get("/UF")) or text(attachment.get("/F"))


def add_attachments(draft: Draft) -> None:
    keys: set[str] = set()
    names: set[str] = set()
    for share in draft.shares:
        index = share.file.index(_Attachments)
        streams = index.by_stream if share.whole else share.drawn
        pinned = [each for stream in streams for each in index.by_stream.get(stream, ())]
        own_names = set()
        for attachment in dict.fromkeys((index.loose if share.first else []) + pinned):
            if not draft.holds(attachment):
                continue
            share.claim(attachment)
            name = index.name_of(attachment)
            own_names.add(_name_apart(share, attachment, name, names))
            for key in index.keys.get(attachment, ()):
                keys.add(new := _numbered(text(key), keys, share))
                draft.names["/EmbeddedFiles"][key if new == text(key) else string(new)] = attachment
            if attachment in index.associated:
                draft.root.setdefault("/AF", []).append(attachment)
        names |= own_names
        if share.first and "/Collection" in share.file.root:
            if len(draft.shares) == 1:
                draft.root["/Collection"] = share.file.root["/Collection"]
            else:
                share.note("the files of the portfolio are now plain attachments")


def _name_apart(share: Share, attachment: Node, name: str, taken: set[str]) -> str:
    """Two attachments of one name would overwrite each other when they are saved."""
    new = _numbered(name, taken, share) if name else name
    if new != name:
        share.draft.edit(attachment).update({"/F": string(new), "/UF": string(new)})
        share.note(f"the attachment {name} is now called {new}")
    return new


def _numbered(name: str, taken: set[str], share: Share) -> str:
    stem, dot, ending = name.rpartition(".") if "." in name else (name, "", "")
    return unused(stem, taken, max(2, share.number), dot + ending)
