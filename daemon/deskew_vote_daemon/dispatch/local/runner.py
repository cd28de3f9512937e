"""Running jobs on this machine, by way of the host process."""

import json
import os
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from queue import SimpleQueue

from deskew_vote_daemon.dispatch.local.launching import launch
from deskew_vote_daemon.dispatch.runner import Capacity
from deskew_vote_daemon.job.messages import Cancel, Job, News, Outcome, as_json
from deskew_vote_daemon.job.progress import JOB_NEWS
from deskew_vote_daemon.system.errors import describe

_CLOSING_SECONDS = 10


class _HostProcess:
    """One life of the host. If it dies, its jobs are reported as a fault."""

    def __init__(self, cores: int, scratch: Path, report: Callable[[News], None]) -> None:
        self._process, self._line = launch()
        with suppress(OSError):  # The reader is about to find it dead.
            self._line.send_bytes(json.dumps([cores, str(scratch)]).encode())
        self._report = report
        self._lock = threading.Lock()
        self._tokens: set[str] = set()
        self.alive = True
        self._reader = threading.Thread(target=self._read, name="host", daemon=True)
        self._reader.start()

    def send(self, order: Job | Cancel) -> bool:
        """False if the host is known to be dead."""
        with self._lock:
            if not self.alive:
                return False
            (self._tokens.add if isinstance(order, Job) else self._tokens.discard)(order.token)
        with suppress(OSError, ValueError):  # The reader is about to find it dead.
            self._line.send_bytes(as_json(order))
        return True

    def close(self) -> None:
        with suppress(OSError), socket.socket(fileno=os.dup(self._line.fileno())) as line:
            line.shutdown(socket.SHUT_WR)
        self._reader.join(_CLOSING_SECONDS)
        self._process.kill()

    def _read(self) -> None:
        with suppress(EOFError, OSError):
            while news := JOB_NEWS.validate_json(self._line.recv_bytes()):
                if isinstance(news, Outcome):
                    with self._lock:
                        self._tokens.discard(news.token)
                self._report(news)
        cause = f"the process that runs the jobs ended (exit code {self._process.wait()})"
        with self._lock:
            self.alive = False
        for token in list(self._tokens):
            self._report(Outcome(token=token, kind="fault", cause=cause))


class LocalRunner:
    """A `Runner` for any thread. It starts the host when it is needed, again if it has died."""

    fault = ""
    outlives_daemon = False

    def __init__(self, cores: int, scratch: Path, report: Callable[[News], None]) -> None:
        self.capacity = Capacity(small=cores, large=cores)
        self._launch = partial(_HostProcess, cores, scratch, self._report)
        self._listener = report
        self._awaited: dict[str, SimpleQueue[Outcome]] = {}
        self._lock = threading.RLock()
        self._process: _HostProcess | None = None

    def start(self, job: Job) -> None:
        with self._lock:
            try:
                while not (self._process and self._process.send(job)):
                    self.close()
                    self._process = self._launch()
            except OSError as error:
                cause = f"cannot start a process: {describe(error)}"
                self._report(Outcome(token=job.token, kind="fault", cause=cause))

    def run(self, job: Job) -> Outcome:
        """Start it and wait for it. Nothing of it is reported."""
        self._awaited[job.token] = SimpleQueue()
        self.start(job)
        return self._awaited[job.token].get()

    def resume(self, token: str) -> None:
        self._report(Outcome(token=token, kind="lost"))

    def cancel(self, token: str) -> None:
        with self._lock:
            if self._process:
                self._process.send(Cancel(token=token))

    def close(self) -> None:
        """Ends every job."""
        with self._lock:
            if self._process:
                self._process.close()
                self._process = None

    def _report(self, news: News) -> None:
        if news.token not in self._awaited:
            self._listener(news)
        elif isinstance(news, Outcome):
            self._awaited[news.token].put(news)
