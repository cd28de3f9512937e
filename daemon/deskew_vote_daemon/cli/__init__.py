"""`deskew-vote-daemon`. Each command is imported when it is chosen, so `--help` loads nothing."""

import os
import signal
import sqlite3
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from importlib import import_module

from deskew_vote_daemon.cli.parser import build_parser
from deskew_vote_daemon.system.errors import StartupError, describe
from deskew_vote_daemon.system.logs import redact
from deskew_vote_daemon.system.text import printable

__all__ = ["main"]

_PORTABLE_COMMANDS = {"separator"}
_NEEDS_LINUX = "the hot folder needs Linux, WSL or the container; deskew-vote and the plugin do not"
"""Windows has no `fork` or `fcntl`. On macOS, forking a loaded process is unsafe, and `fsync` does
not reach the disk."""
_SIGPIPE = 13
"""Windows has no name for it."""


def main(argv: Sequence[str] | None = None) -> int:
    try:
        arguments = build_parser().parse_args(argv)
        if sys.platform != "linux" and arguments.command not in _PORTABLE_COMMANDS:
            raise StartupError(_NEEDS_LINUX)
        with ExitStack() as running:
            if arguments.command == "watch":
                from deskew_vote_daemon.dispatch.local.launching import host_ahead

                running.enter_context(host_ahead())
            module = "try_file" if arguments.command == "try" else arguments.command
            code: int = import_module(f"{__name__}.{module}").run(arguments)
        sys.stdout.flush()
    except StartupError as error:
        return _refuse(str(error))
    except sqlite3.Error as error:
        return _refuse(f"the ledger cannot be used: {describe(error)}")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + _SIGPIPE
    except OSError as error:
        return _refuse(describe(error))
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return code


def _refuse(message: str) -> int:
    print(f"deskew-vote-daemon: error: {printable(redact(message))}", file=sys.stderr)
    return 2
