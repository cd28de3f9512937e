"""The text file beside a failed document."""

import os
from pathlib import Path

from deskew_vote_daemon.system import durable, naming
from deskew_vote_daemon.system.text import printable

_LAST_LINE = "To try again, move the file back into the inbox, or run: deskew-vote-daemon retry\n"


def path_for(document: Path) -> Path:
    return document.with_name(naming.fit(document.name, ".txt"))


def free_path(folder: Path, name: str) -> Path:
    """A name that is free for the document and for its note."""
    paths = (folder / each for each in naming.variants(name, room=len(".txt")))
    return next(path for path in paths if not any(map(os.path.lexists, (path, path_for(path)))))


def write(document: Path, cause: str, cure: str) -> None:
    text = (
        f"{printable(document.name)} could not be processed. It is unchanged.\n\n"
        f"Cause: {cause}\n\nCure: {cure}\n\n{_LAST_LINE}"
    )
    note = path_for(document)
    note.unlink(missing_ok=True)  # The name was free, so this is ours, cut short by a crash.
    durable.write_new(note, text.encode())
    durable.sync_folder(note.parent)


def forget_orphan(document: Path) -> None:
    """Remove our note if its document has gone."""
    note = path_for(document)
    orphaned = note.is_file() and not os.path.lexists(document)
    if orphaned and note.read_bytes().endswith(_LAST_LINE.encode()):
        note.unlink()
