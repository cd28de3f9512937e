"""The step that finds the pages which an earlier result holds, turned and with their text."""

import hashlib
import shutil
from contextlib import suppress

import pikepdf

from ocrmypdf_deskew_vote.pdf.opening import open_pdf
from ocrmypdf_deskew_vote.pdf.turn.destinations import DestinationMover
from ocrmypdf_deskew_vote.pipeline.work import Original, Work


def reuse(work: Work) -> None:
    """Fill `finished`, from those earlier results that are still as they were delivered.

    A page with annotations is done again, because they belong to the form and links of their file.
    So is a page with a spot that a bookmark leads to, because only turning it moves that spot.
    """
    request = work.request
    if request.ocr and request.ocr.options.get("pages"):
        return  # Which pages have text then depends on their places, which an edit changes.
    wanted = {page for document in work.to_make().values() for page in document}
    for number, result in enumerate(each for each in request.earlier if wanted & set(each.pages)):
        path = work.scratch / f"earlier-{number}.pdf"
        with suppress(OSError), shutil.copyfile(result.path, path).open("rb") as copy:
            if hashlib.file_digest(copy, "sha256").hexdigest() == result.sha256:
                with pikepdf.open(copy) as pdf:
                    plain = [not page.obj.get(pikepdf.Name.Annots) for page in pdf.pages]
                work.finished |= {p: (path, at) for at, p in enumerate(result.pages) if plain[at]}
    if work.finished:
        targets = {number for each in work.originals for number in _with_spots(each)}
        work.finished = {p: at for p, at in work.finished.items() if p.page not in targets}


def _with_spots(original: Original) -> list[int]:
    with open_pdf(original.path) as pdf:
        mover, pages = DestinationMover(pdf), zip(original.numbers, pdf.pages, strict=True)
        return [number for number, page in pages if mover.would_move(page)]
