"""A job's own process: its life, and its side of the talk with the host.

It sends `ASK` for a core, `GIVE` one back, or news as JSON. The host answers once for each core
that it grants.
"""

import os
import signal
import tempfile
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NoReturn

from deskew_vote_daemon.job import cores as shared_cores
from deskew_vote_daemon.job import progress
from deskew_vote_daemon.job.messages import Job, Outcome, as_json
from deskew_vote_daemon.job.work import run_job
from deskew_vote_daemon.system.errors import describe

ASK, GIVE = b"ask", b"give"


class _Cores:
    """The cores that this job holds. Entering takes one for a page, and leaving gives it back.

    So a long document spreads over all idle cores, and yields one within a page when another
    document needs it. Between pages the job always holds one, for the work that is not a page's.
    """

    def __init__(self, line: Connection) -> None:
        self._line = line
        self._changed = threading.Condition()
        self._held = self._busy = self._waiting = 0
        self._asked = False
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, line: bytes) -> None:
        with self._changed:
            self._line.send_bytes(line)

    def wait_for_one(self) -> None:
        with self._changed:
            while not self._held:
                self._ask_and_wait()

    def __enter__(self) -> None:
        with self._changed:
            self._waiting += 1
            while self._busy >= self._held:
                self._ask_and_wait()
            self._waiting -= 1
            self._busy += 1

    def __exit__(self, *_: object) -> None:
        with self._changed:
            self._busy -= 1
            self._give_back()
            self.wait_for_one()

    def _ask_and_wait(self) -> None:
        if not self._asked:
            self._asked = True
            self.send(ASK)
        self._changed.wait()

    def _give_back(self) -> None:
        self._held -= 1
        self.send(GIVE)

    def _listen(self) -> None:
        with suppress(OSError, EOFError):
            while self._line.recv_bytes():
                with self._changed:
                    self._asked = False
                    self._held += 1
                    if self._held > max(1, self._busy + self._waiting):
                        self._give_back()
                    self._changed.notify_all()
        os.killpg(0, signal.SIGKILL)  # The host is dead, and no job outlives it.


def live(job: Job, line: Connection, scratch: Path, core_count: int) -> NoReturn:
    """Call this first thing after `fork`."""
    try:
        os.setpgid(0, 0)
        _silence()
        shared_cores.held = cores = _Cores(line)
        cores.wait_for_one()
        meter = progress.Meter(job, lambda news: cores.send(as_json(news)))
        progress.listener = meter.passed
        try:
            scratch.mkdir(parents=True)
        except OSError as error:
            outcome = Outcome(token=job.token, kind="fault", cause=describe(error))
        else:
            tempfile.tempdir = os.environ["TMPDIR"] = str(scratch)
            outcome = run_job(job, scratch, core_count, meter.counted)
        cores.send(as_json(outcome))
    finally:
        os._exit(0)


def _silence() -> None:
    """C libraries print warnings, and the log has one line for each document."""
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(nowhere, descriptor)
