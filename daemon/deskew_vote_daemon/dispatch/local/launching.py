"""Starting the host's process. This file imports little, so that it can be done first of all."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, Pipe
from typing import NamedTuple

_ONE_THREAD = dict.fromkeys(
    ("OMP_THREAD_LIMIT", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"), "1"
)
"""A page gets one core, so no library may start threads of its own."""


class Launched(NamedTuple):
    process: "subprocess.Popen[bytes]"
    line: Connection


_ahead: list[Launched] = []


@contextmanager
def host_ahead() -> Iterator[None]:
    """Start a host for the next `launch`. It loads its libraries while the daemon loads its own."""
    with suppress(OSError):  # `launch` will meet the same error, and report it.
        _ahead.append(launch())
    try:
        yield
    finally:
        while _ahead:
            process, line = _ahead.pop()
            process.kill()
            process.wait()
            line.close()


def launch() -> Launched:
    with suppress(IndexError):
        return _ahead.pop()
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("DESKEW_VOTE_")}
    ours, theirs = Pipe()
    with theirs:
        process = subprocess.Popen(
            # -P: the current folder may be an inbox, where anyone could drop a module.
            [sys.executable, "-P", "-m", f"{__package__}.host"],
            stdin=theirs.fileno(),
            stdout=subprocess.DEVNULL,
            env=inherited | _ONE_THREAD | {"PATH": _searchable_path()},
            start_new_session=True,  # Ctrl-C is for the daemon, which decides what jobs do.
        )
    return Launched(process, ours)


def _searchable_path() -> str:
    """Without folders that are closed to this user, as `su` may leave them in.

    With one of those, an optional program that is absent is "denied", and OCRmyPDF gives up.
    """
    folders = []
    for folder in os.get_exec_path():
        try:
            os.stat(os.path.join(folder, "."))
        except OSError as error:
            if isinstance(error, PermissionError):
                continue
        folders.append(folder)
    return os.pathsep.join(folders)
