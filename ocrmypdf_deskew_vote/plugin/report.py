"""The plugin's report, which is written before OCR and again with what OCR has to say.

Its parts wait in OCRmyPDF's work folder, since the pages may be read in other processes.
"""

from pathlib import Path

from ocrmypdf import OcrOptions

from ocrmypdf_deskew_vote.formats.files import is_special, write_report
from ocrmypdf_deskew_vote.model.report import OcrReport, Report
from ocrmypdf_deskew_vote.plugin.options import settings_of

_BEFORE_OCR = "deskew_vote_report.json"


def begin_report(options: OcrOptions, report: Report) -> None:
    if path := settings_of(options).report:
        write_report(report, path)
        write_report(report, _in_work_folder(options, _BEFORE_OCR))


def note_reading(options: OcrOptions, index: int, reading: OcrReport) -> None:
    if settings_of(options).report:
        _reading_file(options, index + 1).write_text(reading.model_dump_json(), encoding="utf-8")


def finish_report(options: OcrOptions) -> None:
    """Write the report again, unless it goes to a pipe, which would then hold two."""
    path, kept = settings_of(options).report, _in_work_folder(options, _BEFORE_OCR)
    if path is None or is_special(path) or not kept.exists():
        return
    report = Report.model_validate_json(kept.read_bytes())
    pages = (
        page.with_ocr(OcrReport.model_validate_json(file.read_bytes())) if file.exists() else page
        for page in report.pages
        for file in [_reading_file(options, page.page)]
    )
    write_report(report.model_copy(update={"pages": tuple(pages)}), path)


def _reading_file(options: OcrOptions, number: int) -> Path:
    return _in_work_folder(options, f"{number:06d}_deskew_vote_reading.json")


def _in_work_folder(options: OcrOptions, name: str) -> Path:
    return Path(options.work_folder or "", name)
