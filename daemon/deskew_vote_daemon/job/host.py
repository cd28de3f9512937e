"""The process that jobs are forked from: `python -m deskew_vote_daemon.job.host CORES SCRATCH`.

It loads OCRmyPDF and OpenCV once, so that neither the daemon nor each job has to. It takes orders
on standard input and gives news on standard output, shares the cores among its jobs, and ends a
job's whole process group at its time limit. When its input closes, for whatever reason the daemon
has gone, it ends every job and removes their files. It has one thread, which makes `fork` safe.
"""

import os
import selectors
import shutil
import signal
import socket
import sys
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from deskew_vote_daemon.errors import describe
from deskew_vote_daemon.files.locks import claim_scratch
from deskew_vote_daemon.job import child
from deskew_vote_daemon.job.messages import (
    NEWS,
    ORDERS,
    Counted,
    Job,
    News,
    Outcome,
    as_line,
    made_file,
)
from deskew_vote_daemon.job.warm import warm_up


class _Lines:
    """Whole lines from a descriptor that is ready."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._rest = b""

    def read(self) -> list[bytes] | None:
        """None at the end."""
        try:
            chunk = os.read(self._descriptor, 1 << 20)
        except ConnectionError:
            return None
        *lines, self._rest = (self._rest + chunk).split(b"\n")
        return lines if chunk else None


@dataclass
class _Running:
    job: Job
    pid: int
    line: socket.socket
    lines: _Lines = field(init=False)
    pages: int = 0
    cores: int = 0
    asked_at: float | None = None
    seconds: float = 0
    """Spent holding a core. Waiting for other documents does not count against the limit."""

    def __post_init__(self) -> None:
        self.lines = _Lines(self.line.fileno())

    @property
    def seconds_left(self) -> float:
        return self.job.limits.seconds_for(self.pages) - self.seconds


class _Host:
    def __init__(self, cores: int, scratch: Path) -> None:
        self._cores = cores
        self._scratch = scratch
        self._jobs: dict[str, _Running] = {}
        self._orders = _Lines(0)
        self._news = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)
        self._selector = selectors.PollSelector()
        self._selector.register(0, selectors.EVENT_READ)

    def serve(self) -> None:
        try:
            while self._turn():
                self._grant_cores()
        finally:
            for running in list(self._jobs.values()):
                self._end(running)

    def _turn(self) -> bool:
        working = [each for each in self._jobs.values() if each.cores]
        began = time.monotonic()
        ready = self._selector.select(1 if self._jobs else None)
        # A longer turn means that the machine was suspended, which is no document's fault.
        elapsed = min(time.monotonic() - began, 2)
        for key, _ in ready:
            if key.data is None and not self._take_orders():
                return False
            if key.data in self._jobs:
                self._hear(self._jobs[key.data])
        for running in working:
            running.seconds += elapsed
            if running.seconds_left <= 0 and running.job.token in self._jobs:
                self._end(running)
                self._tell(_too_slow(running))
        return True

    def _take_orders(self) -> bool:
        lines = self._orders.read()
        for order in map(ORDERS.validate_json, lines or ()):
            if isinstance(order, Job):
                self._start(order)
            elif order.token in self._jobs:
                self._end(self._jobs[order.token])
        return lines is not None

    def _start(self, job: Job) -> None:
        try:
            ours, theirs = socket.socketpair()
            pid = os.fork()
        except OSError as error:
            cause = f"cannot start a process: {describe(error)}"
            return self._tell(Outcome(token=job.token, kind="fault", cause=cause))
        if pid == 0:
            self._news.close()
            for unused in (ours, *(each.line for each in self._jobs.values())):
                unused.close()
            child.live(job, theirs, self._scratch / job.token, self._cores)
        theirs.close()
        with suppress(OSError):
            os.setpgid(pid, pid)  # The child does so too: whoever comes first.
        self._jobs[job.token] = _Running(job, pid, ours)
        self._selector.register(ours, selectors.EVENT_READ, job.token)
        return None

    def _hear(self, running: _Running) -> None:
        lines = running.lines.read()
        if lines is None:
            self._tell(_crashed(running, self._end(running)))
        for line in lines or ():
            if line == child.ASK:
                running.asked_at = time.monotonic()
            elif line == child.GIVE:
                running.cores -= 1
            else:
                self._pass_on(running, NEWS.validate_json(line))
                if running.job.token not in self._jobs:
                    return

    def _pass_on(self, running: _Running, news: News) -> None:
        if isinstance(news, Counted):
            running.pages = news.pages
        else:
            self._end(running, keep_result=True)
        self._tell(news)

    def _grant_cores(self) -> None:
        """To the job that holds the fewest, and among those to the one that asked first."""
        free = self._cores - sum(each.cores for each in self._jobs.values())
        asking = [each for each in self._jobs.values() if each.asked_at is not None]
        for running in sorted(asking, key=lambda each: (each.cores, each.asked_at))[:free]:
            running.cores += 1
            running.asked_at = None
            with suppress(OSError):
                running.line.send(b".")

    def _end(self, running: _Running, *, keep_result: bool = False) -> int:
        """Leave nothing of the job. Returns its exit code."""
        job = running.job
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(running.pid, signal.SIGKILL)
        status = os.waitpid(running.pid, 0)[1]
        self._selector.unregister(running.line)
        running.line.close()
        del self._jobs[job.token]
        shutil.rmtree(self._scratch / job.token, ignore_errors=True)
        if not keep_result:
            with suppress(OSError):
                made_file(job.folder, job.token).unlink()
        return os.waitstatus_to_exitcode(status)

    def _tell(self, news: News) -> None:
        self._news.write(as_line(news))
        self._news.flush()


def _too_slow(running: _Running) -> Outcome:
    limit = running.job.limits.seconds_for(running.pages)
    return Outcome(
        token=running.job.token,
        kind="failed",
        pages=running.pages or None,
        cause=f"The job was ended at its time limit of {limit:g} seconds.",
        cure="Scan it at a lower resolution, or raise limits.seconds_per_page.",
    )


def _crashed(running: _Running, code: int) -> Outcome:
    how = signal.strsignal(-code) if code < 0 else f"exit code {code}"
    hint = ", perhaps for want of memory" if code == -signal.SIGKILL else ""
    return Outcome(token=running.job.token, kind="crashed", cause=f"its process died ({how}{hint})")


def _main(cores: str, parent: str) -> int:
    try:
        # The lock is never released: the kernel does that, once the last job has gone too.
        scratch, _lock = claim_scratch(Path(parent))
    except OSError as error:
        print(f"cannot make a scratch folder: {describe(error)}", file=sys.stderr)
        return 1
    try:
        host = _Host(int(cores), scratch)
        warm_up()
        with suppress(BrokenPipeError):
            host.serve()
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    return 0


if __name__ == "__main__":
    os._exit(_main(*sys.argv[1:]))  # Unloading the libraries would only delay a stop.
