"""The thread that tells one receiver of one inbox its events, one at a time.

An event that was not accepted waits longer each time. While repeats go on failing, the receiver as
a whole gets growing pauses too, so that one that is down is not asked once for each waiting event.
A new event is always tried at once, since the fault may lie with the others.
"""

import math
import time
from collections.abc import Sequence
from logging import INFO, WARNING

from deskew_vote_daemon.config.receivers import Program, Receiver
from deskew_vote_daemon.handing_on import program, webhook
from deskew_vote_daemon.handing_on.limit import (
    Limit,
    NotAcceptedError,
    StoppedError,
    TooSlowError,
)
from deskew_vote_daemon.ledger.events import Event
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.system.errors import backoff
from deskew_vote_daemon.system.logs import fields, log, redact
from deskew_vote_daemon.system.text import plural
from deskew_vote_daemon.system.threads import Loop

_PAUSE = 0.5
_STOP_SECONDS = 2
"""A try that is under way when the daemon stops may go on for so long."""
_ONCE_TRIES = 4
_ONCE_TIMEOUTS = 2
"""`--once` gives a receiver up after so many tries, or after so many timeouts in a row."""


def begin(hot_folder: HotFolder, receivers: Sequence[Receiver]) -> None:
    """From now on, delivery queues the inbox's events for these receivers and no others."""
    for event in hot_folder.ledger.events.begin(hot_folder.id, [each.name for each in receivers]):
        words = f"is no longer set, so it is not told of {event.subject}"
        _log(hot_folder, event, WARNING, "not-handed-on", words)


class Teller(Loop):
    def __init__(self, hot_folder: HotFolder, receiver: Receiver) -> None:
        super().__init__(f"{receiver.name} for {hot_folder.name}", self._note_own_fault)
        self._hot_folder = hot_folder
        self._events = hot_folder.ledger.events
        self._receiver = receiver
        self._failed_repeats = self._timeouts = 0
        """These two count since the receiver last accepted an event."""
        self._no_repeat_before = 0.0
        self._stop_at = math.inf
        self._own_fault = ""

    def turn(self) -> float:
        event = self._events.next_due(self._hot_folder.id, self._receiver.name)
        if event is None or (event.tries and time.monotonic() < self._no_repeat_before):
            return _PAUSE
        try:
            self._tell(event)
        except StoppedError:
            return _PAUSE
        except NotAcceptedError as error:
            self._postpone(event, error)
            return 0
        self._failed_repeats = self._timeouts = 0
        self._no_repeat_before = 0
        self._events.told(event)
        _log(self._hot_folder, event, INFO, "handed-on", f"has accepted {event.subject}")
        return 0

    def stop(self, seconds: float = 2 * _STOP_SECONDS) -> None:
        self._stop_at = min(self._stop_at, time.monotonic() + _STOP_SECONDS)
        super().stop(seconds)

    @property
    def is_through(self) -> bool:
        """For `--once`: all is told, or more waiting is unlikely to help."""
        tries = self._events.fewest_tries(self._hot_folder.id, self._receiver.name)
        if tries is None or self._own_fault or self._timeouts >= _ONCE_TIMEOUTS:
            return True
        return tries > 0 and max(tries, self._failed_repeats + 1) >= _ONCE_TRIES

    def report_untold(self) -> bool:
        """Log what is left for the next run, and return whether anything is."""
        statuses = self._events.status(self._hot_folder.id)
        status = next(each for each in statuses if each.name == self._receiver.name)
        if status.waiting:
            inbox, count = self._hot_folder.name, plural(status.waiting, "event")
            extra = fields(event="untold", inbox=inbox, receiver=status.name, count=status.waiting)
            why = f" ({status.cause})" if status.cause else ""
            words = "%s: %s could not be handed on to %s, and the next run tries again%s"
            log.error(words, inbox, count, status.name, why, extra=extra)
        return bool(status.waiting)

    def _tell(self, event: Event) -> None:
        seconds = self._hot_folder.inbox.hand_on_timeout
        limit = Limit(seconds, lambda: time.monotonic() > self._stop_at)
        if isinstance(self._receiver, Program):
            program.run(self._receiver, event.body.encode(), limit)
        else:
            webhook.post(self._receiver, event.body.encode(), limit)

    def _postpone(self, event: Event, error: NotAcceptedError) -> None:
        cause = redact(str(error))
        self._events.postpone(event, cause)
        if cause != event.cause:
            words = f"has not accepted {event.subject}, and is tried again: {cause}"
            _log(self._hot_folder, event, WARNING, "not-accepted", words)
        self._failed_repeats += bool(event.tries)
        self._timeouts = self._timeouts + 1 if isinstance(error, TooSlowError) else 0
        self._no_repeat_before = time.monotonic() + backoff(self._failed_repeats + 1)

    def _note_own_fault(self, cause: str) -> None:
        """The fault is not the receiver's. It may be a ledger that cannot be written, say."""
        if cause and cause != self._own_fault:
            inbox, name = self._hot_folder.name, self._receiver.name
            log.error("%s: handing on to %s is waiting: %s", inbox, name, cause)
        self._own_fault = cause


def _log(hot_folder: HotFolder, event: Event, level: int, kind: str, words: str) -> None:
    about = {"id": event.document_id, "receiver": event.receiver, "event_id": event.event_id}
    extra = fields(event=kind, inbox=hot_folder.name, **about)
    log.log(level, "%s: %s %s", hot_folder.name, event.receiver, words, extra=extra)
