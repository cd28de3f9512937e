"""A child process that answers requests. It is kept alive, and replaced if it hangs or dies.

Scans are opened only in such children, since a decoder may crash on a damaged file.
"""

import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe


class ChildProcess:
    """Only one thread at a time may `ask`. Any may `start`, `kill` or `close`.

    The child runs `module`, with the seconds that an answer may take as its argument. Requests and
    answers pass over the socket that is its standard input.
    """

    def __init__(self, module: str, seconds: int) -> None:
        self._module = module
        self._seconds = seconds
        self._lock = threading.Lock()
        self._child: tuple[subprocess.Popen[bytes], Connection] | None = None
        self._closed = False

    def start(self) -> Connection | None:
        """The line to a living child, or None if there can be none."""
        with self._lock, suppress(OSError):
            if not self._closed and (self._child is None or self._child[0].poll() is not None):
                self._child = self._spawn()
            return self._child[1] if self._child else None
        return None

    def ask(self, request: bytes) -> bytes:
        """The answer, or nothing if the child has died or has taken too long."""
        if (line := self.start()) is None:
            return b""
        with suppress(OSError, EOFError):
            line.send_bytes(request)
            if line.poll(self._seconds):
                return line.recv_bytes()
        self.kill()
        return b""

    def kill(self) -> None:
        """End the child. The next request starts another."""
        with self._lock:
            if self._child:
                self._child[0].kill()
                with suppress(subprocess.TimeoutExpired):  # It may be stuck on a dead share.
                    self._child[0].wait(1)
            self._child = None

    def close(self) -> None:
        self._closed = True
        self.kill()

    def _spawn(self) -> tuple[subprocess.Popen[bytes], Connection]:
        ours, theirs = Pipe()
        command = [sys.executable, "-P", "-m", self._module, str(self._seconds)]
        with theirs:
            quiet = subprocess.DEVNULL
            return subprocess.Popen(
                command, stdin=theirs.fileno(), stdout=quiet, stderr=quiet
            ), ours


def serve(answer: Callable[[bytes], bytes]) -> None:
    """Be the child: answer until the daemon's end of the line closes, however the daemon ends."""
    line, seconds = Connection(sys.stdin.fileno()), int(sys.argv[1])
    with suppress(EOFError, ConnectionError):
        while True:
            request = line.recv_bytes()
            signal.alarm(seconds)  # Ends a hang even if no daemon is left to do that.
            line.send_bytes(answer(request))
            signal.alarm(0)
