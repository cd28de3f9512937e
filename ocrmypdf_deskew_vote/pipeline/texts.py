"""The text of finished pages, for the steps that cut and name by it."""

from collections.abc import Sequence
from pathlib import Path

from pypdfium2 import PdfiumError

from ocrmypdf_deskew_vote.model.page_text import PageText
from ocrmypdf_deskew_vote.pdf.survey.phrases import read_page_text
from ocrmypdf_deskew_vote.pipeline.work import Work
from ocrmypdf_deskew_vote.stack.plan import PlannedPage


def texts_of(work: Work, path: Path, pages: Sequence[PlannedPage]) -> dict[int, PageText]:
    """Return the text of each of the PDF's `pages` by its number in the scan, reading it once."""
    for place, page in enumerate(pages, 1):
        if page.page not in work.texts:
            try:
                work.texts[page.page] = read_page_text(path, place)
            except PdfiumError:
                work.texts[page.page] = PageText()
                work.notes.append(f"the text of page {page.page} could not be taken from the PDF")
    return {page.page: work.texts[page.page] for page in pages}
