"""Finding a document's own date in its text."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from ocrmypdf_deskew_vote.model.page_text import PageText
from ocrmypdf_deskew_vote.stack.naming import Order


class FoundDate(NamedTuple):
    day: date
    written: str
    """The date as it stands on the page, with its label if it has one."""


def find_date(
    pages: Sequence[PageText], languages: Sequence[str], order: Order | None, arrived: date
) -> FoundDate | None:
    """Return the document's own date. `languages` are Tesseract's names, such as `deu`."""
    raise NotImplementedError
