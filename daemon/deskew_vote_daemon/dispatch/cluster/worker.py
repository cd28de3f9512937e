"""A worker: Celery takes the messages, and the jobs run just as they would on the watcher."""

import logging
import os
import socket
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from celery.worker import state
from redis import RedisError

from deskew_vote_daemon.dispatch.cluster.broker import TASK, check_url, make_app
from deskew_vote_daemon.dispatch.cluster.leases import Leases, broker_fault
from deskew_vote_daemon.dispatch.cluster.roots import Roots
from deskew_vote_daemon.dispatch.cluster.tasks import Tasks
from deskew_vote_daemon.system.errors import StartupError
from deskew_vote_daemon.system.logs import fields, log
from deskew_vote_daemon.system.signals import GRACE_SECONDS, StopRequest, notify_systemd
from deskew_vote_daemon.system.text import plural

_TICK = 0.1
_ANNOUNCING_SECONDS = 1
_PARTING_SECONDS = 3


class Worker:
    def __init__(self, url: str, roots: list[str], cores: int, plugins: list[str]) -> None:
        self._url = check_url(url)
        self._cores = cores
        self._name = f"{socket.gethostname()}:{os.getpid()}"
        folders, scratch = Roots(roots), _scratch_folder()
        self._leases = Leases(url)
        self._tasks = Tasks(f"worker {self._name}", self._leases, folders, cores, scratch, plugins)
        self._fault: str | None = None

    def run(self) -> bool:
        """Until a signal. False if Celery ended by itself."""
        stop = StopRequest()
        controller = self._controller()
        celery = threading.Thread(target=controller.start, name="celery", daemon=True)
        celery.start()
        notify_systemd("READY=1")
        announced_at = -float("inf")
        while not stop and celery.is_alive():
            if time.monotonic() - announced_at > _ANNOUNCING_SECONDS:
                self._announce()
                announced_at = time.monotonic()
            if qos := getattr(controller.consumer, "qos", None):
                qos.value = self._tasks.wanted  # Celery's loop sets the prefetch count from this.
            time.sleep(_TICK)
        self._wind_down(stop)
        celery.join(_PARTING_SECONDS)
        return bool(stop)

    def _controller(self) -> Any:
        if not log.isEnabledFor(logging.DEBUG):  # We say what matters of the broker, in one line.
            for name in ("celery", "kombu", "py.warnings"):
                logging.getLogger(name).setLevel(logging.CRITICAL)
        app = make_app(self._url)

        def job(message: object) -> None:
            self._tasks.handle(message)

        app.task(name=TASK, shared=False)(job)
        app.set_default()
        controller = app.WorkController(
            pool_cls="threads",
            concurrency=2 * self._cores,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        )
        controller.consumer.initial_prefetch_count = self._cores
        # A task's thread does not wake Celery's loop, which acknowledges and fetches.
        controller.timer.call_repeatedly(_TICK, lambda: None)
        return controller

    def _announce(self) -> None:
        notify_systemd("WATCHDOG=1")
        try:
            self._leases.announce(self._name, self._cores)
            fault = ""
        except RedisError as error:
            fault = broker_fault(error)
        if fault and not self._fault:
            log.warning("waiting: %s", fault, extra=fields(event="fault"))
        elif not fault and self._fault != "":
            message = f"worker {self._name} is ready, on {plural(self._cores, 'core')}"
            log.info("%s", message, extra=fields(event="ready"))
        self._fault = fault

    def _wind_down(self, stop: StopRequest) -> None:
        notify_systemd("STOPPING=1")
        log.info("stopping; a second signal stops at once", extra=fields(event="stopping"))
        self._tasks.accepting = False
        state.should_stop = 0  # Celery's own way to ask for a warm shutdown, with this exit code.
        with suppress(RedisError):
            self._leases.withdraw(self._name, self._cores)
        while stop and self._tasks.busy and stop.seconds_ago < GRACE_SECONDS:
            time.sleep(_TICK)
        self._tasks.abandon()


def _scratch_folder() -> Path:
    """Page images are large and short-lived, so they stay off the share."""
    folder = Path(tempfile.gettempdir(), f"deskew-vote-worker-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    if folder.is_symlink() or folder.stat().st_uid != os.getuid():
        raise StartupError(f"{folder} is not this user's own folder; remove it, or set TMPDIR")
    return folder
