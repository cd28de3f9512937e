"""Opening and saving a PDF so that its streams stay as they are."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pikepdf

from ocrmypdf_deskew_vote.errors import DeskewError
from ocrmypdf_deskew_vote.files import is_pdf


@contextmanager
def open_pdf(path: Path) -> Iterator[pikepdf.Pdf]:
    """Open with inherited attributes pushed down to the pages."""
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
            raise DeskewError(f"{path} is a damaged PDF: {error}") from error


def save_pdf(pdf: pikepdf.Pdf, path: Path) -> None:
    with path.open("wb") as file:
        pdf.save(
            file, compress_streams=False, fix_metadata_version=False, encryption=pdf.is_encrypted
        )
