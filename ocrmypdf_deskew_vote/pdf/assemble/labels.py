"""Page labels. Each page keeps the label that it had, wherever it now stands."""

from ocrmypdf_deskew_vote.pdf.assemble.draft import Draft
from ocrmypdf_deskew_vote.pdf.assemble.nodes import Node, is_integer, tree_entries, tree_of
from ocrmypdf_deskew_vote.pdf.assemble.source_file import SourceFile

Label = tuple[str, bytes, int]
"""The style of the number, the prefix, and the number."""


def _labels(file: SourceFile) -> dict[Node, Label]:
    ranges = dict(tree_entries(file.root.node("/PageLabels"), "/Nums"))
    labels: dict[Node, Label] = {}
    label: Label | None = None
    for index, page in enumerate(file.pages):
        if isinstance(start := ranges.get(index), Node):
            prefix = start["/P"] if isinstance(start.get("/P"), bytes) else b""
            label = start.name("/S"), prefix, start["/St"] if is_integer(start.get("/St")) else 1
        if label:
            labels[page], label = label, (label[0], label[1], label[2] + 1)
    return labels


def add_labels(draft: Draft) -> None:
    """Among pages with labels, one without is labelled with its place in the part."""
    labels = {
        page: label
        for share in draft.shares
        for page in share.pages
        if (label := share.file.index(_labels).get(page))
    }
    ranges, expected = {}, None
    for index, page in enumerate(draft.pages):
        style, prefix, number = label = labels.get(page, ("/D", b"", index + 1))
        if label != expected:
            entries = {"/S": style, "/P": prefix, "/St": number}
            ranges[index] = Node({key: value for key, value in entries.items() if value})
        expected = style, prefix, number + 1
    if labels:
        draft.root["/PageLabels"] = tree_of(ranges, "/Nums")
