"""File operations that survive a power cut and never overwrite."""

import ctypes
import errno
import hashlib
import os
import threading
from pathlib import Path

from deskew_vote_daemon.system.identity import open_regular

_CHUNK_BYTES = 1 << 20
_AT_FDCWD = -100
_RENAME_NOREPLACE = 1
_UNSUPPORTED = {errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EPERM}
_renameat2 = getattr(ctypes.CDLL(None, use_errno=True), "renameat2", None)
_look_then_rename = threading.Lock()


def copy(source: Path, target: Path, *, sync: bool = True) -> str:
    """Copy to a new file, whose mode follows the umask. Returns the SHA-256 of what was copied."""
    digest = hashlib.sha256()
    with open_regular(source) as reader, target.open("xb") as writer:
        while chunk := reader.read(_CHUNK_BYTES):
            digest.update(chunk)
            writer.write(chunk)
        writer.flush()
        if sync:
            os.fsync(writer.fileno())
    return digest.hexdigest()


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


def rename_new(source: Path, target: Path) -> None:
    """Rename, or raise `FileExistsError`, in the safest way that the file system has."""
    if not (_rename_exclusively(source, target) or _link_then_unlink(source, target)):
        with _look_then_rename:
            if os.path.lexists(target):
                raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), str(target))
            os.rename(source, target)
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


def _link_then_unlink(source: Path, target: Path) -> bool:
    try:
        os.link(source, target)
    except OSError as error:
        if error.errno in _UNSUPPORTED | {errno.EACCES, errno.EMLINK}:
            return False
        raise
    sync_folder(target.parent)
    try:
        os.unlink(source)
    except PermissionError:
        os.unlink(target)  # Or else each new try would leave one more link.
        raise
    return True
