"""Our part of OCRmyPDF's options."""

import os
from argparse import ArgumentParser

from ocrmypdf import BadArgsError, OcrOptions

from ocrmypdf_deskew_vote.formats.files import check_target
from ocrmypdf_deskew_vote.model.errors import UsageError
from ocrmypdf_deskew_vote.model.flags import add_flags, flag, read_flags
from ocrmypdf_deskew_vote.model.settings import OCR_PREFIX, Settings
from ocrmypdf_deskew_vote.ocr.readers.installed import check_second_reader


def add_our_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group(
        "Deskew by vote",
        "Crooked scans are turned without loss, with or without --deskew. Angles are in degrees.",
    )
    add_flags(group, Settings.model_fields, OCR_PREFIX)


def settings_of(options: OcrOptions) -> Settings:
    """Return our settings. OCRmyPDF puts a plugin's flags and keywords in `extra_attrs`."""
    ours = {
        key.removeprefix(OCR_PREFIX): value
        for key, value in options.extra_attrs.items()
        if key.startswith(OCR_PREFIX)
    }
    try:
        return read_flags(ours, OCR_PREFIX)
    except UsageError as error:
        raise BadArgsError(str(error)) from None


def check_settings(options: OcrOptions) -> None:
    settings = settings_of(options)
    _check_report_path(settings, options)
    try:
        check_second_reader(settings)
    except UsageError as error:
        raise BadArgsError(f"{flag('second_reader', OCR_PREFIX)}: {error}") from None


def _check_report_path(settings: Settings, options: OcrOptions) -> None:
    if settings.report is None:
        return
    files = (options.input_file, options.output_file, options.sidecar, settings.profile)
    names = [getattr(file, "name", None) if hasattr(file, "read") else file for file in files]
    paths = [os.fsdecode(name) for name in names if isinstance(name, str | bytes | os.PathLike)]
    try:
        check_target(settings.report, *paths)
    except UsageError as error:
        raise BadArgsError(f"{flag('report', OCR_PREFIX)}: {error}") from None


def take_over(options: OcrOptions) -> None:
    """Do the work of `--deskew` and `--rotate-pages`, unless the latter is asked to stay."""
    # Left on, it would run Tesseract's deskew and re-encode every page.
    options.deskew = False
    settings = settings_of(options)
    if options.rotate_pages and (settings.orient or "orient" not in settings.model_fields_set):
        options.rotate_pages = False
        options.extra_attrs[OCR_PREFIX + "orient"] = True
