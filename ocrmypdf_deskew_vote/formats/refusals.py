"""Why a file cannot be read, in words for a person."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ocrmypdf_deskew_vote.model.errors import DeskewError, ScanError

SCAN_AGAIN = "Scan it again, or open it and save it as a new PDF."
_OTHER_KINDS = {
    b"PK\x03\x04": "a ZIP archive or an office document, such as Word's",
    b"\xd0\xcf\x11\xe0": "an older Microsoft Office document",
    b"{\\rtf": "an RTF document",
    b"<": "a web page or XML",
    b"%!PS": "PostScript",
    b"AT&TFORM": "a DjVu document",
    b"\xff\x0a": "a JPEG XL image",
    b"\0\0\0\x0cJXL ": "a JPEG XL image",
}
_BAD_OFFSET = (errno.EINVAL, errno.EOVERFLOW)
"""The errors that the system gives a decoder that seeks where a damaged file points."""


def empty() -> ScanError:
    return ScanError("The file is empty.", "Scan it again: nothing was ever written to it.")


def incomplete() -> ScanError:
    return ScanError(
        "The file is incomplete or damaged: it stops before its end.", "Scan or copy it again."
    )


def corrupt(reason: str) -> ScanError:
    return ScanError(f"The file is corrupt: {reason}.", SCAN_AGAIN)


def partly_missing(page: int) -> ScanError:
    return ScanError(
        f"The file is incomplete or corrupt: a part of page {page} is missing.",
        "Scan or copy it again.",
    )


def other_kind(head: bytes) -> ScanError:
    head = head.removeprefix(b"\xef\xbb\xbf").lstrip()
    other = next((name for mark, name in _OTHER_KINDS.items() if head.startswith(mark)), None)
    return ScanError(
        "The file is not a PDF and not an image of a known kind, whatever its name says: "
        + (f"it looks like {other}." if other else "it is corrupt, or of another kind."),
        "Open it with the program that made it, and export or print it as a PDF.",
    )


@contextmanager
def blaming(refusal: ScanError) -> Iterator[None]:
    """Turn whatever a decoder raises on damaged data into `refusal`. System errors pass as such."""
    try:
        yield
    except (DeskewError, MemoryError, ImportError):
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.errno and error.errno not in _BAD_OFFSET:
            raise
        raise refusal from error


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put `path` before a `ScanError`'s cause, for callers that do not name the file themselves."""
    try:
        yield
    except ScanError as error:
        raise ScanError(f"{path}: {error.cause}", error.cure) from error.__cause__
