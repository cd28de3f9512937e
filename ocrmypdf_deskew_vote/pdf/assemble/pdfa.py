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
from ocrmypdf_deskew_vote.pdf.objects import entry
from ocrmypdf_deskew_vote.pdf.opening import open_pdf

_UNKNOWN_PROPERTY = ("6.7.9-2", "6.6.2.3.1-1")
"""The validator cites these rules for any XMP that it does not know, such as an e-invoice's."""
_NOT_LEVEL_B = ("6.7.11-3", "6.6.4-3")
"""The validator knows only level B, and cites these rules for a file that claims more."""
_BROKEN_BY_OCR = {"6.1.4-3", "6.3.5-3"}
"""PDF/A-1 allows no index in a stream, and wants a list of the glyphs of each partial font."""


def settle_claim(path: Path, *, doubt: str = "") -> list[str]:
    """Make the PDF/A claim of this finished file true, or remove it, in place. Return notes.

    A file with no claim or a true one stays byte for byte, and so does a signed one. With `doubt`,
    which is the reason that the note will give, only a claim that the validator proves is kept.
    """
    with open_pdf(path) as pdf:
        xmp = _metadata(pdf)
        claim = "".join(filter(str.isalnum, xmp.pdfa))[:4]
        if not claim:
            return []
        signed = is_signed(pdf)
    findings = _validate(path, claim)
    broken = _broken_rules(findings, xmp)
    too_new = any(each.rule == "pikepdf:pdf-version" for each in findings or ())
    if claim == "1b" and (broken or too_new) and _BROKEN_BY_OCR.issuperset(broken) and not signed:
        with suppress(_NotMended), replacing(path) as draft:
            _mend(path, draft)
            findings = _validate(draft, claim)
            if _fault(draft, claim, findings, xmp, doubt):
                raise _NotMended
            return []
    fault = _fault(path, claim, findings, xmp, doubt)
    if not fault:
        return []
    if signed:
        return [f"the claim of PDF/A-{claim} stays, as the file is signed, although {fault}"]
    xmp.remove(lambda namespace, _: namespace == PDFA)
    with replacing(path) as draft, open_pdf(path) as pdf:
        pdf.Root.Metadata.write(xmp.packet())
        save_pdf_file(pdf, draft, encrypted=True)
    return [f"the claim of PDF/A-{claim} was removed, because {fault}"]


class _NotMended(Exception):
    """The mended copy is no PDF/A either, and is thrown away."""


def _metadata(pdf: pikepdf.Pdf) -> Xmp:
    stream = pdf.Root.get(Name.Metadata)
    with suppress(pikepdf.PdfError):
        return Xmp(stream.read_bytes() if isinstance(stream, pikepdf.Stream) else b"")
    return Xmp(b"")


def _mend(path: Path, target: Path) -> None:
    """Undo what OCRmyPDF does to PDF/A-1b.

    pikepdf's repairs would also remove things, so they are made on a copy that is not saved, and
    only the lists of glyphs are taken from it.
    """
    with open_pdf(path) as pdf, open_pdf(path) as repaired, target.open("wb") as file:
        with suppress(ValueError, pikepdf.PdfError):
            importlib.import_module("pikepdf.pdfa").prepare(repaired, "1b", output_intent=None)
        for font in list(pdf.objects):
            descriptor = entry(font, Name.FontDescriptor)
            if isinstance(descriptor, pikepdf.Dictionary) and Name.CIDSet not in descriptor:
                glyphs = entry(repaired.get_object(font.objgen), Name.FontDescriptor, Name.CIDSet)
                if glyphs is not None:
                    descriptor.CIDSet = pdf.make_stream(glyphs.read_bytes())
        pdf.save(
            file,
            compress_streams=False,
            stream_decode_level=pikepdf.StreamDecodeLevel.none,
            object_stream_mode=pikepdf.ObjectStreamMode.disable,
            fix_metadata_version=False,
            force_version="1.4",
        )


def _fault(path: Path, claim: str, findings: list[Any] | None, xmp: Xmp, doubt: str) -> str:
    """Why the claim cannot stay, or nothing if it can."""
    if findings == [] and claim.endswith("b"):
        return ""
    with Shelf() as shelf:
        fault = doubt or find_fault(SourceFile(shelf, path), claim, fonts=findings is None)
    rules = (f"it breaks rule {rule} of the standard" for rule in _broken_rules(findings, xmp))
    return fault or next(rules, "")


def _broken_rules(findings: list[Any] | None, xmp: Xmp) -> list[str]:
    """The rules of the standard that the file breaks, without those that are pikepdf's own."""
    violations = [each.rule for each in findings or () if each.kind == "violation"]
    rules = [rule.rpartition(":")[2] for rule in violations if rule.startswith("ISO")]
    excused = set() if xmp.has_undeclared_schema() else set(_UNKNOWN_PROPERTY)
    excused.update(_NOT_LEVEL_B if xmp.pdfa[1:] in ("a", "u") else ())
    return [rule for rule in rules if rule not in excused]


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
