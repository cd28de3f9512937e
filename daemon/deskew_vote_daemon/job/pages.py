"""Taking pages from one PDF to another. No stream is decoded."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

import pikepdf
from pikepdf import Name, Pdf

from deskew_vote_daemon.job.messages import Earlier
from deskew_vote_daemon.system.durable import copy
from ocrmypdf_deskew_vote.stack.plan import PlannedPage

Finished = Mapping[PlannedPage, tuple[Path, int]]
"""For a page that needs no OCR again, the earlier result that holds it, and its index there."""
_LOOK = ("/Contents", "/Resources", "/Group", "/Rotate", "/UserUnit")
_BOXES = ("/MediaBox", "/CropBox", "/BleedBox", "/TrimBox", "/ArtBox")
_ABOUT_THE_FILE = ("/Metadata", "/OutputIntents", "/Lang")
"""What makes a file PDF/A, or says how it was made."""


def finished_pages(results: Iterable[Earlier], wanted: set[PlannedPage], scratch: Path) -> Finished:
    """A page with annotations is done again: they belong to the form and links of their file."""
    finished: dict[PlannedPage, tuple[Path, int]] = {}
    for number, result in enumerate(each for each in results if wanted & set(each.pages)):
        path = scratch / f"earlier-{number}.pdf"
        with suppress(OSError):
            if copy(result.path, path, sync=False) == result.sha256:
                with pikepdf.open(path) as pdf:
                    plain = [not page.obj.get(Name.Annots) for page in pdf.pages]
                finished |= {p: (path, at) for at, p in enumerate(result.pages) if plain[at]}
    return finished


def select(
    scan: Path, pages: Sequence[PlannedPage], finished: Finished, target: Path, *, alone: bool
) -> None:
    """Write these pages of the scan. A document that is `alone` keeps its bookmarks and form."""
    with ExitStack() as files:
        source = files.enter_context(pikepdf.open(scan))
        everything = list(source.pages)
        chosen = [everything[page.page - 1] for page in pages]
        pdf = source if alone else files.enter_context(_like(source, ("/Lang",)))
        if alone:
            _empty(source, everything, {page.page for page in pages})
        pdf.pages.extend(chosen)
        opened: dict[Path, Pdf] = {}
        for page, planned in zip(list(pdf.pages), pages, strict=True):
            if planned in finished:
                path, index = finished[planned]
                opened[path] = opened.get(path) or files.enter_context(pikepdf.open(path))
                _take_look(pdf, page, opened[path].pages[index])
        if opened and all(page in finished for page in pages):  # OCRmyPDF will not see this file.
            _copy_about(next(iter(opened.values())), pdf, _ABOUT_THE_FILE)
        pdf.remove_unreferenced_resources()  # Some copiers list every image on every page.
        _save(pdf, target)


def split(source: Path, parts: Mapping[Path, int]) -> None:
    """Write each part with so many of the next pages."""
    with pikepdf.open(source) as whole:
        pages = iter(list(whole.pages))
        for target, count in parts.items():
            with _like(whole, _ABOUT_THE_FILE) as pdf:
                pdf.pages.extend([next(pages) for _ in range(count)])
                _save(pdf, target, whole.pdf_version)


def count(path: Path) -> int:
    with pikepdf.open(path) as pdf:
        return len(pdf.pages)


def _empty(pdf: Pdf, pages: list[pikepdf.Page], kept: set[int]) -> None:
    """A bookmark may still point to a page that is left out, and must not keep its content."""
    for number, page in reversed(list(enumerate(pages, 1))):
        del pdf.pages[number - 1]
        for key in () if number in kept else ("/Contents", "/Resources", "/Annots", "/Thumb"):
            if key in page.obj:
                del page.obj[key]
    if len(kept) < len(pages) and Name.PageLabels in pdf.Root:
        del pdf.Root.PageLabels


def _take_look(pdf: Pdf, page: pikepdf.Page, model: pikepdf.Page) -> None:
    """The page stays the same object, so that bookmarks still find it."""
    pdf.pages.append(model)
    twin = pdf.pages[-1].obj
    for key in (*_LOOK, *_BOXES):
        if key in twin:
            page.obj[key] = twin[key]
        elif key in page.obj:
            del page.obj[key]
    del pdf.pages[-1]


def _like(model: Pdf, keys: Iterable[str]) -> Pdf:
    pdf = pikepdf.new()
    _copy_about(model, pdf, keys)
    return pdf


def _copy_about(model: Pdf, pdf: Pdf, keys: Iterable[str]) -> None:
    about = {key: model.Root[key] for key in keys if key in model.Root}
    copied = pdf.copy_foreign(model.make_indirect(pikepdf.Dictionary(about)))
    for key in about:
        pdf.Root[key] = copied[key]
    if isinstance(info := model.trailer.get(Name.Info), pikepdf.Dictionary):
        pdf.trailer.Info = pdf.copy_foreign(model.make_indirect(info))


def _save(pdf: Pdf, target: Path, version: str = "") -> None:
    pdf.save(
        target,
        min_version=version,
        compress_streams=False,
        stream_decode_level=pikepdf.StreamDecodeLevel.none,
        fix_metadata_version=False,
    )
