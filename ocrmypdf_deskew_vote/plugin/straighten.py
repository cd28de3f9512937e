"""Turning the pages of OCRmyPDF's own copy of the input, before it rasterizes any."""

import logging
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from ocrmypdf import BadArgsError, Executor, ExitCodeException, OcrOptions
from ocrmypdf.helpers import available_cpu_count
from ocrmypdf.pdfinfo import PdfInfo

from ocrmypdf_deskew_vote.errors import UsageError
from ocrmypdf_deskew_vote.pdf.document import apply, decide
from ocrmypdf_deskew_vote.pdf.plan import Decision, Question, examine
from ocrmypdf_deskew_vote.pdf.reading import open_pdf, save_pdf
from ocrmypdf_deskew_vote.plugin.options import set_tilted_pages, settings_of
from ocrmypdf_deskew_vote.plugin.rasters import rasterize_for_vote
from ocrmypdf_deskew_vote.report import write_report
from ocrmypdf_deskew_vote.settings import Settings

# Under OCRmyPDF's logger, which is the one that its callers listen to.
log = logging.getLogger("ocrmypdf.deskew_vote")


def straighten_work_copy(pdfinfo: PdfInfo, options: OcrOptions, executor: Executor) -> None:
    settings = settings_of(options)
    chosen = _chosen_pages(pdfinfo, options)
    if options.mode == "default" and any(pdfinfo[number - 1].has_text for number in chosen):
        return  # OCRmyPDF is about to refuse this file.
    source = _work_copy(pdfinfo, options)
    asked: list[Question] = []

    def examiner(questions: list[Question]) -> list[Decision]:
        asked.extend(questions)
        return _examine_all(questions, source, settings, options, executor)

    draft = source.with_name("deskew_vote.pdf")
    with open_pdf(source) as pdf:
        try:
            report = apply(pdf, decide(pdf, settings, examiner, chosen))
        except UsageError as error:
            raise BadArgsError(f"--deskew-vote-angle: {error}") from None
        turned = [page.page for page in report.pages if page.action == "turned"]
        if turned:
            save_pdf(pdf, draft)
    if turned:
        draft.replace(source)
        _refresh(pdfinfo, turned, options)

    for page in report.pages:
        log.log(logging.WARNING if page.action == "error" else logging.INFO, "%s", page)
    set_tilted_pages(options, turned + [each.number for each in asked if each.turned_before])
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


def _examine_all(
    questions: list[Question],
    source: Path,
    settings: Settings,
    options: OcrOptions,
    executor: Executor,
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
        task_arguments=[(each, partial(_render, source), settings) for each in questions],
        task_finished=collect,
    )
    return decisions


def _render(source: Path, number: int, scale: float) -> NDArray[np.uint8]:
    return np.asarray(rasterize_for_vote(source, number, scale), np.uint8)


def _refresh(pdfinfo: PdfInfo, turned: list[int], options: OcrOptions) -> None:
    """OCRmyPDF reads a page's size, resolution and text areas once, and turning changes them."""
    indices = {number - 1 for number in turned}
    fresh = PdfInfo(
        Path(pdfinfo.filename),
        detailed_analysis=options.redo_ocr,
        max_workers=1,
        check_pages=indices,
    )
    for index in indices:
        pdfinfo.pages[index] = fresh[index]
