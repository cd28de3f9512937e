"""Turning the pages of OCRmyPDF's own copy of the input, before it rasterizes any."""

import logging
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ocrmypdf import BadArgsError, ExitCodeException, OcrOptions
from ocrmypdf.helpers import available_cpu_count
from ocrmypdf.pdfinfo import PdfInfo
from pluggy import PluginManager

from ocrmypdf_deskew_vote.model.errors import UsageError
from ocrmypdf_deskew_vote.ocr.engine import choose_renderer
from ocrmypdf_deskew_vote.ocr.page_info import refresh
from ocrmypdf_deskew_vote.ocr.preparing import prepare_pictures
from ocrmypdf_deskew_vote.pipeline.request import Request
from ocrmypdf_deskew_vote.pipeline.run import DECIDING, TURNING, run
from ocrmypdf_deskew_vote.pipeline.work import Work
from ocrmypdf_deskew_vote.plugin.options import settings_of
from ocrmypdf_deskew_vote.plugin.report import begin_report

# Under OCRmyPDF's logger, which is the one that its callers listen to.
log = logging.getLogger("ocrmypdf.deskew_vote")


def straighten_work_copy(pdfinfo: PdfInfo, options: OcrOptions, manager: PluginManager) -> None:
    settings, chosen = settings_of(options), _chosen_pages(pdfinfo, options)
    if options.mode == "default" and any(pdfinfo[index].has_text for index in chosen):
        return  # OCRmyPDF is about to refuse this file.
    source = _work_copy(pdfinfo, options)
    request = Request(
        (source,),
        settings,
        reading="as it is",
        languages=tuple(options.languages),
        only={index + 1 for index in chosen},
        for_each=partial(_for_each, options, manager),
    )
    with Work(request, scratch=source.parent) as work:
        try:
            run(work, DECIDING + TURNING)
        except UsageError as error:
            name = "rotation" if str(error).startswith("a rotation") else "angle"
            raise BadArgsError(f"--deskew-vote-{name}: {error}") from None
        work.batches[0].path.replace(source)
    changed = [number - 1 for number, found in work.findings.items() if found.changes_page]
    refresh(pdfinfo, source, changed, options)
    prepare_pictures(pdfinfo, options, manager, chosen)
    choose_renderer(manager, options)

    report = work.report
    for each in report.pages:
        log.log(logging.WARNING if each.action == "error" else logging.INFO, "%s", each)
    begin_report(options, report)


def _chosen_pages(pdfinfo: PdfInfo, options: OcrOptions) -> set[int]:
    """Return the indices of the pages that OCRmyPDF was asked to work on."""
    if options.mode == "strip":
        return set()
    return {index for index in range(len(pdfinfo)) if not options.pages or index in options.pages}


def _work_copy(pdfinfo: PdfInfo, options: OcrOptions) -> Path:
    """Return the file that OCRmyPDF works on. It promises no copy, so that is checked first."""
    path, folder = Path(pdfinfo.filename), options.work_folder
    if folder is None or path.is_symlink() or path.resolve().parent != Path(folder).resolve():
        raise ExitCodeException(
            "this version of OCRmyPDF does not work on a copy of its input, which the deskew "
            "plugin needs; use OCRmyPDF 17.7 to 17.13, or run `deskew-vote fix` first"
        )
    return path


def _for_each(
    options: OcrOptions, manager: PluginManager, task: Callable[[Any], Any], pages: Sequence[Any]
) -> list[Any]:
    """Do a task for each page with OCRmyPDF's own workers and progress bar."""
    results = []

    def collect(result: Any, bar: Any) -> None:
        results.append(result)
        bar.update()

    executor = manager.hook.get_executor(progressbar_class=manager.hook.get_progressbar_class())
    workers = min(len(pages), options.jobs or available_cpu_count())
    executor(
        use_threads=options.use_threads or workers == 1,
        max_workers=workers,
        progress_kwargs={
            "total": len(pages),
            "desc": "Deskew",
            "unit": "page",
            "disable": not options.progress_bar,
        },
        task=task,
        task_arguments=[(page,) for page in pages],
        task_finished=collect,
    )
    return results
