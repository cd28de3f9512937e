"""Those who share the daemon's folders: a scanner, and a program that empties the outbox."""

import ctypes
import hashlib
import io
import os
import re
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pikepdf

from tests.daemon import scans

SEPARATOR = "separator"


@cache
def _separator():
    return scans.stack(scans.barcode("PATCHT"))


def pdf(marks):
    """A page's mark is such as `d3p7`: page 7 that was ever scanned, of document 3."""
    typed = io.BytesIO(scans.typed(*(mark for mark in marks if mark != SEPARATOR)))
    with pikepdf.open(typed) as document, pikepdf.open(io.BytesIO(_separator())) as sheet:
        for index in (index for index, mark in enumerate(marks) if mark == SEPARATOR):
            document.pages.insert(index, sheet.pages[0])
        return scans.saved(document, static_id=True)


def marks_in(content):
    with suppress(pikepdf.PdfError), pikepdf.open(io.BytesIO(content)) as document:
        drawn = b" ".join(pikepdf.unparse_content_stream(_drawing(p)) for p in document.pages)
        return [mark.decode() for mark in re.findall(rb"d\d+p\d+", drawn)]
    return []


def _drawing(page):
    return pikepdf.parse_content_stream(page)


def document_of(mark):
    return mark.partition("p")[0]


@dataclass
class Written:
    path: Path
    marks: list[str]
    handle: io.FileIO
    at: float
    jammed: bool = False
    overwritten: bool = False
    watched: float = 0
    """Seconds for which a running daemon could have seen it as it is."""


class Scanner:
    """It keeps each file open, as a client of a share may."""

    def __init__(self, inbox, clock):
        self._inbox, self._clock = inbox, clock
        self.files, self.marks_by_hash, self._pages = [], {}, 0

    def new_marks(self, document, count):
        self._pages += count
        return [f"d{document}p{self._pages - back}" for back in reversed(range(count))]

    def at(self, name):
        """What it wrote last under this name, if that is still there."""
        path = self._inbox / name
        last = next((each for each in reversed(self.files) if each.path == path), None)
        return last if path.exists() else None

    def write(self, name, marks, *, replace=False, jam=False):
        path = self._inbox / name
        if there := self.at(name):
            there.overwritten = True
        if replace:
            path.unlink(missing_ok=True)
        self.files.append(Written(path, marks, path.open("wb", buffering=0), 0, jam))
        self._fill(self.files[-1])

    def grow(self, mark, *, reopen):
        if reopen:
            self.files[-1].handle.close()
            self.files[-1].handle = self.files[-1].path.open("wb", buffering=0)
        self.files[-1].marks.append(mark)
        self._fill(self.files[-1])

    def _fill(self, file):
        content = pdf(file.marks)
        content = content[: len(content) // 4] + file.marks[0].encode() if file.jammed else content
        self.marks_by_hash[hashlib.sha256(content).hexdigest()] = set(file.marks)
        os.pwrite(file.handle.fileno(), content, 0)
        file.at, file.watched = self._clock.time(), 0
        os.utime(file.handle.fileno(), (file.at, file.at))

    def close(self):
        for file in self.files:
            file.handle.close()


class Consumer:
    """It notes every file that appears in the outbox, and the pages that it has got hold of."""

    def __init__(self, outbox):
        self._outbox = outbox
        self.greedy = False
        self.deliveries, self.taken, self._open, self._read = [], set(), {}, []

    def files(self):
        found = (Path(parent, n) for parent, _, names in os.walk(self._outbox) for n in names)
        return sorted(found)

    def look(self):
        for path in self.files():
            with suppress(PermissionError):
                if path.name[0] != "." and path.stat().st_ino not in self._open:
                    file = self._open[path.stat().st_ino] = path.open("rb")  # It pins the inode.
                    self.deliveries.append((path.name, marks_in(file.read())))
                if self.greedy:
                    self.take(path)

    def take(self, path):
        """A hidden file is of no use to it."""
        marks = marks_in(path.read_bytes()) if path.name[0] != "." else []
        path.unlink()
        self.taken.update(marks)

    def read(self, path):
        """As paperless-ngx does, it will later delete whatever is at the path."""
        self.taken.update(marks_in(path.read_bytes()))
        self._read.append(path)

    def delete_what_was_read(self):
        while self._read:
            with suppress(OSError):
                self._read.pop().unlink()

    def close(self):
        for file in self._open.values():
            file.close()


@contextmanager
def bound_by_permissions():
    """Root gives up, for this thread, its right to pass over a folder's mode."""
    libc, header = ctypes.CDLL(None), (ctypes.c_uint32 * 2)(0x20080522, 0)
    rights = (ctypes.c_uint32 * 6)()
    assert libc.capget(header, rights) == 0
    before = rights[0]
    rights[0] &= ~0b110
    assert libc.capset(header, rights) == 0
    try:
        yield
    finally:
        rights[0] = before
        libc.capset(header, rights)
