"""Telling the rasterizer how to draw each scan, before OCRmyPDF asks for any picture."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ocrmypdf import OcrOptions
from ocrmypdf.pdfinfo import PdfInfo
from pikepdf import Name, Page
from pluggy import PluginManager

from ocrmypdf_deskew_vote.ocr.page_info import refresh
from ocrmypdf_deskew_vote.ocr.rasters import Note, keep_manager, leave_note, rasterizer_is_chosen
from ocrmypdf_deskew_vote.ocr.real_text import remove_text
from ocrmypdf_deskew_vote.pdf import objects
from ocrmypdf_deskew_vote.pdf.opening import open_pdf, save_pdf
from ocrmypdf_deskew_vote.pdf.survey.page import survey

_WITHOUT_TEXT = "deskew_vote_without_text.pdf"


class PageToRead(NamedTuple):
    """What the pipeline knows of a page that it hands to OCRmyPDF."""

    number: int
    """The page's number in the scan, for messages."""
    turned: bool
    lacks_ocr: bool
    has_text: bool


def stamped_scans(
    pages: Mapping[int, PageToRead], pdfinfo: PdfInfo, options: OcrOptions
) -> set[int]:
    """Return the indices of the scans whose only text is a stamp or a footer.

    OCRmyPDF would skip them, or read that text again if it is in a form that it does not open.
    """
    if options.mode != "skip":
        return set()
    unread = {index: page for index, page in pages.items() if page.lacks_ocr}
    return {index for index, page in unread.items() if page.has_text or pdfinfo[index].has_text}


def prepare_pictures(
    pdfinfo: PdfInfo,
    options: OcrOptions,
    manager: PluginManager,
    chosen: Collection[int],
    stamped: Collection[int] = (),
) -> None:
    """Leave a note for each chosen scan. The `stamped` ones are drawn without their real text.

    Both hold the indices of pages.
    """
    source, by_others = Path(pdfinfo.filename), rasterizer_is_chosen(manager, options)
    with open_pdf(source) as pdf:
        if stamped:
            remove_text(pdf, [pdf.pages[index] for index in stamped])
            save_pdf(pdf, source.with_name(_WITHOUT_TEXT))
        for index, page in enumerate(pdf.pages):
            if index in chosen and (note := _note(page, index in stamped, by_others)):
                leave_note(source.parent, index + 1, note)
    keep_manager(manager, options)
    refresh(pdfinfo, source.with_name(_WITHOUT_TEXT), stamped, options)


def _note(page: Page, stamped: bool, by_others: bool) -> Note | None:
    with suppress(Exception):  # The report says what is wrong with it, and OCRmyPDF may cope.
        found = survey(page)
        media = objects.box(page.obj.get(Name.MediaBox))
        if media is None or media.empty:
            media = found.layout.box
        if found.layout.grid or found.turned_before or stamped:
            stand_in = _WITHOUT_TEXT if stamped else None
            return Note(found.layout, media, found.turned_before, stand_in, by_others)
    return None
