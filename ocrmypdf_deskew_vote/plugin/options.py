"""Our part of OCRmyPDF's options."""

import os
from argparse import ArgumentParser

from ocrmypdf import BadArgsError, OcrOptions

from ocrmypdf_deskew_vote.errors import UsageError
from ocrmypdf_deskew_vote.files import check_target
from ocrmypdf_deskew_vote.flags import add_flags, flag, read_flags
from ocrmypdf_deskew_vote.settings import OCR_PREFIX, Settings

_TILTED = "_deskew_vote_tilted_pages"


def add_our_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group(
        "Deskew by vote",
        "Crooked scans are turned without loss, with or without --deskew. Angles are in degrees.",
    )
    add_flags(group, Settings.model_fields, OCR_PREFIX)


def settings_of(options: OcrOptions) -> Settings:
    """Flags and keyword arguments alike arrive in `extra_attrs`."""
    ours = {
        key.removeprefix(OCR_PREFIX): value
        for key, value in options.extra_attrs.items()
        if key.startswith(OCR_PREFIX)
    }
    try:
        return read_flags(ours, OCR_PREFIX)
    except UsageError as error:
        raise BadArgsError(str(error)) from None


def check_report_path(settings: Settings, options: OcrOptions) -> None:
    if settings.report is None:
        return
    files = (options.input_file, options.output_file, options.sidecar, settings.profile)
    names = [getattr(file, "name", None) if hasattr(file, "read") else file for file in files]
    paths = [os.fsdecode(name) for name in names if isinstance(name, str | bytes | os.PathLike)]
    try:
        check_target(settings.report, *paths)
    except UsageError as error:
        raise BadArgsError(f"{flag('report', OCR_PREFIX)}: {error}") from None


def tilted_pages(options: OcrOptions) -> list[int]:
    """The pages whose pixels no longer lie along the page's sides."""
    pages: list[int] = options.extra_attrs.get(_TILTED, [])
    return pages


def set_tilted_pages(options: OcrOptions, pages: list[int]) -> None:
    """A list, because options reach worker processes as JSON."""
    options.extra_attrs[_TILTED] = pages
