"""File operations that survive a power cut and never overwrite."""

import ctypes
import errno
import hashlib
import os
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import BinaryIO

from deskew_vote_daemon.system.identity import open_regular

_CHUNK_BYTES = 1 << 20
_MANY_FILES = 16
_AT_FDCWD = -100
_AT_SYMLINK_FOLLOW = 0x400
_RENAME_NOREPLACE = 1
_UNSUPPORTED = {errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EPERM}
NO_ROOM = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}
_libc = ctypes.CDLL(None, use_errno=True)
_renameat2 = getattr(_libc, "renameat2", None)
_syncfs = getattr(_libc, "syncfs", None)
_look_then_rename = threading.Lock()


def copy(source: Path, target: Path, *, sync: bool = True) -> str:
    """Copy to a new file, whose mode follows the umask. Returns the SHA-256 of what was copied."""
    with open_regular(source) as reader, target.open("xb") as writer:
        digest = pour(reader, writer)
        if sync:
            os.fsync(writer.fileno())
    return digest


def pour(reader: BinaryIO, writer: BinaryIO) -> str:
    """Copy between open files. Returns the SHA-256 of what was copied."""
    digest = hashlib.sha256()
    while chunk := reader.read(_CHUNK_BYTES):
        digest.update(chunk)
        writer.write(chunk)
    writer.flush()
    return digest.hexdigest()


def open_unnamed(folder: Path) -> BinaryIO | None:
    """A new file in the folder that has no name yet, or None if the file system has no such."""
    if not hasattr(os, "O_TMPFILE") or not os.path.isdir("/proc/self/fd"):
        return None
    try:
        return open(os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666), "wb")
    except OSError as error:
        if error.errno in _UNSUPPORTED | {errno.EISDIR}:
            return None
        raise


def give_name(file: BinaryIO, target: Path) -> bool:
    """Link an unnamed file, or raise `FileExistsError`. False if it cannot be linked there."""
    source = b"/proc/self/fd/%d" % file.fileno()
    if _libc.linkat(_AT_FDCWD, source, _AT_FDCWD, bytes(target), _AT_SYMLINK_FOLLOW) == 0:
        return True
    code = ctypes.get_errno()
    if code in _UNSUPPORTED | {errno.EXDEV} and code != errno.EINVAL:
        return False
    raise OSError(code, os.strerror(code), str(target))


def sync_files(folder: Path, paths: Sequence[Path]) -> None:
    """Sync new files of one folder, and their names. For many, one call for the disk is quicker."""
    if len(paths) >= _MANY_FILES and _syncfs is not None:
        with paths[0].open("rb") as file:
            if _syncfs(file.fileno()) == 0:
                return
    for path in paths:
        with path.open("rb") as file:
            os.fsync(file.fileno())
    if paths:
        sync_folder(folder)


def write_new(target: Path, content: bytes) -> None:
    with target.open("xb") as writer:
        writer.write(content)
        writer.flush()
        os.fsync(writer.fileno())


def sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _UNSUPPORTED:  # Many shares cannot sync a folder, and need not.
            raise
    finally:
        os.close(descriptor)


def rename_new(source: Path, target: Path, done: Callable[[], None] = lambda: None) -> None:
    """Rename, or raise `FileExistsError`, in the safest way that the file system has.

    `done` is called the moment that the new name exists, before anything is synced.
    """
    if _rename_exclusively(source, target):
        done()
    elif not _link_then_unlink(source, target, done):
        with _look_then_rename:
            if os.path.lexists(target):
                raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), str(target))
            os.rename(source, target)
            done()
    sync_folder(target.parent)
    sync_folder(source.parent)


def _rename_exclusively(source: Path, target: Path) -> bool:
    """Local Linux file systems and SMB have this. NFS does not."""
    if _renameat2 is None:
        return False
    if _renameat2(_AT_FDCWD, bytes(source), _AT_FDCWD, bytes(target), _RENAME_NOREPLACE) == 0:
        return True
    code = ctypes.get_errno()
    if code in _UNSUPPORTED:
        return False
    raise OSError(code, os.strerror(code), str(target))


def _link_then_unlink(source: Path, target: Path, done: Callable[[], None]) -> bool:
    try:
        os.link(source, target)
    except OSError as error:
        if error.errno in _UNSUPPORTED | {errno.EACCES, errno.EMLINK}:
            return False
        raise
    done()
    sync_folder(target.parent)
    try:
        source.unlink(missing_ok=True)
    except PermissionError:
        os.unlink(target)  # Or else each new try would leave one more link.
        raise
    return True
