"""The hooks that OCRmyPDF calls. No job's state lives here: it travels in the job's options.

pluggy only finds hooks that are real attributes of the package, so this file is loaded with it,
and each hook imports what it needs when it is called.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from pluggy import HookimplMarker, PluginManager

if TYPE_CHECKING:
    from argparse import ArgumentParser

    from ocrmypdf import OcrOptions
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
    from ocrmypdf_deskew_vote.plugin.options import check_report_path, settings_of, take_over

    check_report_path(settings_of(options), options)
    take_over(options)
