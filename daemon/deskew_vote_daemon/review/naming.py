"""The names that a person types, and which of them are a choice."""

from collections.abc import Iterable, Sequence

from deskew_vote_daemon.review.edits import DocumentEdit
from deskew_vote_daemon.review.views import ScanDocument
from deskew_vote_daemon.system.errors import InvalidError
from deskew_vote_daemon.system.text import printable
from ocrmypdf_deskew_vote.stack.names import as_name

_MOST_BYTES = 240
"""A file name may have 255, and needs room for `.pdf` and a number."""


def checked_name(typed: str) -> str:
    """Return the name without `.pdf`, and with `_` for each sign that a share would refuse."""
    name = _stem(typed)
    if printable(name) != name:
        raise InvalidError("A name is one line of text, without control characters.")
    if "/" in name or "\\" in name:
        raise InvalidError(f"The name “{name}” has a slash, which a file name cannot have.")
    if name.startswith("."):
        raise InvalidError(f"The name “{name}” begins with a dot, which would hide the file.")
    safe = as_name(" ".join(name.split()))
    if not safe:
        raise InvalidError("Type a name with a letter or a digit in it.")
    if len(safe.encode()) > _MOST_BYTES:
        raise InvalidError(f"That name is too long. A name may have {_MOST_BYTES} bytes at most.")
    return safe


def names_after(
    edits: Sequence[DocumentEdit],
    followed: Sequence[str],
    shown: Iterable[tuple[ScanDocument, str]],
    usual: Iterable[str],
) -> list[str]:
    """Return the chosen name of each edited document that has pages, or nothing.

    `followed` are the names that have gone with the pages. `shown` pairs each document before the
    edit with its chosen name, and `usual` are the names that the daemon gave. A client may send
    back what it has read, so a name that it was shown is no new choice.
    """
    known = {printable(name): "" for name in usual}
    for document, chosen in (pair for pair in shown if pair[0].name):
        known |= {document.name: chosen} | ({_stem(document.name): chosen} if chosen else {})
    names = []
    for edit, name in zip((each for each in edits if each.pages), followed, strict=True):
        if edit.name is None:
            names.append(name)
        elif edit.name in known:
            names.append(known[edit.name] or name)
        else:
            names.append(checked_name(edit.name) if edit.name.strip() else "")
    return names


def _stem(name: str) -> str:
    name = name.strip()
    return name[:-4].rstrip() if name.lower().endswith(".pdf") else name
