"""A job's first look at its document: is it whole, readable and within the limits?"""

from dataclasses import dataclass
from pathlib import Path

import pikepdf
from PIL import Image

from deskew_vote_daemon.config.model import Limits
from deskew_vote_daemon.job import images
from deskew_vote_daemon.system.errors import DocumentError, describe
from deskew_vote_daemon.system.formats import format_of, reads_as_complete

SCAN_AGAIN = "Scan it again, or open it and save it as a new PDF."
_OTHER_KINDS = {
    b"PK\x03\x04": "a ZIP archive or an office document, such as Word's",
    b"\xd0\xcf\x11\xe0": "an older Microsoft Office document",
    b"{\\rtf": "an RTF document",
    b"<": "a web page or XML",
}


@dataclass(frozen=True)
class Contents:
    pages: int
    is_pdf: bool
    signed: bool = False


def check_size(size: int, limits: Limits) -> None:
    if size > limits.megabytes * 1e6:
        raise DocumentError(
            f"The file has {size / 1e6:,.2f} MB, and the limit is {limits.megabytes:g} MB.",
            "Split it or scan it at a lower resolution, or raise limits.megabytes.",
        )


def check_pixels(page: int, pixels: float, limits: Limits) -> None:
    if pixels > limits.megapixels * 1e6:
        raise DocumentError(
            f"Page {page} has {pixels / 1e6:,.1f} megapixels, "
            f"and the limit is {limits.megapixels:g}.",
            "Scan it at a lower resolution, or raise limits.megapixels.",
        )


def look_into(path: Path, limits: Limits) -> Contents:
    contents = (
        _look_into_pdf(path) if _whole_format(path) == "pdf" else _look_into_image(path, limits)
    )
    if not contents.pages:
        raise DocumentError("The document has no pages.", "Scan it again.")
    if contents.pages > limits.pages:
        raise DocumentError(
            f"The document has {contents.pages:,} pages, and the limit is {limits.pages:,} pages.",
            "Split it, or raise limits.pages.",
        )
    return contents


def damaged(error: Exception, path: Path) -> DocumentError:
    reason = describe(error).replace(f"{path}: ", "").replace(str(path), "it")
    return DocumentError(f"The file is corrupt: {reason}.", SCAN_AGAIN)


def _whole_format(path: Path) -> str:
    with path.open("rb") as file:
        head, kind, complete = file.read(8), format_of(file), reads_as_complete(file)
    if not head:
        raise DocumentError("The file is empty.", "Scan it again: nothing was ever written to it.")
    if not complete:
        raise DocumentError(
            "The file is incomplete or corrupt: it stops before its end.",
            "Scan or copy it again. If the scanner is just slow, raise --patience.",
        )
    if kind is None:
        other = next((name for mark, name in _OTHER_KINDS.items() if head.startswith(mark)), None)
        raise DocumentError(
            "The file is not a PDF, TIFF, JPEG or PNG, whatever its name says: "
            + (f"it looks like {other}." if other else "it is corrupt, or of another kind."),
            "Open it with the program that made it, and export or print it as a PDF.",
        )
    return kind


def _look_into_pdf(path: Path) -> Contents:
    try:
        with pikepdf.open(path, inherit_page_attributes=False) as pdf:
            promised, pages = pdf.Root.Pages.get("/Count"), len(pdf.pages)
            if isinstance(promised, int) and pages < promised:
                raise ValueError(f"only {pages} of its {promised} pages are there")
            return Contents(pages, is_pdf=True, signed=_is_signed(pdf))
    except pikepdf.PasswordError:
        raise DocumentError(
            "The PDF is encrypted with a password.",
            "Save a copy without the password (qpdf --decrypt --password=... in.pdf out.pdf), "
            "or switch encryption off on the scanner.",
        ) from None
    except (pikepdf.PdfError, AttributeError, RuntimeError, ValueError) as error:
        raise damaged(error, path) from None


def _is_signed(pdf: pikepdf.Pdf) -> bool:
    """By the form's flag, as OCRmyPDF judges it, or by a signature that lacks the flag."""
    form = pdf.Root.get("/AcroForm")
    if not isinstance(form, pikepdf.Dictionary):
        return False
    flags = form.get("/SigFlags")
    return (isinstance(flags, int) and bool(flags & 1)) or any(
        isinstance(each, pikepdf.Dictionary)
        and ("/ByteRange" in each or (each.get("/FT") == "/Sig" and "/V" in each))
        for each in pdf.objects
    )


def _look_into_image(path: Path, limits: Limits) -> Contents:
    Image.MAX_IMAGE_PIXELS = None  # Our own limit applies, and has a better message.
    try:
        with images.open_image(path) as image:
            sizes = [image.size for _ in images.page_frames(image)]
    except Exception as error:  # Pillow's decoders raise all kinds.
        raise damaged(error, path) from None
    for page, (width, height) in enumerate(sizes, 1):
        check_pixels(page, width * height, limits)
    return Contents(len(sizes), is_pdf=False)
