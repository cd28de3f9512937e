"""`watch`: all inboxes, the dispatcher, the receivers and the review page, from start to stop."""

import sqlite3
import threading
import time
from collections import deque
from collections.abc import Sequence
from contextlib import ExitStack

from deskew_vote_daemon.config.model import Config
from deskew_vote_daemon.config.receivers import Receiver
from deskew_vote_daemon.dispatch import cluster
from deskew_vote_daemon.dispatch.dispatcher import Dispatcher
from deskew_vote_daemon.dispatch.local.preflight import check_inboxes
from deskew_vote_daemon.dispatch.local.runner import LocalRunner
from deskew_vote_daemon.dispatch.runner import Runner
from deskew_vote_daemon.handing_on import teller
from deskew_vote_daemon.job.messages import News
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.review.actions import Review
from deskew_vote_daemon.service.inbox import WatchedInbox
from deskew_vote_daemon.system.errors import describe
from deskew_vote_daemon.system.logs import fields, log
from deskew_vote_daemon.system.signals import GRACE_SECONDS, StopRequest, notify_systemd
from deskew_vote_daemon.system.text import plural

_TICK = 0.5
"""Seconds until a signal, or a change that another process made to the ledger, is noticed."""
_HEARTBEAT_SECONDS = 15
_ONCE_SECONDS = 30
"""How long `--once` waits for a broker or a worker that is not there."""


class Watcher:
    """Making one takes the inboxes, and touches no document until `run`."""

    def __init__(
        self,
        config: Config,
        receivers: Sequence[Sequence[Receiver]],
        running: ExitStack,
        *,
        once: bool,
    ) -> None:
        """`receivers` has those of each inbox, in the order of the configuration."""
        self._config = config
        self._once = once
        self._stop = StopRequest()
        self._woken = threading.Event()
        self._beaten_at = 0.0
        self._ledger_fault = ""
        self._ledger = Ledger(config.state)
        self._news: deque[News] = deque()
        self._tellers: list[teller.Teller] = []
        wake, remote = self._wake, config.broker is not None
        local = LocalRunner(config.cores, config.state / "scratch", self._report)
        running.callback(local.close)
        self._runner: Runner = (
            cluster.load("runner").ClusterRunner(config, self._report) if remote else local
        )
        running.callback(self._runner.close)
        check_inboxes(local, config.inbox, remote=remote)
        if remote:
            local.close()
        self._inboxes = [
            WatchedInbox(self._ledger, inbox, wake, once=once, remote=remote)
            for inbox in config.inbox
        ]
        self._receivers = list(zip((i.hot_folder for i in self._inboxes), receivers, strict=True))
        running.callback(self._stop_telling)
        self._serve_web(running)
        queues = [inbox.queue for inbox in self._inboxes]
        self._dispatcher = Dispatcher(self._ledger, queues, self._runner, self._news)

    def run(self) -> bool:
        """Until a signal or, with `once`, until all is done. False if `once` met with trouble."""
        cores = plural(self._config.cores, "core")
        self._start_telling()
        for watched in self._inboxes:
            watched.start()
            inbox, where = watched.hot_folder.inbox, "the workers" if self._config.broker else cores
            extra = fields(event="watching", inbox=watched.hot_folder.name)
            log.info("watching %s -> %s, on %s", inbox.path, inbox.outbox, where, extra=extra)
        notify_systemd("READY=1")
        while not self._stop and not (self._once and self._is_through()):
            self._turn(starting=True)
        self._wind_down()
        if not self._once:
            return True
        untold = [each.report_untold() for each in self._tellers]
        return not any(untold) and all(inbox.succeeded for inbox in self._inboxes)

    def _start_telling(self) -> None:
        for hot_folder, receivers in self._receivers:
            teller.begin(hot_folder, receivers)
            self._tellers += (teller.Teller(hot_folder, each) for each in receivers)
        for each in self._tellers:
            each.start()

    def _stop_telling(self) -> None:
        """All are asked first, so that receivers that hang are waited for together."""
        for each in self._tellers:
            each.stop(0)
        for each in self._tellers:
            each.stop()

    def _wake(self) -> None:
        self._woken.set()
        for each in self._tellers:
            each.wake()

    def _report(self, news: News) -> None:
        self._news.append(news)
        self._woken.set()

    def _serve_web(self, running: ExitStack) -> None:
        web, inboxes = self._config.web, self._config.inbox
        if web.listen:
            from deskew_vote_daemon.web.server import start

            server = start(Review(self._ledger, inboxes), web.listen, web.token, web.hosts)
            running.callback(server.stop)
        elif any(inbox.hold_for_review for inbox in inboxes):
            log.warning("documents are held for review, but without --web nobody can review them")

    def _turn(self, *, starting: bool) -> None:
        self._woken.clear()
        fault = ""
        try:
            self._dispatcher.hear()
            if starting:
                self._dispatcher.dispatch()
            self._beat()
        except sqlite3.Error as error:
            fault = describe(error)
            if fault != self._ledger_fault:
                log.error("waiting, because the ledger in %s fails: %s", self._ledger.state, fault)
        self._ledger_fault = fault
        self._woken.wait(0.1 if self._once or not starting else _TICK)

    def _beat(self) -> None:
        if time.monotonic() - self._beaten_at > _HEARTBEAT_SECONDS:
            notify_systemd("WATCHDOG=1")
            for inbox in self._inboxes:
                inbox.beat()
            self._beaten_at = time.monotonic()

    def _is_through(self) -> bool:
        waited = all(inbox.queue.fault.seconds > _ONCE_SECONDS for inbox in self._inboxes)
        given_up = self._ledger_fault or (self._runner.fault and waited)
        delivered = bool(given_up) or all(inbox.is_through for inbox in self._inboxes)
        return delivered and (bool(self._ledger_fault) or all(t.is_through for t in self._tellers))

    def _wind_down(self) -> None:
        notify_systemd("STOPPING=1")
        if self._stop:
            log.info("stopping; a second signal stops at once", extra=fields(event="stopping"))
        while self._stop and self._stop.seconds_ago < GRACE_SECONDS:
            working = self._dispatcher.busy and not self._runner.outlives_daemon
            if not working and not any(inbox.deliverer.has_work for inbox in self._inboxes):
                break
            self._turn(starting=False)
        self._runner.close()
        if not self._runner.outlives_daemon:
            self._dispatcher.requeue_active()
        for inbox in self._inboxes:
            inbox.stop()
        self._stop_telling()
