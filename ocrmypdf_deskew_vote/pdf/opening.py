"""Opening and saving a PDF so that its streams stay as they are."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pikepdf

from ocrmypdf_deskew_vote.formats.kinds import is_pdf
from ocrmypdf_deskew_vote.formats.pdf_file import damaged, save_pdf_file
from ocrmypdf_deskew_vote.model.errors import DeskewError


@contextmanager
def open_pdf(path: Path) -> Iterator[pikepdf.Pdf]:
    """Open a PDF, with its inherited attributes pushed down to the pages."""
    if not is_pdf(path):
        raise DeskewError(f"{path} is not a PDF")
    # By name, qpdf would refuse a file name that is not valid UTF-8.
    with path.open("rb") as file:
        try:
            with pikepdf.open(file, inherit_page_attributes=True) as pdf:
                if not pdf.pages:
                    raise DeskewError(f"{path} has no pages")
                yield pdf
        except pikepdf.PasswordError:
            raise DeskewError(f"{path} needs a password; remove it with `qpdf --decrypt`") from None
        except pikepdf.PdfError as error:
            raise DeskewError(f"{path}: {damaged(ended=True)}") from error


def count_pages(path: Path) -> int:
    with open_pdf(path) as pdf:
        return len(pdf.pages)


def save_pdf(pdf: pikepdf.Pdf, path: Path) -> None:
    save_pdf_file(pdf, path, encrypted=True)
