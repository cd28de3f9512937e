"""What a part says about itself: its title, its colour profile and the standards that it claims."""

from ocrmypdf_deskew_vote.formats.metadata import DESCRIPTION
from ocrmypdf_deskew_vote.pdf.assemble.attachments import file_name
from ocrmypdf_deskew_vote.pdf.assemble.draft import Draft, Share
from ocrmypdf_deskew_vote.pdf.assemble.nodes import Node, text
from ocrmypdf_deskew_vote.pdf.assemble.source_file import SourceFile
from ocrmypdf_deskew_vote.pdf.assemble.xmp import PDFUA, Xmp

_ABOUT_ALL_PAGES = {"Thumbnails", "PageInfo", "NPages", "Pantry", "Ingredients", "Manifest"}
_ABOUT_ALL_PAGES |= {"TextLayers", "DocumentID", "InstanceID"}
"""These properties of XMP show or list pages, or identify the very file."""


class _Claims:
    """The standards that one file claims to meet, and its colour profiles."""

    def __init__(self, file: SourceFile) -> None:
        xmp = Xmp.of(file.root)
        self.pdfa, self.pdfua = xmp.pdfa, xmp.value(PDFUA, "part")
        invoices = (p for p in xmp.properties() if _is_invoice(p[0]))
        self.invoice = next((v for _, name, v in invoices if name == "DocumentFileName"), "")
        """The name of the attachment that makes the file an e-invoice."""
        intents = file.root.nodes("/OutputIntents")
        self.profiles = [data for each in intents if (data := each.node("/DestOutputProfile").data)]


def _is_invoice(namespace: str) -> bool:
    return namespace.lower().startswith(("urn:factur-x:", "urn:zugferd:", "urn:ferd:"))


def add_description(draft: Draft) -> None:
    """Describe the part as its first page's file is, or its earlier result if OCR is done."""
    finished = len(draft.looks) == len(draft.pages) and not _has_anothers_title(draft)
    lead = draft.looks[draft.pages[0]][0] if finished else draft.shares[0]
    givers = draft.earlier if finished else draft.shares + draft.earlier
    draft.info.update(lead.file.info)
    draft.root.update(lead.file.root.only(["/Metadata", "/OutputIntents", "/Lang"]))
    claims, xmp = lead.file.index(_Claims), Xmp.of(lead.file.root)
    for share in givers:
        own, same_colours = share.file.index(_Claims), _same_colours(lead, share)
        if own.pdfa != claims.pdfa or not same_colours:
            draft.doubt = "it was joined with pages that are not the same kind of PDF/A"
        if share in draft.earlier:
            continue
        if own.pdfa and not claims.pdfa:
            draft.note(f"the claim of PDF/A-{own.pdfa} was removed, because {draft.doubt}")
        elif own.profiles and not same_colours:
            draft.note("the colour profile for printing is the first file's, or there is none")
        if _says_other(share.file.info, draft.info):
            draft.note("the title, author and keywords are those of the first file")
    _settle_invoice(draft, claims, xmp)
    intact = draft.pages == draft.shares[0].file.pages and not draft.looks
    if not intact and any(share.file.index(_Claims).pdfua for share in givers):
        xmp.remove(lambda namespace, _: namespace == PDFUA)
        draft.note("the claim of PDF/UA was removed, because it was made for the file as it was")
    if not intact:
        xmp.remove(lambda _, name: name in _ABOUT_ALL_PAGES)
        if xmp.damaged:
            draft.root.remove("/Metadata")
            lead.note("its XMP metadata is damaged, and was removed")
    if xmp.changed:
        draft.root["/Metadata"] = xmp.stream()


def _has_anothers_title(draft: Draft) -> bool:
    """Whether the first page's earlier result may be described as a different source was."""
    earlier, model = draft.looks[draft.pages[0]]
    differs = _says_other(earlier.file.info, draft.shares[0].file.info)
    return draft.several_sources and differs and model is not earlier.file.pages[0]


def _says_other(info: Node, other: Node) -> bool:
    """Whether `info` has a title, author, subject or keywords that `other` does not have."""
    return any(text(info.get(key)) not in ("", text(other.get(key))) for key in DESCRIPTION)


def _same_colours(one: Share, other: Share) -> bool:
    profiles = [share.file.index(_Claims).profiles for share in (one, other)]
    return one is other or len({tuple(data.decoded() for data in each) for each in profiles}) == 1


def _settle_invoice(draft: Draft, claims: _Claims, xmp: Xmp) -> None:
    """A file says that it is an e-invoice (Factur-X, ZUGFeRD) only if it has the invoice's XML."""
    attached = [*draft.names["/EmbeddedFiles"].values(), *draft.root.nodes("/AF")]
    names = {file_name(draft.view(each)) for each in attached if isinstance(each, Node)}
    if claims.invoice not in names:
        xmp.remove(lambda namespace, _: _is_invoice(namespace))
    for share in draft.shares[1:]:
        if share.first and share.file.index(_Claims).invoice:
            share.note("the result has its XML, but does not call itself an e-invoice")
