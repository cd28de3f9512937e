"""Whose fault it is decides what happens next, so each kind has its own exception."""

import os

from deskew_vote_daemon.system.text import printable

LONGEST_WAIT = 60.0
"""Seconds. After a repair, nobody should stand by the folder for longer than this."""


class StartupError(Exception):
    """A command cannot begin. The message names the cause, and the cure if there is one."""


class DocumentError(Exception):
    """The document is at fault: it fails, and the queue goes on."""

    def __init__(self, cause: str, cure: str) -> None:
        super().__init__(cause)
        self.cause = cause
        self.cure = cure


class SurroundingsError(Exception):
    """A disk, a folder or a program is at fault: the document waits and is tried again."""


class RefusedError(Exception):
    """A person's request cannot be met. The message is meant for that person."""


class InvalidError(RefusedError):
    """The request makes no sense, whenever it is made."""


class ConflictError(RefusedError):
    """Someone else has changed the same scan in the meantime."""


def describe(error: BaseException) -> str:
    """One printable line for a person, with neither an error number nor a traceback."""
    if isinstance(error, OSError) and error.strerror:
        path = error.filename2 or error.filename
        where = f": {os.fsdecode(path)}" if isinstance(path, str | bytes | os.PathLike) else ""
        return printable(error.strerror + where)
    return printable(" ".join(str(error).split()) or type(error).__name__)


def backoff(failures: int) -> float:
    """Seconds to wait: 1, 2, 4, ... after the first, second, third, ... fault in a row."""
    return min(LONGEST_WAIT, 2.0 ** min(failures - 1, 16))
