"""Turning the pages of OCRmyPDF's own copy of the input, before it rasterizes any."""

import logging
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from ocrmypdf import BadArgsError, Executor, ExitCodeException, OcrOptions
from ocrmypdf.helpers import available_cpu_count
from ocrmypdf.pdfinfo import PdfInfo
from pikepdf import Name, Page, Pdf
from pluggy import PluginManager

from ocrmypdf_deskew_vote.formats.files import write_report
from ocrmypdf_deskew_vote.model.errors import UsageError
from ocrmypdf_deskew_vote.model.report import PageReport
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.ocr.page_info import refresh
from ocrmypdf_deskew_vote.ocr.rasters import Note, keep_manager, leave_note, rasterizer_is_chosen
from ocrmypdf_deskew_vote.ocr.real_text import remove_text
from ocrmypdf_deskew_vote.pdf import objects
from ocrmypdf_deskew_vote.pdf.opening import open_pdf, save_pdf
from ocrmypdf_deskew_vote.pdf.survey.page import survey
from ocrmypdf_deskew_vote.pipeline.document import apply, decide, report_of
from ocrmypdf_deskew_vote.pipeline.look import Decision, Question, examine
from ocrmypdf_deskew_vote.plugin.options import DECISIONS, OCR_UNDER_TEXT, settings_of

# Under OCRmyPDF's logger, which is the one that its callers listen to.
log = logging.getLogger("ocrmypdf.deskew_vote")

_WITHOUT_TEXT = "deskew_vote_without_text.pdf"


def straighten_work_copy(pdfinfo: PdfInfo, options: OcrOptions, manager: PluginManager) -> None:
    settings = settings_of(options)
    ready = options.extra_attrs.pop(DECISIONS, None)  # Or every worker would be sent them all.
    chosen = _chosen_pages(pdfinfo, options)
    if options.mode == "default" and any(pdfinfo[number - 1].has_text for number in chosen):
        return  # OCRmyPDF is about to refuse this file.
    source = _work_copy(pdfinfo, options)
    draft, without_text = source.with_name("deskew_vote.pdf"), source.with_name(_WITHOUT_TEXT)

    with open_pdf(source) as pdf:
        if ready is None:
            decisions = _decide(pdf, source, chosen, settings, options, manager)
        else:
            decisions = _adopt(ready, len(pdf.pages), chosen)
        done = apply(pdf, decisions)
        changed = {each.report.page for each in done if each.changes_page}
        if changed:
            save_pdf(pdf, draft)
        stamped = _stamped_scans(done, pdfinfo, options)
        if stamped:
            remove_text(pdf, [pdf.pages[number - 1] for number in stamped])
            save_pdf(pdf, without_text)
        by_others = rasterizer_is_chosen(manager, options)
        for number, page in enumerate(pdf.pages, 1):
            if number in chosen and (note := _note(page, number in stamped, by_others)):
                leave_note(source.parent, number, note)
    keep_manager(manager, options)
    if changed:
        draft.replace(source)
    refresh(pdfinfo, source, changed - stamped, options)
    refresh(pdfinfo, without_text, stamped, options)

    report = report_of(done)
    for each in report.pages:
        log.log(logging.WARNING if each.action == "error" else logging.INFO, "%s", each)
    write_report(report, settings.report)


def _chosen_pages(pdfinfo: PdfInfo, options: OcrOptions) -> set[int]:
    if options.mode == "strip":
        return set()
    return {i + 1 for i in range(len(pdfinfo)) if not options.pages or i in options.pages}


def _work_copy(pdfinfo: PdfInfo, options: OcrOptions) -> Path:
    """OCRmyPDF does not promise that this file is a copy, so make sure before replacing it."""
    path, folder = Path(pdfinfo.filename), options.work_folder
    if folder is None or path.is_symlink() or path.resolve().parent != Path(folder).resolve():
        raise ExitCodeException(
            "this version of OCRmyPDF does not work on a copy of its input, which the deskew "
            "plugin needs; use OCRmyPDF 17.7 to 17.13, or run `deskew-vote fix` first"
        )
    return path


def _decide(
    pdf: Pdf,
    source: Path,
    chosen: set[int],
    settings: Settings,
    options: OcrOptions,
    manager: PluginManager,
) -> list[Decision]:
    executor = manager.hook.get_executor(progressbar_class=manager.hook.get_progressbar_class())
    examiner = partial(_examine_all, source, settings, options, executor)
    try:
        return decide(pdf, settings, examiner, chosen)
    except UsageError as error:
        name = "rotation" if str(error).startswith("a rotation") else "angle"
        raise BadArgsError(f"--deskew-vote-{name}: {error}") from None


def _adopt(ready: list[Decision], pages: int, chosen: set[int]) -> list[Decision]:
    if len(ready) != pages:
        raise BadArgsError(f"there are {len(ready)} decisions for {pages} pages")
    return [
        each.renumbered(number)
        if number in chosen
        else Decision(PageReport(page=number, action="skipped"))
        for number, each in enumerate(ready, 1)
    ]


def _examine_all(
    source: Path,
    settings: Settings,
    options: OcrOptions,
    executor: Executor,
    questions: list[Question],
) -> list[Decision]:
    decisions: list[Decision] = []

    def collect(decision: Decision, bar: Any) -> None:
        decisions.append(decision)
        bar.update()

    workers = min(len(questions), options.jobs or available_cpu_count())
    executor(
        use_threads=options.use_threads or workers == 1,
        max_workers=workers,
        progress_kwargs={
            "total": len(questions),
            "desc": "Deskew",
            "unit": "page",
            "disable": not options.progress_bar,
        },
        task=examine,
        task_arguments=[(each, source, settings, tuple(options.languages)) for each in questions],
        task_finished=collect,
    )
    return decisions


def _stamped_scans(done: list[Decision], pdfinfo: PdfInfo, options: OcrOptions) -> set[int]:
    """The scans whose only text is a stamp or a footer.

    OCRmyPDF would skip them, or read that text again if it is in a form that it does not open.
    """
    if options.mode != "skip" or not options.extra_attrs.get(OCR_UNDER_TEXT):
        return set()
    unread = {each.report.page: each for each in done if each.lacks_ocr}
    return {n for n, each in unread.items() if each.has_text or pdfinfo[n - 1].has_text}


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
