"""Running jobs on this machine, by way of the host process."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from deskew_vote_daemon.errors import describe
from deskew_vote_daemon.job.messages import NEWS, Cancel, Job, News, Outcome, as_line
from deskew_vote_daemon.job.runner import Capacity

_ONE_THREAD = dict.fromkeys(
    ("OMP_THREAD_LIMIT", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"), "1"
)
"""A page gets one core, so no library may start threads of its own."""
_CLOSING_SECONDS = 10


class _HostProcess:
    """One life of the host. If it dies, its jobs are reported as a fault."""

    def __init__(self, cores: int, scratch: Path, report: Callable[[News], None]) -> None:
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("DESKEW_VOTE_")}
        self._process = subprocess.Popen(
            # -P: the current folder may be an inbox, where anyone could drop a module.
            [sys.executable, "-P", "-m", "deskew_vote_daemon.job.host", str(cores), scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=inherited | _ONE_THREAD,
            start_new_session=True,  # Ctrl-C is for the daemon, which decides what jobs do.
        )
        self._report = report
        self._lock = threading.Lock()
        self._tokens: set[str] = set()
        self.alive = True
        self._reader = threading.Thread(target=self._read, name="host", daemon=True)
        self._reader.start()

    def send(self, order: Job | Cancel) -> bool:
        """False if the host is known to be dead."""
        assert self._process.stdin
        with self._lock:
            if not self.alive:
                return False
            (self._tokens.add if isinstance(order, Job) else self._tokens.discard)(order.token)
        with suppress(OSError, ValueError):  # The reader is about to find it dead.
            self._process.stdin.write(as_line(order))
            self._process.stdin.flush()
        return True

    def close(self) -> None:
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()
        self._reader.join(_CLOSING_SECONDS)
        self._process.kill()

    def _read(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for news in (NEWS.validate_json(line) for line in lines if line.endswith(b"\n")):
                if isinstance(news, Outcome):
                    with self._lock:
                        self._tokens.discard(news.token)
                self._report(news)
        cause = f"the process that runs the jobs ended (exit code {self._process.wait()})"
        with self._lock:
            self.alive = False
        for token in list(self._tokens):
            self._report(Outcome(token=token, kind="fault", cause=cause))


class JobHost:
    """Starts the host when it is needed, again if it has died. Safe to use from any thread."""

    def __init__(self, cores: int, scratch: Path, report: Callable[[News], None]) -> None:
        self._launch = partial(_HostProcess, cores, scratch, report)
        self._report = report
        self._lock = threading.Lock()
        self._process: _HostProcess | None = None

    def start(self, job: Job) -> None:
        with self._lock:
            try:
                while not (self._process and self._process.send(job)):
                    self._close()
                    self._process = self._launch()
            except OSError as error:
                cause = f"cannot start a process: {describe(error)}"
                self._report(Outcome(token=job.token, kind="fault", cause=cause))

    def cancel(self, token: str) -> None:
        with self._lock:
            if self._process:
                self._process.send(Cancel(token=token))

    def close(self) -> None:
        """Ends every job."""
        with self._lock:
            self._close()

    def _close(self) -> None:
        if self._process:
            self._process.close()
            self._process = None


class LocalRunner:
    """A `Runner` for this machine."""

    fault = ""
    outlives_daemon = False

    def __init__(self, cores: int, scratch: Path, wake: Callable[[], None]) -> None:
        self.capacity = Capacity(small=cores, large=cores)
        self._wake = wake
        self._news: list[News] = []
        self._host = JobHost(cores, scratch, self._report)

    def start(self, job: Job) -> None:
        self._host.start(job)

    def resume(self, token: str) -> None:
        self._report(Outcome(token=token, kind="lost"))

    def cancel(self, token: str) -> None:
        self._host.cancel(token)

    def news(self) -> list[News]:
        return [self._news.pop(0) for _ in range(len(self._news))]

    def close(self) -> None:
        self._host.close()

    def _report(self, news: News) -> None:
        self._news.append(news)
        self._wake()
