"""What is in an inbox."""

import os
from collections.abc import Callable, Iterator
from fnmatch import fnmatchcase
from pathlib import Path

from deskew_vote_daemon.config.model import DONE, DROPPED, FAILED
from deskew_vote_daemon.system.identity import Fingerprint
from ocrmypdf_deskew_vote.formats.kinds import ENDINGS

_HIDDEN = (".", "~$")
_TEMPORARY = (".part", ".partial", ".filepart", ".tmp", ".temp", ".crdownload", ".download", "~")
_HOUSEKEEPING = {
    *("thumbs.db", "ehthumbs.db", "desktop.ini", "$recycle.bin", "system volume information"),
    *("@eadir", "#recycle", "#snapshot", "@recycle", "@recently-snapshot"),
    *("__macosx", "lost+found", "network trash folder", "temporary items"),
}


def is_ignored(name: str, *, at_top: bool) -> bool:
    """For files and folders alike."""
    name = name.lower()
    return (
        name.startswith(_HIDDEN)
        or name.endswith(_TEMPORARY)
        or name in _HOUSEKEEPING
        or (at_top and name in (DONE, DROPPED, FAILED))
    )


def is_document(path: str) -> bool:
    return path.lower().endswith(ENDINGS)


def matches(path: str, patterns: tuple[str, ...]) -> bool:
    name = os.path.basename(path).lower()
    return not patterns or any(fnmatchcase(name, pattern.lower()) for pattern in patterns)


def scan(inbox: Path, trouble: Callable[[str, OSError], None]) -> Iterator[tuple[str, Fingerprint]]:
    """Each regular file that is not ignored, by its path below the inbox. Links are not followed.

    Raises `OSError` for the inbox itself; what cannot be read below it goes to `trouble`.
    """
    folders = [""]
    while folders:
        folder = folders.pop()
        try:
            with os.scandir(os.path.join(inbox, folder)) as entries:
                for entry in entries:
                    if is_ignored(entry.name, at_top=not folder):
                        continue
                    if entry.is_dir(follow_symlinks=False):
                        folders.append(f"{folder}{entry.name}/")
                    elif entry.is_file(follow_symlinks=False):
                        yield from _described(folder + entry.name, entry, trouble)
        except OSError as error:
            if not folder:
                raise
            if not isinstance(error, FileNotFoundError):
                trouble(folder, error)


def _described(
    path: str, entry: os.DirEntry[str], trouble: Callable[[str, OSError], None]
) -> Iterator[tuple[str, Fingerprint]]:
    try:
        status = entry.stat(follow_symlinks=False)
    except FileNotFoundError:
        return
    except OSError as error:
        trouble(path, error)
    else:
        yield path, Fingerprint.of(status)
