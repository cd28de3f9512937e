"""`watch`: putting the parts together, running them, and stopping them."""

import sqlite3
import threading
import time
from contextlib import ExitStack
from importlib import import_module

from deskew_vote_daemon import systemd
from deskew_vote_daemon.config.model import Config
from deskew_vote_daemon.desk import Desk
from deskew_vote_daemon.dispatcher import Dispatcher
from deskew_vote_daemon.errors import describe
from deskew_vote_daemon.job.local import LocalRunner
from deskew_vote_daemon.job.preflight import check_inboxes
from deskew_vote_daemon.job.runner import Runner
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.logs import fields, log
from deskew_vote_daemon.signals import GRACE_SECONDS, StopRequest
from deskew_vote_daemon.station import Station
from deskew_vote_daemon.text import plural

_TICK = 0.5
"""Seconds until a signal, or a change that another process made to the ledger, is noticed."""
_HEARTBEAT_SECONDS = 15
_ONCE_SECONDS = 30
"""How long `--once` waits for a broker or a worker that is not there."""


class Service:
    def __init__(self, config: Config, *, once: bool) -> None:
        self._config = config
        self._once = once
        self._woken = threading.Event()
        self._beaten_at = 0.0
        self._ledger_fault = ""

    def run(self) -> bool:
        """Until a signal or, with `once`, until all is done. False if `once` met with trouble."""
        config, stop = self._config, StopRequest()
        ledger = Ledger(config.state)
        remote = config.broker is not None
        with ExitStack() as running:
            local = LocalRunner(config.cores, config.state / "scratch", self._woken.set)
            running.callback(local.close)
            runner = self._remote_runner(running) if remote else local
            check_inboxes(local, config.inbox, remote=remote)
            if remote:
                local.close()
            stations = [
                Station(ledger, inbox, self._woken.set, once=self._once, remote=remote)
                for inbox in config.inbox
            ]
            self._serve_web(ledger, running)
            dispatcher = Dispatcher(ledger, stations, runner)
            self._begin(stations)
            while not stop and not (self._once and self._is_through(stations, dispatcher, runner)):
                self._turn(ledger, stations, dispatcher, starting=True)
            self._wind_down(ledger, stations, dispatcher, runner, stop)
        return not self._once or all(station.succeeded for station in stations)

    def _remote_runner(self, running: ExitStack) -> Runner:
        from deskew_vote_daemon.cluster import load

        runner: Runner = load("runner").ClusterRunner(self._config, self._woken.set)
        running.callback(runner.close)
        return runner

    def _serve_web(self, ledger: Ledger, running: ExitStack) -> None:
        web = self._config.web
        if web.listen:
            start = import_module("deskew_vote_daemon.web.server").start
            server = start(Desk(ledger, self._config.inbox), web.listen, web.token, web.hosts)
            running.callback(server.stop)
        elif any(inbox.hold_for_review for inbox in self._config.inbox):
            log.warning("documents are held for review, but without --web nobody can review them")

    def _begin(self, stations: list[Station]) -> None:
        where = (
            "on the workers" if self._config.broker else f"on {plural(self._config.cores, 'core')}"
        )
        for station in stations:
            station.start()
            inbox, extra = station.place.inbox, fields(event="watching", inbox=station.place.name)
            log.info("watching %s -> %s, %s", inbox.path, inbox.outbox, where, extra=extra)
        systemd.notify("READY=1")

    def _turn(
        self, ledger: Ledger, stations: list[Station], dispatcher: Dispatcher, *, starting: bool
    ) -> None:
        self._woken.clear()
        fault = ""
        try:
            dispatcher.hear()
            if starting:
                dispatcher.dispatch()
            self._beat(stations)
        except sqlite3.Error as error:
            fault = describe(error)
            if fault != self._ledger_fault:
                log.error("waiting, because the ledger in %s fails: %s", ledger.state, fault)
        self._ledger_fault = fault
        self._woken.wait(0.1 if self._once or not starting else _TICK)

    def _beat(self, stations: list[Station]) -> None:
        if time.monotonic() - self._beaten_at > _HEARTBEAT_SECONDS:
            systemd.notify("WATCHDOG=1")
            for station in stations:
                station.beat()
            self._beaten_at = time.monotonic()

    def _is_through(self, stations: list[Station], dispatcher: Dispatcher, runner: Runner) -> bool:
        if runner.fault and all(station.job_fault.seconds > _ONCE_SECONDS for station in stations):
            return True
        return bool(self._ledger_fault) or all(station.is_through for station in stations)

    def _wind_down(
        self,
        ledger: Ledger,
        stations: list[Station],
        dispatcher: Dispatcher,
        runner: Runner,
        stop: StopRequest,
    ) -> None:
        systemd.notify("STOPPING=1")
        if stop:
            log.info("stopping; a second signal stops at once", extra=fields(event="stopping"))
        while stop and stop.seconds_ago < GRACE_SECONDS:
            working = dispatcher.busy and not runner.outlives_daemon
            if not working and not any(station.courier.has_work for station in stations):
                break
            self._turn(ledger, stations, dispatcher, starting=False)
        runner.close()
        if not runner.outlives_daemon:
            dispatcher.requeue_active()
        for station in stations:
            station.stop()
