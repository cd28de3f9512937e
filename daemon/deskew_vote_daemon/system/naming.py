"""Free names that the file system will take."""

import errno
import os
import re
from pathlib import Path, PurePath

from deskew_vote_daemon.system.durable import sync_folder
from ocrmypdf_deskew_vote.stack.names import fit as fit
from ocrmypdf_deskew_vote.stack.names import variants as variants

_PORTABLE_NAME_BYTES = 140
"""Encrypted folders (eCryptfs, as on many a NAS) take no more."""
_NOT_PORTABLE = re.compile(r'[\x00-\x1f<>:"\\|?*\udc80-\udcff]|[. ]$')
_NAME_REFUSED = {errno.EINVAL, errno.EILSEQ, errno.ENAMETOOLONG}


def free_path(folder: Path, name: str) -> Path:
    return next(folder / each for each in variants(name) if is_free(folder / each))


def is_free(path: Path) -> bool:
    return not os.path.lexists(path)


def is_refused_name(error: OSError) -> bool:
    return error.errno in _NAME_REFUSED


def portable(name: str) -> str:
    """The nearest name that a Windows share takes too."""
    stem, extension = os.path.splitext(_NOT_PORTABLE.sub("_", name))
    return fit(stem, extension, _PORTABLE_NAME_BYTES - len(" (99999)"))


def make_folders(root: Path, below: PurePath) -> Path:
    """Make the folders below `root`, but never `root`: that may be a share that is not mounted."""
    for name in below.parts:
        try:
            root = _make_folder(root, name)
        except OSError as error:
            if not is_refused_name(error):
                raise
            root = _make_folder(root, portable(name))
    return root


def _make_folder(parent: Path, name: str) -> Path:
    """A name that a file has taken gets a suffix."""
    folders = (parent / each for each in variants(name))
    return make_exactly(next(each for each in folders if each.is_dir() or not each.exists()))


def make_exactly(folder: Path) -> Path:
    """Make a folder that cannot do with another name. A link that leads nowhere is waited for."""
    if folder.is_dir():
        return folder
    if folder.is_symlink():
        problem = f"{folder} is a link to {folder.readlink()}, which is not there; mount it"
        raise FileNotFoundError(errno.ENOENT, problem)
    if folder.exists():
        raise NotADirectoryError(errno.ENOTDIR, f"{folder} is a file; move it out of the way")
    folder.mkdir(exist_ok=True)
    sync_folder(folder.parent)
    return folder
