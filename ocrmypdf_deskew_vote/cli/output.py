"""Putting a user's text on a terminal."""

import logging
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ocrmypdf_deskew_vote.model.report import PageReport, Report
from ocrmypdf_deskew_vote.model.text import pages_in_words, printable


def complain(error: Exception) -> None:
    if isinstance(error, OSError) and error.filename:
        message = f"{error.filename}: {error.strerror}"
    else:
        message = str(error)
    print(f"deskew-vote: {printable(message)}", file=sys.stderr)


class _Warnings(logging.Handler):
    """Prints each of our own warnings once. Those of decoders are said better by our errors."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if record.name.startswith("ocrmypdf_deskew_vote") and message not in self._said:
            self._said.add(message)
            print(f"deskew-vote: {printable(message)}", file=sys.stderr)


@contextmanager
def printing_warnings() -> Iterator[None]:
    logging.root.addHandler(handler := _Warnings())
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module=r"PIL\.|pikepdf")
            yield
    finally:
        logging.root.removeHandler(handler)


class PageTable:
    """Prints a row for each page as each file is done. Rows are not wrapped, so `grep` works."""

    def __init__(self, files: Iterable[Path]) -> None:
        self._width = max(len(printable(name)) for name in ("file", *files))
        self._head = f"{'file':{self._width}}  page     skew  confidence  action\n"

    def print(self, file: Path, report: Report) -> None:
        head, self._head = self._head, ""
        name = f"{printable(file):{self._width}}"
        rows = [f"{name}  {_row(page)}" for page in report.pages]
        rows += [f"{name}  note: {printable(note)}" for note in report.notes]
        print(head + "\n".join(rows), flush=True)


def print_documents(report: Report) -> None:
    for document in report.documents:
        print(f"wrote {printable(document.path)}: {pages_in_words(document.pages)}", flush=True)


def _row(page: PageReport) -> str:
    measured = page.action in ("turned", "straight", "unsure")
    skew = f"{page.angle:+z.2f}°" if measured else "-"
    confidence = "given" if page.manual else f"{page.confidence:.2f}" if measured else "-"
    reason = f" ({printable(page.reason)})" if page.reason else ""
    done = f"{page.action}{reason}{_rotation(page)}"
    neighbours = f"; {page.neighbours}" if page.neighbours else ""
    return f"{page.page:4}  {skew:>7}  {confidence:>10}  {done}{neighbours}"


def _rotation(page: PageReport) -> str:
    if page.rotation:
        return f", rotated {page.rotation}° clockwise"
    return f", not rotated ({printable(page.rotation_doubt)})" if page.rotation_doubt else ""
