"""The pages of a part, with their annotations and with what they draw."""

from ocrmypdf_deskew_vote.pdf.assemble.draft import Draft, Share, could_be
from ocrmypdf_deskew_vote.pdf.assemble.nodes import Node, Tie, indirect, reach
from ocrmypdf_deskew_vote.pdf.assemble.resources import reduce_resources
from ocrmypdf_deskew_vote.pdf.assemble.source_file import SourceFile

_BOXES = ("/MediaBox", "/CropBox", "/BleedBox", "/TrimBox", "/ArtBox")
_LOOK = ("/Contents", "/Resources", "/Group", "/Rotate", "/UserUnit", "/Thumb", "/VP", *_BOXES)
_ACTIONS = ("/A", "/AA", "/PA")


def add_pages(draft: Draft) -> None:
    tree = indirect({"/Type": "/Pages", "/Kids": draft.pages, "/Count": len(draft.pages)})
    draft.root["/Pages"] = tree
    for share in draft.shares + draft.earlier:
        if not share.whole:
            share.file.index(reduce_resources)
    for share in draft.shares:
        for page in share.pages:
            own = share.place(page)
            own.update({"/Type": "/Page", "/Parent": tree})
            lender, model = draft.looks.get(page, (share, page))
            look = model.only(_LOOK)
            own.remove(*_LOOK)
            own.update(look)
            lender.claim(look)
            share.claim(page.get("/AF"))
            if share.whole:
                share.claim([v for k, v in page.items() if k not in _LOOK])
            elif page in share.file.index(_sharing_private_data):
                own.remove("/PieceInfo")
                share.note("a program's private data about several pages was removed")
            _add_annotations(share, page)


def annotation_pages(file: SourceFile) -> dict[Node, list[Node]]:
    """The pages that list each annotation."""
    pages: dict[Node, list[Node]] = {}
    for page in file.pages:
        for annotation in _annotations(page):
            annotation.tie = Tie.PLACED
            pages.setdefault(annotation, []).append(page)
    return pages


def _annotations(page: Node) -> list[Node]:
    return [each for each in page.nodes("/Annots") if could_be(each, "/Annot", "/Annotation")]


def _add_annotations(share: Share, page: Node) -> None:
    listed, annotations = share.file.index(annotation_pages), _annotations(page)
    own = share.draft.edit(page)
    if own.remove("/Annots") and annotations:
        own["/Annots"] = annotations
    popups = [each.node("/Popup") for each in annotations]
    for annotation in annotations + [
        p for p in popups if could_be(p, "/Annot") and p not in listed
    ]:
        # A field must still name its page if OCR takes it off the page, or it would go elsewhere.
        share.place(annotation)["/P"] = page
        share.claim(Node({key: v for key, v in annotation.items() if key not in _ACTIONS}))


def _sharing_private_data(file: SourceFile) -> set[Node]:
    """The pages whose /PieceInfo has a part in common, as when it holds the whole drawing."""
    owners: dict[Node, Node] = {}
    sharing: set[Node] = set()

    def inside(node: Node) -> list[object]:
        return list(node.values()) if node.tie is Tie.FREE and owners[node] is page else []

    for page in file.pages:
        for node in reach(page.get("/PieceInfo"), inside):
            if node.tie is Tie.FREE and owners.setdefault(node, page) is not page:
                sharing |= {page, owners[node]}
    return sharing
