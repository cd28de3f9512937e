"""Reading and setting the title of a finished PDF."""

from pathlib import Path

import pikepdf
from pikepdf import Name

from ocrmypdf_deskew_vote.formats.files import replacing
from ocrmypdf_deskew_vote.pdf.opening import open_pdf, save_pdf

_XMP_TITLE = "dc:title"


def title_of(path: Path) -> str:
    """Return the title in the file's properties, or else in its XMP metadata, or else nothing."""
    with open_pdf(path) as pdf:
        info = pdf.trailer.get(Name.Info)
        title = info.get(Name.Title) if isinstance(info, pikepdf.Dictionary) else None
        text = str(title).strip("\0 ") if isinstance(title, pikepdf.String) else ""
        if text or not _has_xmp(pdf):
            return text
        return str(pdf.open_metadata().get(_XMP_TITLE) or "").strip()


def set_title(path: Path, title: str) -> None:
    """Set the title in place, or remove it if it is empty. PDF/A wants both copies to agree."""
    with replacing(path) as draft, open_pdf(path) as pdf:
        if title:
            pdf.docinfo[Name.Title] = title
        elif Name.Title in pdf.docinfo:
            del pdf.docinfo[Name.Title]
        if _has_xmp(pdf):
            with pdf.open_metadata(set_pikepdf_as_editor=False, update_docinfo=False) as xmp:
                if _XMP_TITLE in xmp:
                    del xmp[_XMP_TITLE]
                if title:
                    xmp[_XMP_TITLE] = title
        save_pdf(pdf, draft)


def _has_xmp(pdf: pikepdf.Pdf) -> bool:
    """Whether the file has XMP metadata that can be decoded."""
    stream = pdf.Root.get(Name.Metadata)
    try:
        return isinstance(stream, pikepdf.Stream) and bool(stream.read_bytes())
    except pikepdf.PdfError:
        return False
