"""Is this still the same file?"""

import hashlib
import os
import stat
from io import BufferedReader
from pathlib import Path
from typing import NamedTuple, Self


class Fingerprint(NamedTuple):
    """What `stat` knows. Any write changes it, even one that puts the old time back."""

    size: int
    mtime_ns: int
    inode: int
    ctime_ns: int

    @classmethod
    def of(cls, status: os.stat_result) -> Self:
        return cls(status.st_size, status.st_mtime_ns, status.st_ino, status.st_ctime_ns)

    @classmethod
    def parse(cls, text: str) -> Self:
        return cls(*map(int, text.split()))

    def __str__(self) -> str:
        return " ".join(map(str, self))

    def looks_like(self, other: "Fingerprint | None") -> bool:
        """Compares only what survives a move, a `chmod` and mounting a share anew."""
        return other is not None and (self.size, self.mtime_ns) == (other.size, other.mtime_ns)


def fingerprint(path: Path) -> Fingerprint | None:
    """None unless a regular file is there."""
    try:
        status = path.lstat()
    except (FileNotFoundError, NotADirectoryError):
        return None
    return Fingerprint.of(status) if stat.S_ISREG(status.st_mode) else None


def open_regular(path: Path) -> BufferedReader:
    """Open for reading. A link or a pipe that has taken the file's place counts as no file."""
    if fingerprint(path) is None:
        raise FileNotFoundError(2, "No such file", str(path))
    return open(os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK), "rb")


def sha256(path: Path) -> str | None:
    """None unless a regular file is there."""
    try:
        with open_regular(path) as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except FileNotFoundError:
        return None
