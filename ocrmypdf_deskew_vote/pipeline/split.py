"""`split_stack`, which does for files what the hot folder does for a stack."""

import os
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ocrmypdf_deskew_vote.formats.files import (
    StrPath,
    check_folder,
    check_report,
    check_source,
    copy_to_free_names,
    write_report,
)
from ocrmypdf_deskew_vote.formats.refusals import naming
from ocrmypdf_deskew_vote.model import spelling
from ocrmypdf_deskew_vote.model.errors import ScanError, UsageError
from ocrmypdf_deskew_vote.model.ocr_options import Ocr, languages_of, plugins_of
from ocrmypdf_deskew_vote.model.report import DocumentReport, Report
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.model.text import pages_in_words
from ocrmypdf_deskew_vote.pipeline.request import Progress, Request
from ocrmypdf_deskew_vote.pipeline.run import run
from ocrmypdf_deskew_vote.pipeline.steps.ocr import check_ocr, explaining_ocr, known_ocr_options
from ocrmypdf_deskew_vote.pipeline.work import Work
from ocrmypdf_deskew_vote.stack.names import result_names, variants
from ocrmypdf_deskew_vote.stack.naming import Named, Naming
from ocrmypdf_deskew_vote.stack.rules import Rules

_OCR_MEGAPIXELS = 250
"""The most that OCR takes on one page. It is OCRmyPDF's default, and the hot folder's."""


def split_stack(
    source: StrPath | Sequence[StrPath],
    folder: StrPath,
    settings: Settings | None = None,
    *,
    separators: bool = True,
    separator_text: str | Sequence[str] = (),
    drop_blanks: bool = False,
    first_page_barcode: str | None = None,
    duplex: bool = False,
    ocr: bool | Mapping[str, Any] = False,
    jobs: int | None = None,
    progress: Progress | None = None,
    split_every: int = 0,
    split_at_blanks: int = 0,
    page_numbers: bool = False,
    first_page_text: str | None = None,
    name: str | None = None,
    name_rules: Sequence[Mapping[str, str]] = (),
    date_order: str | None = None,
) -> Report:
    """Cut one scan into its documents, and write each as a straight PDF into `folder`.

    `source` is a PDF or an image, or several that are joined in their order. With `duplex` it is
    the fronts and then the backs. `ocr` is True, or keyword arguments for `ocrmypdf.ocr`.
    `progress` is called with a step's name, the pages that are done, and all its pages. The
    arguments after it are the hot folder's keys, and each of `name_rules` is an `[[inbox.rule]]`.
    Without `ocr`, documents are cut and named by the text that their pages already have.

    No file is replaced, and the report lists those that were written. Raises `DeskewError` for a
    scan or an option that cannot be used, and nothing is written then.
    """
    files = tuple(map(Path, [source] if isinstance(source, str | os.PathLike) else source))
    folder, settings = Path(folder), settings or Settings()
    _check_files(files, folder, settings, duplex)
    if jobs is not None and jobs < 1:
        raise UsageError(f"the number of jobs must be 1 or more, not {jobs}")
    cores = jobs or os.cpu_count() or 1
    rules = rules_for(
        *(separators, separator_text, drop_blanks, first_page_barcode),
        split_every=split_every,
        split_at_blanks=split_at_blanks,
        page_numbers=page_numbers,
        first_page_text=first_page_text,
    )
    document_naming = naming_for(name, name_rules, date_order)
    pool, asked = ThreadPoolExecutor(cores), ocr_for(ocr, cores, settings)
    request = Request(
        files,
        settings,
        names=tuple(map(str, files)),
        backs=int(duplex),
        rules=rules,
        ocr=asked,
        languages=languages_of(asked.options) if asked else (),
        for_each=pool.map,
        progress=progress or Request.progress,
        naming=document_naming,
    )
    with Work(request) as work, naming(files[0]) if len(files) == 1 else nullcontext():
        try:
            with explaining_ocr() if asked else nullcontext():
                run(work)
        finally:
            pool.shutdown(cancel_futures=True)
        _check_text(work)
        report = _deliver(work, folder)
    write_report(report, settings.report)
    return report


def rules_for(
    separators: bool,
    texts: str | Sequence[str],
    drop_blanks: bool,
    first_page_barcode: str | None,
    **more: object,
) -> Rules:
    """Return the rules for these options, or raise `UsageError` for one that is mistyped."""
    try:
        pattern = spelling.barcode_pattern(first_page_barcode)
        if pattern == "":
            raise ValueError("it cannot be empty; * stands for any barcode")
    except ValueError as error:
        raise UsageError(f"the first-page barcode: {error}") from None
    try:
        further = spelling.separator_texts(texts)
    except ValueError as error:
        raise UsageError(f"the separator's text: {error}") from None
    if further and not separators:
        raise UsageError("a separator's text is given, but separators are switched off")
    given = {"split": separators, "separator_text": further, "first_page_barcode": pattern}
    with _as_usage_error():
        return Rules.model_validate(given | {"drop_blanks": drop_blanks} | more)


def naming_for(
    name: str | None, rules: Sequence[Mapping[str, str]], date_order: str | None
) -> Naming | None:
    """Return how documents are named, or raise `UsageError` for a mistake in these options."""
    with _as_usage_error():
        given = {"name": name, "rules": list(map(dict, rules)), "date_order": date_order}
        checked = Naming.model_validate(given)
    return checked if checked.has_templates else None


@contextmanager
def _as_usage_error() -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        first = error.errors()[0]
        place, cause = list(first["loc"]), first.get("ctx", {}).get("error")
        if place[:1] == ["rules"] and len(place) > 1:
            place[:2] = [f"rule {int(place[1]) + 1}"]
        place += [cause.key] if isinstance(cause, spelling.BadKeyError) else []
        message = first["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        raise UsageError(": ".join([*map(str, place), message])) from None


def _check_text(work: Work) -> None:
    """Refuse to cut or name by text where there is none, and mention pages that lack it."""
    request = work.request
    by_name = request.naming is not None and request.naming.needs_text
    if request.ocr or not (request.rules.need_text or by_name):
        return
    unread = [n for n, each in work.findings.items() if each.lacks_ocr and n in work.texts]
    if unread and not any(each.text for each in work.texts.values()):
        raise ScanError("The pages have no text to cut or name them by.", "Add --ocr.")
    if unread:
        work.notes.append(f"without OCR, the text of {pages_in_words(sorted(unread))} was not read")


def ocr_for(ocr: bool | Mapping[str, Any], cores: int, settings: Settings) -> Ocr | None:
    """Return the request for OCR, once OCRmyPDF has checked its options and its programs."""
    if ocr is False or ocr is None:
        return None
    options = ocr if isinstance(ocr, Mapping) else {}
    if "sidecar" in options:
        raise UsageError("`sidecar` names one file, but a stack has several documents")
    asked = Ocr(options, cores, options.get("max_image_mpixels") or _OCR_MEGAPIXELS)
    with explaining_ocr(options_only=True):
        if unknown := options.keys() - known_ocr_options(plugins_of(options)):
            raise UsageError(f"OCRmyPDF has no option {min(unknown)}")
        check_ocr(asked, settings)
    return asked


def _check_files(files: tuple[Path, ...], folder: Path, settings: Settings, duplex: bool) -> None:
    if not files:
        raise UsageError("name at least one file")
    if duplex and len(files) != 2:
        raise UsageError(f"duplex takes two files, the fronts and the backs, and not {len(files)}")
    for file in files:
        check_source(file)
    check_folder(folder)
    if settings.report:
        check_report(settings.report, folder, *files, settings.profile)


def _deliver(work: Work, folder: Path) -> Report:
    """Copy the documents into the folder, under the names that the hot folder would give them."""
    plan, report = work.plan, work.report
    given = {number: named.name for number, named in work.names.items()}
    files = []
    for number, name in enumerate(result_names(work.request.files[0], plan, given), 1):
        below = Path(work.names.get(number, Named()).folder)
        files.append((work.documents[number], map(below.joinpath, variants(name))))
    paths = copy_to_free_names(folder, files)
    documents = (
        DocumentReport(path=path, pages=tuple(page.page for page in document.kept))
        for path, document in zip(paths, plan.delivered, strict=True)
    )
    doubts = (f"check page {doubt.page}: {doubt.reason}" for doubt in work.doubts)
    unseen = (
        f"check page {page.page}: it could not be looked at, and was kept as it is ({page.reason})"
        for page in report.pages
        if page.action == "error"
    )
    notes = (*report.notes, *doubts, *unseen)
    return Report(pages=report.pages, documents=tuple(documents), notes=notes)
