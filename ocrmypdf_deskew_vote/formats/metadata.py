"""What a PDF holds besides its pages, and mending those entries that OCRmyPDF would fail on."""

from codecs import BOM_UTF8, BOM_UTF16_BE, BOM_UTF16_LE

import pikepdf
from pikepdf import Dictionary, Name, String

_EXTRAS = {"/OCProperties": "layers", "/StructTreeRoot": "tags", "/PageLabels": "page labels"}
DESCRIPTION = ("/Title", "/Author", "/Subject", "/Keywords")
"""These properties say what a file is about, and not how it was made."""
_PLAIN_CATALOG = ("/Type", "/Pages", "/Version", "/PageMode", "/PageLayout", "/ViewerPreferences")


def mend_properties(pdf: pikepdf.Pdf) -> list[str]:
    """Mend the title, author and other properties, and return what was repaired."""
    info = pdf.trailer.get(Name.Info)
    if info is None:
        return []
    if not isinstance(info, Dictionary):
        del pdf.trailer[Name.Info]
        return ["its unreadable properties were removed"]
    repairs = []
    for key in ("Title", "Author", "Subject", "Keywords", "Creator", "Producer"):
        value = info.get(f"/{key}")
        if isinstance(value, String):
            try:
                str(value)
            except UnicodeError:
                info[f"/{key}"] = _readable(bytes(value))
                repairs.append(f"the encoding of its {key.lower()} was wrong")
    return repairs


def clear_signature_flag(pdf: pikepdf.Pdf) -> list[str]:
    """Clear the "signed" flag of a PDF without a signature. Its empty field can still be signed."""
    form = pdf.Root.get(Name.AcroForm)
    if not isinstance(form, Dictionary) or form.get(Name.SigFlags, 0) in (0, 2):
        return []
    del form[Name.SigFlags]
    return ["it was marked as signed, but holds no signature"]


def has_attachments(pdf: pikepdf.Pdf) -> bool:
    names = pdf.Root.get(Name.Names)
    return Name.AF in pdf.Root or (isinstance(names, Dictionary) and Name.EmbeddedFiles in names)


def has_extras(pdf: pikepdf.Pdf) -> bool:
    """Whether the file has more than its pages, its look in a viewer, and who made it and when."""
    info = pdf.trailer.get(Name.Info)
    described = isinstance(info, Dictionary) and any(info.get(key) for key in DESCRIPTION)
    return described or len(pdf.Root.as_dict()) > sum(key in pdf.Root for key in _PLAIN_CATALOG)


def kinds_of_extras(pdf: pikepdf.Pdf) -> list[str]:
    """Return the kinds of things that the file has besides its pages' look, in a user's words."""
    form = pdf.Root.get(Name.AcroForm)
    found = {words: key in pdf.Root for key, words in _EXTRAS.items()}
    found["form"] = isinstance(form, Dictionary) and bool(form.get(Name.Fields))
    found["attachments"] = has_attachments(pdf)
    found["annotations"] = any(page.obj.get(Name.Annots) for page in pdf.pages)
    return [words for words, there in found.items() if there]


def _readable(text: bytes) -> str:
    if text.startswith((BOM_UTF16_BE, BOM_UTF16_LE)):
        return text.decode("utf-16", "replace")
    return text.removeprefix(BOM_UTF8).decode("cp1252", "replace")
