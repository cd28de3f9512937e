"""Opening and saving a PDF so that its streams stay as they are."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pikepdf

from ocrmypdf_deskew_vote.formats.images import log_repairs
from ocrmypdf_deskew_vote.formats.kinds import is_pdf
from ocrmypdf_deskew_vote.formats.pdf_file import damaged, save_pdf_file
from ocrmypdf_deskew_vote.formats.refusals import naming
from ocrmypdf_deskew_vote.formats.scan import open_scan
from ocrmypdf_deskew_vote.model.errors import DeskewError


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
            raise DeskewError(f"{path}: {damaged(ended=True)}") from error


@contextmanager
def sound_pdf(path: Path) -> Iterator[Path]:
    """`path` itself, or a repaired copy that lasts for the block. Raises if a part is missing."""
    if not is_pdf(path):
        raise DeskewError(f"{path} is not a PDF")
    with ExitStack() as stack:
        with naming(path), open_scan(path, thorough=False) as scan:
            log_repairs(path, scan.repairs)
            sound = path
            if not scan.unchanged:
                sound = Path(stack.enter_context(tempfile.TemporaryDirectory()), "repaired.pdf")
                scan.save(sound, encrypted=True)
        yield sound


def save_pdf(pdf: pikepdf.Pdf, path: Path) -> None:
    save_pdf_file(pdf, path, encrypted=True)
