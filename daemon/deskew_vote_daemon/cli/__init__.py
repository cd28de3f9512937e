"""`deskew-vote-daemon`. Each command is imported when it is chosen, so `--help` loads nothing."""

import os
import signal
import sqlite3
import sys
from collections.abc import Sequence
from importlib import import_module

from deskew_vote_daemon.cli.parser import build_parser
from deskew_vote_daemon.system.errors import StartupError, describe
from deskew_vote_daemon.system.logs import redact
from deskew_vote_daemon.system.text import printable

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    try:
        code: int = import_module(f"{__name__}.{arguments.command}").run(arguments)
        sys.stdout.flush()
    except StartupError as error:
        return _refuse(str(error))
    except sqlite3.Error as error:
        return _refuse(f"the ledger cannot be used: {describe(error)}")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except OSError as error:
        return _refuse(describe(error))
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return code


def _refuse(message: str) -> int:
    print(f"deskew-vote-daemon: error: {printable(redact(message))}", file=sys.stderr)
    return 2
