"""One child process that draws pages. It is kept alive, and replaced if it hangs or dies."""

import json
import subprocess
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe

from deskew_vote_daemon.review.views import PageSource

SECONDS = 60


class Decoder:
    """Only one thread at a time may `draw`. Any may `start` or `close`."""

    def __init__(self, seconds: int = SECONDS) -> None:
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

    def draw(self, source: PageSource, side: int) -> bytes:
        """A JPEG, or nothing if the page cannot be drawn."""
        if (line := self.start()) is None:
            return b""
        request = [str(source.path), source.sha256, source.image_dpi, source.page, side]
        with suppress(OSError, EOFError):
            line.send_bytes(json.dumps(request).encode())
            if line.poll(self._seconds):
                return line.recv_bytes()
        self._kill()
        return b""

    def close(self) -> None:
        self._closed = True
        self._kill()

    def _spawn(self) -> tuple[subprocess.Popen[bytes], Connection]:
        ours, theirs = Pipe()
        command = [sys.executable, "-P", "-m", f"{__package__}.child", str(self._seconds)]
        with theirs:
            quiet = subprocess.DEVNULL
            return subprocess.Popen(
                command, stdin=theirs.fileno(), stdout=quiet, stderr=quiet
            ), ours

    def _kill(self) -> None:
        with self._lock:
            if self._child:
                self._child[0].kill()
                with suppress(subprocess.TimeoutExpired):  # It may be stuck on a dead share.
                    self._child[0].wait(1)
            self._child = None
