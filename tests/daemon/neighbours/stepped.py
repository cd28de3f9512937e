"""The real intake, ledger and delivery in one thread, on a clock of the test's own, without OCR."""

import logging
import os
import sqlite3
import sys
import tempfile
import time
from collections import deque
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from deskew_vote_daemon.dispatch.dispatcher import Dispatcher
from deskew_vote_daemon.dispatch.runner import Capacity
from deskew_vote_daemon.intake import contents_child
from deskew_vote_daemon.job import failures, work
from deskew_vote_daemon.job.messages import Outcome
from deskew_vote_daemon.job.request import request_for
from deskew_vote_daemon.job.work import run_job
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.review.actions import Review
from deskew_vote_daemon.service.inbox import WatchedInbox
from deskew_vote_daemon.system import child_process, durable, holders
from deskew_vote_daemon.system.errors import describe
from deskew_vote_daemon.system.identity import Fingerprint
from deskew_vote_daemon.system.logs import log


class Killed(BaseException):
    """From here on the daemon changes nothing, not even to clean up."""


class Clock:
    """It stands in for the module `time`, and gives files their ctimes."""

    def __init__(self, folder):
        self.now, self._folder, self._ctimes = 2e9, folder, {}

    def __getattr__(self, name):
        return getattr(time, name)

    def time(self):
        self.now += 1e-4
        return self.now

    monotonic = time

    def time_ns(self):
        return int(self.time() * 1e9)

    def thread_time(self):
        return 0

    def fingerprint(self, status):
        key = status.st_ino, status.st_ctime_ns, status.st_mtime_ns
        ctime = self._ctimes.setdefault(key, self.time_ns())
        return Fingerprint(status.st_size, status.st_mtime_ns, status.st_ino, ctime)

    def advance(self, seconds):
        for parent, _, names in os.walk(self._folder):
            for name in names:
                with suppress(OSError):
                    self.fingerprint(os.lstat(os.path.join(parent, name)))
        self.now += seconds


class Runner:
    """Each job runs when the daemon's next turn comes."""

    capacity, fault, outlives_daemon = Capacity(2, 1), "", False

    def __init__(self, news):
        self._news, self._jobs = news, {}

    def start(self, job):
        self._jobs[job.token] = job

    def resume(self, token):
        self._news.append(Outcome(token=token, kind="lost"))

    def cancel(self, token):
        self._jobs.pop(token, None)

    def work(self):
        while self._jobs:
            with tempfile.TemporaryDirectory() as scratch:
                job = self._jobs.pop(next(iter(self._jobs)))
                self._news.append(run_job(job, Path(scratch), 1, lambda _: None))


def without_ocr(job, copies, cores):
    return replace(request_for(job, copies, cores), ocr=None, only=())


class Daemon:
    """`at_each_step` is called before each change that it makes to a folder or to the ledger."""

    def __init__(self, inbox, state, clock, patch, at_each_step):
        self._inbox, self._state, self._at_each_step = inbox, state, at_each_step
        self.steps_left = self._watched = None
        self._stepping, self._connections, self.lines = False, [], []
        self._install(clock, patch)
        self._start()
        self.ledger = Ledger(state)
        self.review = Review(self.ledger, [inbox])

    def turn(self):
        """One round of all its threads. False if it was killed; the next turn starts it again."""
        self._stepping = True
        try:
            if self._watched is None:
                self._start()
            self._turn_of(self._watched.finder)
            self._stepping = False
            self._runner.work()
            self._stepping = True
            self._dispatcher.hear()
            while self._turn_of(self._watched.deliverer) == 0:
                pass
            self._dispatcher.dispatch()
        except Killed:
            self.kill()
        self._stepping = False
        return self._watched is not None

    def kill(self):
        watched, self._watched, self.steps_left = self._watched, None, None
        if watched:
            watched._lock.release()
            watched.finder._ownership.release()

    def close(self):
        self.kill()
        for connection in self._connections:
            connection.close()

    def _start(self):
        stepping, self._stepping = self._stepping, False
        ledger, news = Ledger(self._state), deque()
        self._watched = WatchedInbox(ledger, self._inbox, lambda: None, once=False, remote=False)
        self._runner = Runner(news)
        self._dispatcher = Dispatcher(ledger, [self._watched.queue], self._runner, news)
        self._stepping = stepping

    def _turn_of(self, loop):
        """As `Loop` does, except that only the surroundings may be at fault."""
        try:
            pause = loop.turn()
        except Exception as error:
            if not isinstance(error, OSError) and type(error).__name__ != "SurroundingsError":
                raise
            loop.fault.set(describe(error))
            return None
        loop.fault.set("")
        return pause

    def _step(self):
        if not self._stepping:
            return
        if self.steps_left is not None:
            self.steps_left -= 1
            if self.steps_left < 0:
                raise Killed
        self._stepping = False
        self._at_each_step()
        self._stepping = True

    def _install(self, clock, patch):
        daemon = self

        def stepped(real):
            return lambda *arguments, **more: self._step() or real(*arguments, **more)

        class Connection(sqlite3.Connection):
            def __init__(self, *arguments, **more):
                super().__init__(*arguments, **more)
                daemon._connections.append(self)

            def execute(self, sql, *values):
                return super().execute(
                    sql.replace("synchronous = FULL", "synchronous = 0"), *values
                )

            def commit(self):
                daemon._step()
                super().commit()

        class Lines(logging.Handler):
            def emit(self, record):
                if record.exc_info and not isinstance(record.exc_info[1], OSError):
                    assert "SurroundingsError" in repr(record.exc_info[1]), record.exc_info
                daemon.lines.append(record.getMessage())

        for name, module in list(sys.modules.items()):
            if name.startswith("deskew_vote_daemon") and hasattr(module, "time"):
                patch.setattr(module, "time", clock)
        patch.setattr(Fingerprint, "of", clock.fingerprint)
        for name in ("rename", "replace", "link", "unlink", "mkdir", "rmdir"):
            patch.setattr(os, name, stepped(getattr(os, name)))
        patch.setattr(os, "fsync", stepped(lambda _: None))
        patch.setattr(durable, "_renameat2", stepped(durable._renameat2))
        patch.setattr(durable, "give_name", stepped(durable.give_name))
        patch.setattr(sqlite3, "connect", partial(sqlite3.connect, factory=Connection))
        patch.setattr(child_process.ChildProcess, "ask", staticmethod(contents_child.answer))
        patch.setattr(holders, "_LOCAL_TYPES", set())  # As on a share, no writer can be seen.
        patch.setattr(work, "request_for", without_ocr)
        patch.setattr(failures, "listen_to_ocrmypdf", deque)
        patch.setattr(log, "handlers", [Lines()])
        patch.setattr(log, "propagate", False)
        patch.setattr(log, "isEnabledFor", lambda _: True)
