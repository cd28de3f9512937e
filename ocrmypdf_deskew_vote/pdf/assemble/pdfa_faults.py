"""The breaches of PDF/A that joining files, turning pages or OCR can cause, and that show at once.

This is no validator. It reads no page's content, no font program and no colour profile.
"""

from collections.abc import Iterator

from ocrmypdf_deskew_vote.pdf.assemble.nodes import Node, is_integer
from ocrmypdf_deskew_vote.pdf.assemble.source_file import SourceFile

_FORBIDDEN_ACTIONS = {"/JavaScript", "/Launch", "/Sound", "/Movie", "/ResetForm", "/ImportData"}
_FORBIDDEN_ACTIONS |= {"/Hide", "/SetOCGState", "/Rendition", "/Trans", "/GoTo3DView"}
_SIMPLE_FONTS = ("/Type1", "/MMType1", "/TrueType", "/CIDFontType0", "/CIDFontType2")
_PRINTED, _HIDDEN = 4, 1 | 2 | 32
"""These are flags of an annotation."""


def find_fault(file: SourceFile, claim: str, *, fonts: bool) -> str:
    """The first fault, in words that follow "because", or nothing.

    With `fonts`, any font that is not embedded counts, although PDF/A allows one for hidden text.
    """
    return next(_faults(file, claim, fonts), "")


def _faults(file: SourceFile, claim: str, fonts: bool) -> Iterator[str]:
    part, form = claim[0], file.root.node("/AcroForm")
    if file.encrypted:
        yield "the file is encrypted"
    if claim.endswith("a") and "/StructTreeRoot" not in file.root:
        yield "the file has no tags"
    if part in "123" and file.version > "1.7":
        yield f"the file is PDF {file.version}"
    if part == "1" and file.trailer.name("/Type") == "/XRef":
        yield "the file's index is of a newer kind"
    if part == "1" and "/OCProperties" in file.root:
        yield "the file has layers"
    if form.get("/NeedAppearances") is True or "/XFA" in form:
        yield "the form leaves it to the viewer to draw its fields"
    coloured = bool(file.root.nodes("/OutputIntents"))
    for node in file.nodes:
        if part != "4" and node.name("/S") in _FORBIDDEN_ACTIONS and "/P" not in node:
            yield "the file has scripts or actions"
        if part in "12" and "/EF" in node and (part == "1" or not _is_pdf(node)):
            yield "the file has attachments"
        if part == "3" and "/EF" in node and "/AFRelationship" not in node:
            yield "an attachment does not say how it relates to the file"
        if part == "1" and _is_transparent(node):
            yield "the file has transparency"
        if node.data and "/LZWDecode" in node.array("/Filter"):
            yield "the file is compressed with LZW"
        if node.data and part == "1" and "/JPXDecode" in node.array("/Filter"):
            yield "the file has JPEG 2000 images"
        if node.data and node.get("/Interpolate") is True:
            yield "an image asks to be smoothed"
        if fonts and node.name("/Subtype") in _SIMPLE_FONTS and not _is_embedded(node, form):
            yield "a font is not embedded"
        if fonts and part == "1" and _lacks_glyph_list(node):
            yield "a font lacks the list of its glyphs"
    for page in file.pages:
        resources = page.node("/Resources")
        images = [each for each in resources.node("/XObject").values() if isinstance(each, Node)]
        plain = any(image.name("/ColorSpace").startswith("/Device") for image in images)
        if plain and not (coloured or resources.node("/ColorSpace") or "/OutputIntents" in page):
            yield "the file has no colour profile"
        for annotation in page.nodes("/Annots"):
            flags = annotation["/F"] if is_integer(annotation.get("/F")) else 0
            if annotation.name("/Subtype") != "/Popup" and flags & (_PRINTED | _HIDDEN) != _PRINTED:
                yield "an annotation is hidden, or is not printed"


def _is_pdf(attachment: Node) -> bool:
    data = attachment.node("/EF").node("/F").data
    return data is not None and data.decoded().startswith(b"%PDF-")


def _is_transparent(node: Node) -> bool:
    opacities = [node[key] for key in ("/CA", "/ca") if not isinstance(node.get(key, b""), bytes)]
    return (
        bool(node.node("/SMask"))
        or node.name("/S") == "/Transparency"
        or any(not isinstance(opacity, Node) and opacity != 1 for opacity in opacities)
    )


def _lacks_glyph_list(font: Node) -> bool:
    partial = font.name("/Subtype").startswith("/CIDFont") and font.name("/BaseFont")[7:8] == "+"
    return partial and "/CIDSet" not in font.node("/FontDescriptor")


def _is_embedded(font: Node, form: Node) -> bool:
    """A font that the form only offers for typing need not be."""
    files = font.node("/FontDescriptor").keys() & {"/FontFile", "/FontFile2", "/FontFile3"}
    return bool(files) or font in form.node("/DR").node("/Font").values()
