"""Taking pages from one PDF to another. No stream is decoded."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

import pikepdf
from pikepdf import Name, Pdf

from ocrmypdf_deskew_vote.pdf.opening import save_pdf

_LOOK = ("/Contents", "/Resources", "/Group", "/Rotate", "/UserUnit")
_BOXES = ("/MediaBox", "/CropBox", "/BleedBox", "/TrimBox", "/ArtBox")
_ABOUT_THE_FILE = ("/Metadata", "/OutputIntents", "/Lang")
"""What makes a file PDF/A, or says how it was made."""


@dataclass(frozen=True)
class Source:
    path: Path


@dataclass(frozen=True)
class Part:
    target: Path
    pages: tuple[int, ...]
    finished: Mapping[int, tuple[Path, int]] = field(default_factory=dict)
    """For a page that needs no OCR again, the earlier result that holds it, and its index there."""
    alone: bool = False
    """Whether it is the only document, which keeps the bookmarks and the form."""


def assemble(sources: Sequence[Source], parts: Sequence[Part]) -> None:
    scan, files = sources[0].path, [str(source.path) for source in sources]
    if len(sources) > 1:
        scan = parts[0].target.with_name("merged.pdf")
        as_they_are = ["--stream-data=preserve", "--decrypt", "--keep-files-open=n", "--no-warn"]
        pikepdf.Job(["qpdf", files[0], *as_they_are, "--pages", *files, "--", str(scan)]).run()
    for part in parts:
        _select(scan, part)


def _select(scan: Path, part: Part) -> None:
    with ExitStack() as files:
        source = files.enter_context(pikepdf.open(files.enter_context(scan.open("rb"))))
        everything = list(source.pages)
        chosen = [everything[number - 1] for number in part.pages]
        pdf = source if part.alone else files.enter_context(_like(source, ("/Lang",)))
        if part.alone:
            _empty(source, everything, set(part.pages))
        pdf.pages.extend(chosen)
        opened: dict[Path, Pdf] = {}
        for page, number in zip(list(pdf.pages), part.pages, strict=True):
            if number in part.finished:
                path, index = part.finished[number]
                opened[path] = opened.get(path) or files.enter_context(pikepdf.open(path))
                _take_look(pdf, page, opened[path].pages[index])
        if len(part.finished) == len(part.pages):  # OCRmyPDF will not see this file.
            _copy_about(next(iter(opened.values())), pdf, _ABOUT_THE_FILE)
        pdf.remove_unreferenced_resources()  # Some copiers list every image on every page.
        (save_pdf if pdf.is_encrypted else _save)(pdf, part.target)


def split(source: Path, parts: Sequence[Part]) -> None:
    with source.open("rb") as file, pikepdf.open(file) as whole:
        pages = list(whole.pages)
        for part in parts:
            with _like(whole, _ABOUT_THE_FILE) as pdf:
                pdf.pages.extend([pages[number - 1] for number in part.pages])
                _save(pdf, part.target, whole.pdf_version)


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
