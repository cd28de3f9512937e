"""File system events, taken only as a hint that a scan would be worth while."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from watchdog import events
from watchdog.observers import Observer

from deskew_vote_daemon.intake.listing import is_ignored
from deskew_vote_daemon.system.errors import describe
from deskew_vote_daemon.system.logs import log

_ARRIVALS: list[type[events.FileSystemEvent]] = [
    events.FileCreatedEvent,
    events.FileMovedEvent,
    events.FileClosedEvent,
    events.DirCreatedEvent,
    events.DirMovedEvent,
]


class Hints(events.FileSystemEventHandler):
    """Calls `hint` when something may have arrived. Without events, it just never does."""

    def __init__(self, inbox: Path, hint: Callable[[], None]) -> None:
        self._inbox = inbox
        self._hint = hint
        self._observer = Observer()
        try:
            self._observer.schedule(self, str(inbox), recursive=True, event_filter=_ARRIVALS)
            self._observer.start()
        except OSError as error:
            log.warning("%s sends no events, so it is only rescanned: %s", inbox, describe(error))

    def on_any_event(self, event: events.FileSystemEvent) -> None:
        path = os.fsdecode(event.dest_path or event.src_path)
        names = os.path.relpath(path, self._inbox).split(os.sep)
        if not any(is_ignored(name, at_top=not depth) for depth, name in enumerate(names)):
            self._hint()

    def close(self) -> None:
        with suppress(OSError, RuntimeError):
            self._observer.stop()
