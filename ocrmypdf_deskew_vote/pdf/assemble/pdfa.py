"""Keeping a file's claim to be PDF/A true.

pikepdf's validator has three answers. A file that passes keeps its claim, and one that fails loses
it. The third answer is "not checked", as for any file with a form or layers, and older versions of
pikepdf have no validator. Then the claim, which came with the original, is believed unless the file
has one of the faults in `pdfa_faults.py`, or the caller has a reason to doubt it.
"""

import importlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import pikepdf
from pikepdf import Name

from ocrmypdf_deskew_vote.formats.files import replacing
from ocrmypdf_deskew_vote.formats.pdf_file import save_pdf_file
from ocrmypdf_deskew_vote.formats.signatures import is_signed
from ocrmypdf_deskew_vote.pdf.assemble.pdfa_faults import find_fault
from ocrmypdf_deskew_vote.pdf.assemble.source_file import Shelf, SourceFile
from ocrmypdf_deskew_vote.pdf.assemble.xmp import PDFA, Xmp
from ocrmypdf_deskew_vote.pdf.opening import open_pdf

_EXTENSIONS = "http://www.aiim.org/pdfa/ns/extension/"


def settle_claim(path: Path, *, doubt: str = "") -> list[str]:
    """Make the PDF/A claim of this finished file true, or remove it, in place. Return notes.

    A file with no claim or a true one stays byte for byte, and so does a signed one. With `doubt`,
    which is the reason that the note will give, only a claim that the validator proves is kept.
    """
    with open_pdf(path) as pdf:
        xmp, signed = _metadata(pdf), is_signed(pdf)
        claim = "".join(filter(str.isalnum, xmp.pdfa))[:4]
        too_new = claim.startswith("1") and pdf.trailer.get(Name.Type) == Name.XRef
        if not claim:
            return []
        if too_new and not (signed or pdf.is_encrypted):
            with replacing(path) as draft:
                _save_as_version_1_4(pdf, draft)
    fault = _fault(path, claim, doubt)
    if not fault:
        return []
    if signed:
        return [f"the claim of PDF/A-{claim} stays, as the file is signed, although {fault}"]
    xmp.remove(lambda namespace, _: namespace == PDFA)
    with replacing(path) as draft, open_pdf(path) as pdf:
        pdf.Root.Metadata.write(xmp.packet())
        save_pdf_file(pdf, draft, encrypted=True)
    return [f"the claim of PDF/A-{claim} was removed, because {fault}"]


def _metadata(pdf: pikepdf.Pdf) -> Xmp:
    stream = pdf.Root.get(Name.Metadata)
    with suppress(pikepdf.PdfError):
        return Xmp(stream.read_bytes() if isinstance(stream, pikepdf.Stream) else b"")
    return Xmp(b"")


def _save_as_version_1_4(pdf: pikepdf.Pdf, path: Path) -> None:
    """OCRmyPDF packs objects into streams, which PDF/A-1 forbids and nothing needs."""
    with path.open("wb") as file:
        pdf.save(
            file,
            compress_streams=False,
            stream_decode_level=pikepdf.StreamDecodeLevel.none,
            object_stream_mode=pikepdf.ObjectStreamMode.disable,
            fix_metadata_version=False,
            force_version="1.4",
        )


def _fault(path: Path, claim: str, doubt: str) -> str:
    """Why the claim cannot stay, or nothing if it can."""
    findings = _validate(path, claim)
    if findings == [] and claim.endswith("b"):
        return ""
    with Shelf() as shelf:
        fault = find_fault(SourceFile(shelf, path), claim)
    broken = [each.rule for each in findings or () if each.kind == "violation"]
    rule = broken and f"it breaks rule {broken[0].rpartition(':')[2]} of the standard"
    return doubt or fault or rule or ""


def _validate(path: Path, claim: str) -> list[Any] | None:
    """The validator's findings for level B, or None if it is missing or does not know the claim."""
    if claim[0] not in "123":
        return None
    try:
        validator = importlib.import_module("pikepdf.pdfa")
    except ImportError:
        return None
    with path.open("rb") as file:
        return list(validator.validate_written(file, f"{claim[0]}b").findings)
