"""The text of a result's pages, which a job leaves beside its PDFs for the index.

It does not travel in the outcome, so that neither the broker nor the scan's row ever holds it.
"""

from collections.abc import Iterator, Mapping
from contextlib import closing, suppress
from pathlib import Path
from typing import BinaryIO

from pydantic import TypeAdapter, ValidationError

from deskew_vote_daemon.job.messages import text_file
from deskew_vote_daemon.system import durable
from deskew_vote_daemon.system.identity import open_regular

MOST_LETTERS = 2_000_000
"""The index has no more of one result. That is about 700 pages of a book."""
PAGES = TypeAdapter(list[str])
_TEXTS = TypeAdapter(dict[int, list[str]])
_HYPHENS = str.maketrans({"\x02": "-\n", "\ufffe": "-\n"})
"""pdfium gives one of these for a hyphen at the end of a line, and no line break after it."""


def read_pages(pdf: BinaryIO | Path) -> list[str]:
    """Return the text of each page. Only a child process may call this, as pdfium may crash."""
    pages, room = [], MOST_LETTERS
    for text in _pages(pdf):
        pages.append(text[:room])
        if (room := room - len(text)) <= 0:
            break
    return pages


def leave_texts(folder: Path, token: str, files: Mapping[int, Path]) -> None:
    """Write the text of each PDF, by its number."""
    texts = {number: read_pages(file) for number, file in files.items() if number}
    durable.write_new(text_file(folder, token), _TEXTS.dump_json(texts))


def left_texts(folder: Path, token: str) -> dict[int, list[str]]:
    """Return what a job has left. A job of an earlier release has left nothing."""
    try:
        with open_regular(text_file(folder, token)) as file:
            return _TEXTS.validate_json(file.read())
    except (FileNotFoundError, ValidationError):
        return {}


def _pages(pdf: BinaryIO | Path) -> Iterator[str]:
    import pypdfium2  # The daemon's own process has no use for it.

    with suppress(pypdfium2.PdfiumError), closing(pypdfium2.PdfDocument(pdf)) as document:
        for index in range(len(document)):
            text = ""
            with suppress(pypdfium2.PdfiumError), closing(document[index]) as page:
                text = page.get_textpage().get_text_range(errors="ignore")
            lines = (" ".join(line.split()) for line in text.translate(_HYPHENS).splitlines())
            yield "\n".join(filter(None, lines))
