"""The pipeline's call of OCRmyPDF, on pages that are straight already."""

import inspect
import tempfile
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import ocrmypdf
from ocrmypdf import Executor, OcrEngine, OcrOptions, hookimpl
from ocrmypdf.api import get_plugin_manager
from ocrmypdf.cli import get_parser
from ocrmypdf.pdfinfo import PdfInfo
from pluggy import PluginManager

from ocrmypdf_deskew_vote.formats.files import check_scratch_space, with_scratch_checked
from ocrmypdf_deskew_vote.formats.limits import RAISE_MEGAPIXELS
from ocrmypdf_deskew_vote.model.errors import DeskewError, ScanError, UsageError
from ocrmypdf_deskew_vote.model.ocr_options import Ocr, ocr_arguments, plugins_of, with_cure
from ocrmypdf_deskew_vote.model.report import OcrReport
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.ocr import rasterizer
from ocrmypdf_deskew_vote.ocr.engine import choose_renderer, engine_for
from ocrmypdf_deskew_vote.ocr.limits import too_large_drawings
from ocrmypdf_deskew_vote.ocr.page_info import count_pixels_as_in
from ocrmypdf_deskew_vote.ocr.preparing import PageToRead, prepare_pictures, stamped_scans
from ocrmypdf_deskew_vote.ocr.rasters import pluggy_of
from ocrmypdf_deskew_vote.ocr.readers.installed import check_second_reader

_PAGE_WORK = ("OCR", "Image processing")
"""OCRmyPDF's titles for the progress of its work on the pages."""


def read_pdf(
    source: Path,
    unturned: Path,
    result: Path,
    pages: Mapping[int, PageToRead],
    ocr: Ocr,
    settings: Settings,
    page_done: Callable[[], None] = lambda: None,
) -> dict[int, OcrReport]:
    """Write `source` to `result`, with text on the pages whose indices are in `pages`.

    Returns how each page was read, by its index.
    """
    arguments = ocr_arguments(ocr.options, cores=ocr.cores, megapixels=ocr.megapixels)
    if pages:
        arguments["pages"] = ",".join(str(index + 1) for index in pages)
    manager = get_plugin_manager(list(plugins_of(ocr.options)))
    plugins = pluggy_of(manager)
    plugins.register(rasterizer)
    plugins.register(hooks := _Hooks(plugins, unturned, pages, ocr, settings, page_done))
    code = ocrmypdf.ocr(source, result, plugin_manager=manager, **arguments)
    check_scratch_space()
    if code != ocrmypdf.ExitCode.ok:
        raise RuntimeError(f"OCRmyPDF ended with: {code.name.replace('_', ' ')}")
    return hooks.readings


def check_options(ocr: Ocr, settings: Settings) -> None:
    """Have OCRmyPDF check its options, programs and languages, as it does before any input."""
    check_second_reader(settings)
    with tempfile.TemporaryDirectory() as folder, suppress(ocrmypdf.InputFileError):
        absent = Path(folder, "absent.pdf")
        read_pdf(absent, absent, Path(folder, "result.pdf"), {}, ocr, settings)


def known_options(plugins: list[str]) -> set[str]:
    """Return the keywords that `ocr` names, and those that reach a plugin through the others."""
    parser = get_parser()  # type: ignore[no-untyped-call]
    get_plugin_manager(list(plugins)).add_options(parser=parser)
    flags = vars(parser.parse_args(["in", "out"]))
    named = inspect.signature(ocrmypdf.ocr).parameters
    return {*flags, *named, *OcrOptions.model_fields} - {"kwargs"}


@contextmanager
def explaining(options_only: bool) -> Iterator[None]:
    """Raise `DeskewError` for OCRmyPDF's errors, and `UsageError` for those in its options."""
    try:
        yield
    except ScanError as error:
        error.cure = error.cure.replace(RAISE_MEGAPIXELS, "do without OCR")
        raise
    except DeskewError:
        raise
    except (ocrmypdf.ExitCodeException, RuntimeError, TypeError, ValueError) as error:
        text = with_cure(" ".join(str(error).split()) or type(error).__name__)
        if options_only and "Could not find program" not in text:
            raise UsageError(f"OCR cannot start: {text}") from error
        raise DeskewError(f"OCR failed: {text}") from error


def chosen_pages(ocr: Ocr, count: int) -> set[int]:
    """Return the indices that the option `pages` names, in a document of `count` pages."""
    ranges = ocr.options["pages"]
    ranges = ranges.lower().replace("end", str(count)) if isinstance(ranges, str) else ranges
    parsed: Any = OcrOptions(input_file="-", output_file="-", pages=ranges).pages
    return set(parsed)


@dataclass(eq=False)
class _Hooks:
    """A plugin for one call. It keeps that call within its limits and its share of the cores."""

    manager: PluginManager
    unturned: Path
    pages: Mapping[int, PageToRead]
    ocr: Ocr
    settings: Settings
    page_done: Callable[[], None]
    readings: dict[int, OcrReport] = field(default_factory=dict)

    @hookimpl(wrapper=True)
    def get_ocr_engine(self, options: OcrOptions) -> Generator[None, OcrEngine, OcrEngine]:
        return engine_for((yield), options, self.settings, self.readings.__setitem__)

    @hookimpl(wrapper=True)
    def get_executor(self) -> Generator[None, Executor, Executor]:
        return _SharingExecutor((yield), self.ocr, self.page_done)

    # Last, so that other plugins have had their say on the options, or have refused the file.
    @hookimpl(trylast=True)
    def validate(self, pdfinfo: PdfInfo, options: OcrOptions) -> None:
        numbers = {index: page.number for index, page in self.pages.items()}
        chosen = numbers.keys() - too_large_drawings(pdfinfo, options, numbers, self.ocr.megapixels)
        # To OCRmyPDF no pages are all pages, so it is given one that does not exist.
        options.pages = chosen or {len(pdfinfo)}
        if options.skip_big:
            turned = [index for index in chosen if self.pages[index].turned]
            count_pixels_as_in(pdfinfo, self.unturned, turned)
        stamped = stamped_scans(self.pages, pdfinfo, options)
        prepare_pictures(pdfinfo, options, self.manager, chosen, stamped)
        choose_renderer(self.manager, options)


class _SharingExecutor(Executor):
    """Runs each of OCRmyPDF's tasks in a thread, once a core is free for it."""

    def __init__(self, inner: Executor, ocr: Ocr, page_done: Callable[[], None]) -> None:
        self.pbar_class = inner.pbar_class
        self._inner, self._ocr, self._page_done = inner, ocr, page_done

    def _execute(self, *, task: Callable[..., Any], **request: Any) -> None:
        def on_a_core(*arguments: Any) -> Any:
            with self._ocr.take_core():
                return with_scratch_checked(task, *arguments)

        def finished(*arguments: Any) -> None:
            request["task_finished"](*arguments)
            if request["progress_kwargs"].get("desc") in _PAGE_WORK:
                self._page_done()

        ours: dict[str, Any] = {"use_threads": True, "task": on_a_core, "task_finished": finished}
        # Not by calling it: OCRmyPDF 17.7 would take a lock that it already holds.
        self._inner._execute(**request | ours)
