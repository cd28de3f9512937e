"""The process that jobs are forked from. Its first order names the cores and a scratch folder.

It loads OCRmyPDF and OpenCV once, so that neither the daemon nor each job has to. It takes orders
and gives news over standard input, a socket, shares the cores among its jobs, and ends a
job's whole process group at its time limit. When its input closes, for whatever reason the daemon
has gone, it ends every job and removes their files. It has one thread, which makes `fork` safe.
"""

import gc
import json
import os
import shutil
import signal
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe, wait
from pathlib import Path

from deskew_vote_daemon.dispatch.local import child
from deskew_vote_daemon.job.messages import (
    ORDERS,
    Cancel,
    Counted,
    Job,
    News,
    Outcome,
    as_json,
    remove_made_files,
)
from deskew_vote_daemon.job.progress import JOB_NEWS
from deskew_vote_daemon.system.errors import describe
from deskew_vote_daemon.system.locks import claim_scratch
from ocrmypdf_deskew_vote.pipeline.warm_up import warm_up, warm_up_for


@dataclass
class _Running:
    job: Job
    pid: int
    line: Connection
    pages: int = 0
    cores: int = 0
    asked_at: float | None = None
    seconds: float = 0
    """Spent holding a core. Waiting for other documents does not count against the limit."""

    @property
    def seconds_left(self) -> float:
        return self.job.limits.seconds_for(self.pages) - self.seconds


class _Host:
    def __init__(self, daemon: Connection, cores: int, scratch: Path) -> None:
        self._cores = cores
        self._scratch = scratch
        self._jobs: dict[str, _Running] = {}
        self._daemon = daemon

    def serve(self) -> None:
        try:
            while True:
                self._turn()
                self._grant_cores()
        finally:
            for running in list(self._jobs.values()):
                self._end(running)

    def _turn(self) -> None:
        everyone = list(self._jobs.values())
        working = [each for each in everyone if each.cores]
        began = time.monotonic()
        ready = wait([self._daemon, *(each.line for each in everyone)], 1 if everyone else None)
        # A longer turn means that the machine was suspended, which is no document's fault.
        elapsed = min(time.monotonic() - began, 2)
        for running in everyone:
            if running.line in ready:
                self._hear(running)
        if self._daemon in ready:
            self._obey(ORDERS.validate_json(self._daemon.recv_bytes()))
        for running in working:
            running.seconds += elapsed
            if running.seconds_left <= 0 and running.job.token in self._jobs:
                self._end(running)
                self._tell(_too_slow(running))

    def _obey(self, order: Job | Cancel) -> None:
        if isinstance(order, Job):
            self._start(order)
        elif order.token in self._jobs:
            self._end(self._jobs[order.token])

    def _start(self, job: Job) -> None:
        warm_up_for(job.ocr, job.deskew)
        try:
            ours, theirs = Pipe()
            pid = os.fork()
        except OSError as error:
            cause = f"cannot start a process: {describe(error)}"
            return self._tell(Outcome(token=job.token, kind="fault", cause=cause))
        if pid == 0:
            for unused in (self._daemon, ours, *(each.line for each in self._jobs.values())):
                unused.close()
            child.live(job, theirs, self._scratch / job.token, self._cores)
        theirs.close()
        with suppress(OSError):
            os.setpgid(pid, pid)  # The child does so too: whoever comes first.
        self._jobs[job.token] = _Running(job, pid, ours)
        return None

    def _hear(self, running: _Running) -> None:
        try:
            message = running.line.recv_bytes()
        except (EOFError, OSError):
            self._tell(_crashed(running, self._end(running)))
            return
        if message == child.ASK:
            running.asked_at = time.monotonic()
        elif message == child.GIVE:
            running.cores -= 1
        elif isinstance(news := JOB_NEWS.validate_json(message), Counted):
            running.pages = news.pages
            self._tell(news)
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
                running.line.send_bytes(b".")

    def _end(self, running: _Running, *, keep_result: bool = False) -> int:
        """Leave nothing of the job. Returns its exit code."""
        job = running.job
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(running.pid, signal.SIGKILL)
        status = os.waitpid(running.pid, 0)[1]
        running.line.close()
        del self._jobs[job.token]
        shutil.rmtree(self._scratch / job.token, ignore_errors=True)
        if not keep_result:
            remove_made_files(job.folder, job.token)
        return os.waitstatus_to_exitcode(status)

    def _tell(self, news: News) -> None:
        self._daemon.send_bytes(as_json(news))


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


def _main() -> int:
    daemon = Connection(os.dup(0))
    try:
        cores, parent = json.loads(daemon.recv_bytes())
    except (EOFError, ConnectionError):
        return 0
    try:
        # The lock is never released: the kernel does that, once the last job has gone too.
        scratch, _lock = claim_scratch(Path(parent))
    except OSError as error:
        print(f"cannot make a scratch folder: {describe(error)}", file=sys.stderr)
        return 1
    try:
        host = _Host(daemon, cores, scratch)
        warm_up()
        gc.freeze()  # A child's collector would touch, and so copy, every page of all this.
        with suppress(EOFError, ConnectionError):
            host.serve()
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    return 0


if __name__ == "__main__":
    os._exit(_main())  # Unloading the libraries would only delay a stop.
