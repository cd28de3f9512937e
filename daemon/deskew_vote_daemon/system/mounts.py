"""Which mount a folder lies on."""

import os
import re
from pathlib import Path

_MOUNT_TABLE = Path("/proc/self/mountinfo")


def mount_of(folder: Path) -> Path:
    """The mount point above the folder, or above what it links to. The folder need not exist."""
    real = Path(os.path.realpath(folder))
    listed = _listed()
    return next(each for each in (real, *real.parents) if each in listed or os.path.ismount(each))


def is_mounted(point: Path) -> bool:
    return os.path.ismount(point) or point in _listed()


def broken_link_above(path: Path) -> Path | None:
    """A folder on the way to the path that is a link to nothing, as to a share that is absent."""
    return next((each for each in path.parents if each.is_symlink() and not each.exists()), None)


def _listed() -> set[Path]:
    """Only the kernel's table shows a bind mount within one file system."""
    try:
        lines = _MOUNT_TABLE.read_bytes().splitlines()
    except OSError:
        return set()
    points = (re.sub(rb"\\([0-7]{3})", _unescaped, line.split(b" ")[4]) for line in lines)
    return {Path(os.fsdecode(point)) for point in points}


def _unescaped(octal: re.Match[bytes]) -> bytes:
    return bytes([int(octal[1], 8)])
