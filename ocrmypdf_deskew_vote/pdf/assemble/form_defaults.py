"""The fonts and settings that a form gives to all its fields, of which a PDF has only one set."""

import re

from ocrmypdf_deskew_vote.pdf.assemble.draft import Share
from ocrmypdf_deskew_vote.pdf.assemble.nodes import Node, alike, unused

_NAME = re.compile(r"/[^\s/]+")


def merge_defaults(form: Node, tops: dict[Share, list[Node]]) -> None:
    """Fill in the part's form. `tops` has the topmost fields that each source gives."""
    resources = Node()
    redrawn = {share for share in tops if _form(share).get("/NeedAppearances") is True}
    for share, fields in tops.items():
        old = _form(share)
        if len(tops) == 1:
            form.update(old.only(["/DA", "/Q"]))
        else:
            for field in fields:
                own = share.draft.edit(field)
                own.update(old.only({"/DA", "/Q"} - own.keys()))
        _add_resources(share, resources)
        if redrawn and share not in redrawn and any("/AP" in node for node in share.placed):
            share.note("viewers draw its form fields anew, as another file's form asks them to")
    if resources:
        form["/DR"] = resources
    if redrawn:
        form["/NeedAppearances"] = True


def _form(share: Share) -> Node:
    return share.file.root.node("/AcroForm")


def _add_resources(share: Share, merged: Node) -> None:
    """A font gets a new name if another form has a different font under the same one."""
    listed, renamed = _form(share).node("/DR"), {}
    for kind in listed if share.whole else listed.only(["/Font", "/Encoding", "/ColorSpace"]):
        for name, resource in listed.node(kind).items():
            known = merged.setdefault(kind, Node())
            if kind == "/Font" and name in known and not alike(known[name], resource):
                renamed[name] = unused(name, known.keys() | listed[kind].keys(), share.number)
            new = renamed.get(name, name) if kind == "/Font" else name
            share.claim(known.setdefault(new, resource))
    for node in share.placed if renamed else ():
        own = share.draft.edit(node)
        if isinstance(own.get("/DA"), bytes):
            words = _NAME.sub(lambda m: renamed.get(m[0], m[0]), own["/DA"].decode("latin-1"))
            own["/DA"] = words.encode("latin-1")
