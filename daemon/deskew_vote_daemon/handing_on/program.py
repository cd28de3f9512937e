"""Running the program of `after` for one event."""

import os
import selectors
import signal
import subprocess
import time
from contextlib import suppress

from deskew_vote_daemon.config.receivers import Program
from deskew_vote_daemon.handing_on.limit import GLANCE_SECONDS, Limit, NotAcceptedError
from deskew_vote_daemon.system.errors import describe
from deskew_vote_daemon.system.logs import redact
from deskew_vote_daemon.system.text import printable

_NOT_INHERITED = ("DESKEW_VOTE_", "NOTIFY_SOCKET", "WATCHDOG_")
"""These variables hold the daemon's secrets, and its line to systemd."""
_PIPE_BYTES = 1 << 16
_KEPT_BYTES = 4096
_QUOTED_LETTERS = 300


def run(program: Program, body: bytes, limit: Limit) -> None:
    """Raise `NotAcceptedError` unless the program exits with 0. Its process group ends with it."""
    with selectors.DefaultSelector() as selector:
        process = _start(program, body)
        assert process.stdout is not None
        try:
            selector.register(process.stdout, selectors.EVENT_READ)
            output = _output_until_exit(process.pid, selector, limit)
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.stdout.close()
            with suppress(subprocess.TimeoutExpired):  # It may be stuck on a dead share.
                process.wait(1)
    if code := process.returncode:
        end = f"exited with {code}" if code > 0 else f"was ended by signal {-code}"
        raise NotAcceptedError(f"the program {end}{_last_words(output)}")


def _start(program: Program, body: bytes) -> "subprocess.Popen[bytes]":
    """The input is a file in memory, so nothing waits for a program that does not read it."""
    try:
        with open(os.memfd_create("event"), "w+b") as event:
            event.write(body + b"\n")
            event.seek(0)
            return subprocess.Popen(
                program.command,
                stdin=event,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                cwd=program.folder,
                env={k: v for k, v in os.environ.items() if not k.startswith(_NOT_INHERITED)},
                start_new_session=True,
            )
    except (OSError, ValueError) as error:
        is_there = os.path.isfile(program.command[0]) and os.access(program.command[0], os.X_OK)
        cure = "; check the #! in its first line" if is_there else ""
        raise NotAcceptedError(f"the program cannot be started: {describe(error)}{cure}") from None


def _output_until_exit(pid: int, selector: selectors.BaseSelector, limit: Limit) -> bytes:
    """Return the end of the output. The process is not reaped, so its id stays its group's."""
    output = b""
    while True:
        has_exited = os.waitid(os.P_PID, pid, os.WEXITED | os.WNOHANG | os.WNOWAIT) is not None
        ready = selector.select(0 if has_exited else GLANCE_SECONDS)
        chunk = os.read(ready[0][0].fd, _PIPE_BYTES) if ready else b""
        output = (output + chunk)[-_KEPT_BYTES:]
        if has_exited:
            return output
        limit.check("the program")
        if ready and not chunk:  # The program has closed its output, and may run on.
            time.sleep(GLANCE_SECONDS / 10)


def _last_words(output: bytes) -> str:
    lines = redact(output.decode(errors="backslashreplace")).strip().splitlines()
    return f": {printable(lines[-1].strip()[:_QUOTED_LETTERS])}" if lines else ""
