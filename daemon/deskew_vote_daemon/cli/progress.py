"""Showing the progress of `watch --once`: in place on a terminal, and now and then in a log."""

import logging
import sqlite3
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from deskew_vote_daemon.config.model import Config
from deskew_vote_daemon.dispatch.runner import SMALL_PAGES
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.review.progress import ProgressQueries, ProgressView
from deskew_vote_daemon.review.views import Document
from deskew_vote_daemon.system.logs import fields, log

if TYPE_CHECKING:
    from rich.console import Console

_PAUSE = 0.5
_LINE_SECONDS = 10
Scans = list[tuple[Document, ProgressView]]
Show = Callable[[Scans], None]


@contextmanager
def showing_progress(config: Config) -> Iterator[None]:
    """Show it while the block lasts, unless the log is to hold only warnings."""
    if not log.isEnabledFor(logging.INFO):
        yield
        return
    ledger, ended = Ledger(config.state), threading.Event()
    queries = ProgressQueries(
        ledger, filter(None, (ledger.inboxes.find(inbox.path) for inbox in config.inbox))
    )

    def follow(show: Show) -> None:
        while not ended.wait(_PAUSE):
            with suppress(sqlite3.Error):  # The watcher reports that.
                under_way = sorted(queries.under_way(), key=lambda each: each[0].id)
                show([(scan, view) for scan, view in under_way if view and scan.state == "working"])

    with _display(config) as show:
        thread = threading.Thread(target=follow, args=[show], name="progress", daemon=True)
        thread.start()
        try:
            yield
        finally:
            ended.set()
            thread.join(1)


class LogLines:
    """A long scan gets a line as each pass begins, and any scan one every ten seconds."""

    def __init__(self, clock: Callable[[], float] = time.time) -> None:
        self._clock = clock
        self._said: dict[int, tuple[float, ProgressView | None]] = {}

    def __call__(self, scans: Scans) -> None:
        now = self._clock()
        self._said = {scan.id: self._said.get(scan.id, (now, None)) for scan, _ in scans}
        for scan, view in scans:
            said_at, said = self._said[scan.id]
            is_new_pass = view.step not in ("starting", "finishing", said and said.step)
            is_due = now >= said_at + _LINE_SECONDS and view != said
            if is_due or (is_new_pass and (view.pages or 0) > SMALL_PAGES):
                self._said[scan.id] = now, view
                figures = {"step": view.step, "page": view.page, "pages": view.pages}
                extra = fields(event="progress", id=scan.id, document=scan.name, **figures)
                log.info("%s: %s", scan.name, view.text, extra=extra)


@contextmanager
def _display(config: Config) -> Iterator[Show]:
    if config.log_format == "text" and sys.stderr.isatty():
        from rich.console import Console

        console = Console(stderr=True, soft_wrap=True)
        if console.is_interactive:
            with _bars(console) as show:
                yield show
            return
    yield LogLines()


@contextmanager
def _bars(console: "Console") -> Iterator[Show]:
    """Draw a bar for each scan, below the lines of the log."""
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.table import Column, Table
    from rich.text import Text

    def show(scans: Scans) -> None:
        name = Column(max_width=console.width // 3, no_wrap=True)
        table = Table.grid(name, Column(), Column(no_wrap=True), padding=(0, 2))
        for scan, view in scans:
            bar = ProgressBar(1, view.fraction, width=console.width // 5)
            table.add_row(Text(scan.name), bar, Text(view.text))
        live.update(table, refresh=True)

    handlers = [each for each in logging.root.handlers if isinstance(each, logging.StreamHandler)]
    with Live(console=console, auto_refresh=False, transient=True) as live:
        # `sys.stderr` is now a stand-in that prints above the bars.
        streams = [each.setStream(sys.stderr) for each in handlers]
        try:
            yield show
        finally:
            for handler, stream in zip(handlers, streams, strict=True):
                handler.setStream(stream or handler.stream)
