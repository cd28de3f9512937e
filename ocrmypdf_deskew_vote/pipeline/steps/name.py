"""The step that names each document from its text, and gives it that name as its title."""

from contextlib import suppress
from datetime import date
from pathlib import Path

from pypdfium2 import PdfiumError

from ocrmypdf_deskew_vote.model.page_text import PageText
from ocrmypdf_deskew_vote.pdf.assemble.title import set_title, title_of
from ocrmypdf_deskew_vote.pdf.survey.render import render_grey
from ocrmypdf_deskew_vote.pipeline.texts import texts_of
from ocrmypdf_deskew_vote.pipeline.work import Work
from ocrmypdf_deskew_vote.stack.dates import find_date
from ocrmypdf_deskew_vote.stack.names import result_names
from ocrmypdf_deskew_vote.stack.naming import Naming, name_document
from ocrmypdf_deskew_vote.vision.codes.barcodes import read_barcodes

_BARCODE_DPI = 300


def name(work: Work) -> None:
    """Fill `names`, if the request has a `naming`. A signed scan is named too, but not changed."""
    request = work.request
    if request.naming is None:
        return
    scan = Path(request.scan_name or request.files[0].name)
    usual = result_names(scan, work.plan, parts=request.parts)
    too_slow: dict[int, str] = {}
    for number, pages in work.to_make().items():
        texts = list(texts_of(work, work.documents[number], pages).values())
        fields, reason = _dates(work, request.naming, texts)
        fields["scan"] = usual[number - 1].removesuffix(".pdf")
        fields["part"] = f"{request.parts.get(number, number):03}"
        fields["barcode"] = _barcode(work, request.naming, number)
        named = name_document(request.naming, texts, fields, too_slow)
        work.names[number] = named.model_copy(update={"reasons": (*named.reasons, reason)})
    work.notes += too_slow.values()
    if request.naming.has_templates and not work.untouchable:
        _set_titles(work)


def _dates(work: Work, naming: Naming, texts: list[PageText]) -> tuple[dict[str, str], str]:
    """Return the fields that come from dates, and a clause that says where the date is from."""
    arrived = work.request.arrived or date.today()
    found = find_date(texts, work.request.languages, naming.date_order, arrived)
    day = found.day if found else arrived
    fields = {"date": day.isoformat(), "year": f"{day.year:04}", "month": f"{day.month:02}"}
    reason = f'the date is from "{found.written}"' if found else "the date is the day of arrival"
    return fields | {"arrived": arrived.isoformat()}, reason


def _barcode(work: Work, naming: Naming, number: int) -> str:
    """Return the first-page barcode, or else any on the first page if a template asks for one."""
    barcode = work.plan.delivered[number - 1].barcode
    if barcode or not naming.uses("barcode"):
        return barcode
    with suppress(PdfiumError):
        codes = read_barcodes(*render_grey(work.documents[number], 1, _BARCODE_DPI))
        return next((text for text in codes if not work.request.rules.is_separator([text])), "")
    return ""


def _set_titles(work: Work) -> None:
    """A title that is not the user's own came with the pages of an earlier result, and goes."""
    options = work.request.ocr.options if work.request.ocr else {}
    own = {options.get("title"), *(title_of(each.path) for each in work.originals)} - {""}
    for number, named in work.names.items():
        title = title_of(work.documents[number])
        if title not in own and title != named.name:
            set_title(work.documents[number], named.name)
