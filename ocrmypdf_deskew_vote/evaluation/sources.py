"""The pages in a user's PDFs, images and folders."""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from ocrmypdf_deskew_vote.formats.images import open_image
from ocrmypdf_deskew_vote.formats.kinds import ENDINGS, is_pdf
from ocrmypdf_deskew_vote.model.errors import DeskewError, UsageError
from ocrmypdf_deskew_vote.pdf import opening
from ocrmypdf_deskew_vote.pdf.survey.render import render_pages
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey, to_grey

SUFFIXES_OF_SANE = (".pbm", ".pgm", ".ppm", ".pnm")
"""The endings of SANE's scans, also taken from a folder. A named file is judged by its content."""


def find_files(paths: Sequence[Path]) -> list[Path]:
    """The named files, and the pages that lie directly in the named folders."""
    return list(dict.fromkeys(file for path in paths for file in _files_in(path)))


def count_pages(file: Path) -> int:
    if is_pdf(file):
        return opening.count_pages(file)
    with open_image(file) as image:
        return image.pages


def read_pages(file: Path) -> Iterator[Grey]:
    if is_pdf(file):
        yield from render_pages(file)
    else:
        with open_image(file) as image:
            yield from (to_grey(frame.image) for frame in image.frames())


def read_page(file: Path, number: int) -> Grey:
    """Read one page of a file. Pages count from 1."""
    if number > (count := count_pages(file)):
        raise UsageError(f"{file} has no page {number}; its last is {count}")
    return next(islice(read_pages(file), number - 1, None))


def _files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = [
        file
        for file in sorted(path.iterdir())
        if file.suffix.lower() in ENDINGS + SUFFIXES_OF_SANE
        and file.is_file()
        and not file.name.startswith(".")
    ]
    if not files:
        raise DeskewError(f"{path} holds no PDFs or images")
    return files
