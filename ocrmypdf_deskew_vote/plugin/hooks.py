"""The hooks that OCRmyPDF calls. No job's state lives here: it travels in the job's options.

pluggy only finds hooks that are real attributes of the package, so this file is loaded with it,
and each hook imports what it needs when it is called.
"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from pluggy import HookimplMarker, PluginManager

if TYPE_CHECKING:
    from argparse import ArgumentParser
    from collections.abc import Generator

    from ocrmypdf import OcrEngine, OcrOptions, PdfContext
    from ocrmypdf.pdfinfo import PdfInfo

hookimpl = HookimplMarker("ocrmypdf")


class _Validator:
    """Holds the `validate` hook, which needs the plugin manager but is not handed it."""

    def __init__(self, manager: PluginManager) -> None:
        self._manager = manager

    # Last, so that other plugins have had their say on the options, or have refused the file.
    @hookimpl(trylast=True)
    def validate(self, pdfinfo: PdfInfo, options: OcrOptions) -> None:
        from ocrmypdf_deskew_vote.plugin.straighten import straighten_work_copy

        straighten_work_copy(pdfinfo, options, self._manager)


@hookimpl
def initialize(plugin_manager: PluginManager) -> None:
    if not plugin_manager.has_plugin(__name__):
        plugin_manager.register(_Validator(plugin_manager), __name__)


@hookimpl
def add_options(parser: ArgumentParser) -> None:
    from ocrmypdf_deskew_vote.plugin.options import add_our_flags

    add_our_flags(parser)


@hookimpl
def check_options(options: OcrOptions) -> None:
    from ocrmypdf_deskew_vote.plugin.options import check_settings, take_over

    check_settings(options)
    take_over(options)


# A worker process calls this too, and there `initialize` has not run.
@hookimpl(wrapper=True)
def get_ocr_engine(options: OcrOptions | None) -> Generator[None, OcrEngine, OcrEngine]:
    from ocrmypdf_deskew_vote.ocr.engine import engine_for
    from ocrmypdf_deskew_vote.plugin.options import settings_of
    from ocrmypdf_deskew_vote.plugin.report import note_reading

    chosen = yield
    if options is None:
        return chosen
    return engine_for(chosen, options, settings_of(options), partial(note_reading, options))


# This is the first hook after the last page has been read.
@hookimpl(wrapper=True)
def optimize_pdf(context: PdfContext) -> Generator[None, object, object]:
    from ocrmypdf_deskew_vote.plugin.report import finish_report

    finish_report(context.options)
    return (yield)
