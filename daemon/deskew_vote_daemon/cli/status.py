"""`status`."""

import io
import json
import sys
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from deskew_vote_daemon.config.file import read_table, validate
from deskew_vote_daemon.config.model import default_state
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.review.progress import ProgressQueries
from deskew_vote_daemon.review.views import Document, InboxStatus
from deskew_vote_daemon.system.text import clock

_ROWS = 20
_PIPE_WIDTH = 10_000
"""A pipe gets whole lines, for `grep`."""


def run(arguments: Namespace) -> int:
    _, queries, _ = open_ledger(arguments)
    if arguments.json:
        limit = sys.maxsize if arguments.limit is None else arguments.limit
        print(json.dumps(_as_data(queries, limit), indent=2))
    else:
        _show(queries, _ROWS if arguments.limit is None else arguments.limit)
    return 0


def open_ledger(arguments: Namespace) -> tuple[Ledger, ProgressQueries, dict[int, Path]]:
    """For `status` and `retry`: the configuration's inboxes, or else all that the ledger knows."""
    config = validate(read_table(arguments.config), arguments.config) if arguments.config else None
    ledger = Ledger(arguments.state or (config.state if config else default_state()), create=False)
    inboxes = ledger.inboxes.folders()
    if config:
        named = {inbox.path for inbox in config.inbox}
        inboxes = {inbox_id: path for inbox_id, path in inboxes.items() if path in named}
    return ledger, ProgressQueries(ledger, inboxes), inboxes


def _as_data(queries: ProgressQueries, limit: int) -> dict[str, object]:
    lists: dict[str, tuple[Any, ...]] = {
        "waiting": queries.documents("waiting", limit=limit).items,
        "queue": queries.documents("queued", limit=limit).items,
        "held": queries.documents("held", limit=limit).items,
        "failures": queries.documents("failed", limit=limit).items,
        "unsure_pages": queries.review_queue(limit=limit).items,
        "superseding": queries.superseding(limit),
        "recent": queries.documents("done", limit=min(limit, _ROWS)).items,
    }
    return {
        "version": 1,
        "counts": queries.counts(),
        "inboxes": [inbox.as_data() for inbox in queries.inboxes()],
        "in_progress": [
            asdict(document) | {"progress": progress and asdict(progress)}
            for document, progress in queries.under_way(limit)
        ],
        **{name: [asdict(item) for item in items] for name, items in lists.items()},
    }


def _show(queries: ProgressQueries, limit: int) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    console = Console(width=None if sys.stdout.isatty() else _PIPE_WIDTH, highlight=False)
    for inbox in queries.inboxes():
        _show_inbox(console, inbox)
    counts = queries.counts()
    waiting = ("Id", "Document", "Pages", "Since", "Waiting for")
    working = (
        (*_waiting_row(document), progress.text if progress else "")
        for document, progress in queries.under_way(limit)
    )
    under_way = counts["working"] + counts["delivering"]
    _table(console, "In progress", under_way, (*waiting, "Progress"), working)
    for title, listing in (
        ("Waiting", queries.documents("waiting", limit=limit)),
        ("Queue", queries.documents("queued", limit=limit)),
        ("Held for review", queries.documents("held", limit=limit)),
    ):
        _table(console, title, listing.total, waiting, map(_waiting_row, listing.items))
    failed = queries.documents("failed", limit=limit)
    rows = ((each.id, each.name, each.cause, each.cure) for each in failed.items)
    _table(console, "Failures", failed.total, ("Id", "Document", "Cause", "Cure"), rows)
    again = queries.superseding(limit)
    results = ((d.id, d.name, ", ".join(d.results) or d.state, d.supersedes) for d in again)
    title, columns = (
        "Done again, as the original changed",
        ("Id", "Document", "Result", "Supersedes"),
    )
    _table(console, title, len(again), columns, results)
    unsure = queries.review_queue(limit=limit)
    pages = (
        (
            p.document_id,
            p.name,
            f"{p.page} and {len(p.same_doubt):,} more" if p.same_doubt else p.page,
            f"{p.suggestion.skew:+z.2f}°",
            f"{p.confidence:.2f}",
            p.action,
            "; ".join(each.reason for each in p.doubts),
        )
        for p in unsure.items
    )
    headings = ("Id", "Document", "Page", "Skew", "Confidence", "Action", "Reason")
    _table(console, "Unsure pages", unsure.total, headings, pages)


def _show_inbox(console: Console, inbox: InboxStatus) -> None:
    if not inbox.running:
        health = Text("no daemon is running", "yellow")
    elif inbox.stalled or inbox.is_held_up:
        health = Text("stalled" if inbox.stalled else "waiting", "red")
    else:
        health = Text("watching", "green")
    counts = [("arriving", inbox.arriving), *inbox.counts.items()]
    always = ("queued", "done", "failed")
    lines = [
        Text.assemble((f"{inbox.path} -> {inbox.outbox}", "bold"), ": ", health),
        Text("  " + ", ".join(f"{n:,} {name}" for name, n in counts if n or name in always)),
        *(
            Text(f"  {r.name}: {r.told:,} handed on, {r.waiting:,} waiting")
            for r in inbox.receivers
        ),
        *(Text(f"  since {clock(each.since)}: {each.cause}", "red") for each in inbox.problems),
        *(Text(f"  not taken: {each.name}, because {each.reason}") for each in inbox.left_alone),
    ]
    for line in lines:
        console.print(line, soft_wrap=True)


def _waiting_row(document: Document) -> tuple[object, ...]:
    since = clock(document.changed_at)
    return (
        document.id,
        document.name,
        document.pages or "",
        since,
        document.cause.removeprefix("waiting for "),
    )


def _table(
    console: Console,
    title: str,
    total: int,
    headings: tuple[str, ...],
    rows: Iterable[tuple[object, ...]],
) -> None:
    if not total:
        return
    table = Table(*(Column(each, overflow="fold") for each in headings), box=None)
    for row in rows:
        table.add_row(*(Text(str(cell)) for cell in row))
    shown = "" if table.row_count == total else f"{table.row_count} of "
    console.print(Text(f"\n{title} ({shown}{total:,})", "bold"))
    console.print(table)
