"""Does another program still hold this file?"""

import errno
import fcntl
import signal
import sys
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

_HELD = {errno.EAGAIN, errno.EACCES}
_LOCAL_TYPES = {"btrfs", "ext2", "ext3", "ext4", "f2fs", "overlay", "tmpfs", "xfs", "zfs"}


def is_locked(file: BinaryIO) -> bool:
    """Tries both kinds of lock, which do not see each other."""
    for lock in (fcntl.flock, fcntl.lockf):
        try:
            lock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            lock(file, fcntl.LOCK_UN)
        except OSError as error:
            if error.errno in _HELD:
                return True
    return False


def is_open_for_writing(file: BinaryIO) -> bool:
    """Linux refuses a read lease on a file that anyone has open for writing.

    A share refuses leases for reasons of its own, so there the answer is always no. It is no as
    well for another user's file, unless the daemon has CAP_LEASE. So this only saves work:
    `intake.late_changes` is what keeps a document whole.
    """
    if sys.platform != "linux" or not _is_local(file):
        return False
    try:
        # A writer that comes while we hold the lease sends a signal, by default a fatal one.
        fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
        fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    except OSError as error:
        return error.errno == errno.EAGAIN
    return False


def _is_local(file: BinaryIO) -> bool:
    """By the mount's id. On btrfs, a file's device number is not that of its mount."""
    with suppress(OSError):
        about = Path(f"/proc/self/fdinfo/{file.fileno()}").read_text()
        mount = about.partition("mnt_id:")[2].split()[:1]
        for line in Path("/proc/self/mountinfo").read_text(errors="replace").splitlines():
            if line.split()[:1] == mount:
                return line.partition(" - ")[2].split()[0] in _LOCAL_TYPES
    return False
