"""Opening a scan of any kind as sound PDF pages."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import pikepdf

from ocrmypdf_deskew_vote.formats import pdf_pages, refusals
from ocrmypdf_deskew_vote.formats.embedding import as_pdf
from ocrmypdf_deskew_vote.formats.images import ImageFile
from ocrmypdf_deskew_vote.formats.kinds import format_of, reads_as_complete
from ocrmypdf_deskew_vote.formats.limits import check_pages
from ocrmypdf_deskew_vote.formats.metadata import clear_signature_flag, mend_properties
from ocrmypdf_deskew_vote.formats.pdf_file import damaged, open_pdf_file, save_pdf_file
from ocrmypdf_deskew_vote.formats.refusals import SCAN_AGAIN
from ocrmypdf_deskew_vote.formats.restrictions import restrictions_of
from ocrmypdf_deskew_vote.formats.signatures import is_signed
from ocrmypdf_deskew_vote.model.errors import UsageError

__all__ = ["SCAN_AGAIN", "Scan", "open_scan"]

_INDEX_REBUILT = "reconstruct cross-reference"
_REPAIRS_OF_QPDF = {
    _INDEX_REBUILT: "its index of objects was rebuilt",
    "recover stream length": "the stated length of some data was wrong",
}


@dataclass(frozen=True)
class Scan:
    pdf: pikepdf.Pdf
    pages: int
    """The number of pages in the whole file, even if `pdf` holds only one."""
    is_pdf: bool
    signed: bool = False
    repairs: tuple[str, ...] = ()
    """What had to be mended, in short phrases such as "its end mark was missing"."""
    restrictions: str = ""
    """The PDF's restrictions, such as "no printing or copying". `save` and OCRmyPDF lift them."""

    @property
    def unchanged(self) -> bool:
        """Whether the file itself is as good as what `save` writes."""
        return self.is_pdf and not self.repairs and len(self.pdf.pages) == self.pages

    def save(self, path: Path, *, encrypted: bool = False) -> None:
        """Write the pages as a PDF. With `encrypted`, it keeps its encryption and restrictions."""
        version = "" if self.is_pdf else "1.5"  # Images of 16 bits need PDF 1.5.
        save_pdf_file(self.pdf, path, encrypted=encrypted, min_version=version)


@contextmanager
def open_scan(
    path: Path,
    *,
    image_dpi: float | None = None,
    megapixels: float | None = None,
    max_pages: int | None = None,
    only: int | None = None,
    thorough: bool = True,
) -> Iterator[Scan]:
    """Open a scan as a PDF of all its pages, or of `only` the one of that number.

    Raises `ScanError` if any part is missing.

    `image_dpi` is for an image file that states no credible resolution, and `megapixels` limits its
    pages. Without `thorough`, the JPEGs in a PDF that shows no sign of damage are not decoded.
    """
    with path.open("rb") as file:
        head, kind = file.read(64), format_of(file)
        if not head:
            raise refusals.empty()
        if kind is None:
            raise refusals.other_kind(head) if reads_as_complete(file) else refusals.incomplete()
        if kind == "pdf":
            with _open_pdf(file, max_pages, only, thorough) as scan:
                yield scan
        else:
            image = ImageFile(file, megapixels, max_pages)
            with as_pdf(image, _numbers(image.pages, only), image_dpi) as pdf:
                yield Scan(pdf, image.pages, is_pdf=False, repairs=image.repairs)


@contextmanager
def _open_pdf(
    file: BinaryIO, max_pages: int | None, only: int | None, thorough: bool
) -> Iterator[Scan]:
    pdf, repairs, ended = open_pdf_file(file)
    with pdf:
        with refusals.blaming(damaged(ended)):
            warnings = list(pdf.get_warnings())
            pages = pdf_pages.count_pages(pdf, warnings)
            check_pages(pages, max_pages)
            repairs += _mend_pages(pdf, _numbers(pages, only), warnings, thorough)
            repairs += [
                repair
                for words, repair in _REPAIRS_OF_QPDF.items()
                if any(words in warning for warning in warnings)
            ]
            signed = is_signed(pdf)
            repairs += mend_properties(pdf) + ([] if signed else clear_signature_flag(pdf))
            if only:
                _keep_only(pdf, only)
        yield Scan(pdf, pages, True, signed, tuple(dict.fromkeys(repairs)), restrictions_of(pdf))


def _mend_pages(pdf: pikepdf.Pdf, numbers: range, warnings: list[str], thorough: bool) -> list[str]:
    seen: set[tuple[int, int]] = set()
    repairs: list[str] = []
    for number, page in enumerate(pdf.pages, 1):
        if number not in numbers:
            continue
        streams = list(pdf_pages.streams_of(page, seen))
        page.obj.get(pikepdf.Name.Contents)  # qpdf warns of an object only as it first reads it.
        warnings += pdf.get_warnings()
        index_is_sound = not any(_INDEX_REBUILT in warning for warning in warnings)
        if warnings:
            pdf_pages.check_drawing(page.obj, number, index_is_sound)
        for stream in streams:
            if warnings and stream.get(pikepdf.Name.Subtype) == pikepdf.Name.Form:
                pdf_pages.check_drawing(stream, number, index_is_sound)
            elif warnings:
                pdf_pages.check_data(stream, number, index_is_sound)
            repairs += pdf_pages.mend_jpeg(stream, number, thorough or bool(warnings))
    return repairs


def _keep_only(pdf: pikepdf.Pdf, number: int) -> None:
    """Delete all other pages, from the back, so that qpdf need not renumber those that follow."""
    for index in reversed(range(len(pdf.pages))):
        if index != number - 1:
            del pdf.pages[index]


def _numbers(pages: int, only: int | None) -> range:
    if only is None:
        return range(1, pages + 1)
    if not 1 <= only <= pages:
        raise UsageError(f"there is no page {only}; the last is {pages}")
    return range(only, only + 1)
