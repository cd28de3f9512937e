"""The one log line that each document gets."""

import time
from collections import Counter
from logging import INFO
from typing import Any

from deskew_vote_daemon.job.messages import Outcome
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.system.logs import fields, log
from deskew_vote_daemon.system.text import plural, printable


def delivered(hot_folder: HotFolder, record: Record, outcome: Outcome, *, remake: bool) -> None:
    actions = Counter(page.action for page in outcome.report.pages) if outcome.report else Counter()
    seconds = round(max(0, time.time() - (record.started_at or time.time())), 1)
    event, result = "remade" if remake else "done", printable(record.result or "")
    details = [plural(record.pages or 0, "page"), *(f"{n} {name}" for name, n in actions.items())]
    text = f"{event}, {', '.join(details)}, {seconds} s -> {result}"
    extra = _about(hot_folder, record, event, result=result, actions=actions, seconds=seconds)
    log.info("%s: %s%s", record.path, text, f" ({record.note})" if record.note else "", extra=extra)


def failed(hot_folder: HotFolder, record: Record) -> None:
    original = printable(record.original or "")
    extra = _about(
        hot_folder, record, "failed", cause=record.cause, cure=record.cure, original=original
    )
    log.error(
        "%s: failed: %s %s -> %s", record.path, record.cause, record.cure, original, extra=extra
    )


def tell(hot_folder: HotFolder, record: Record, event: str, words: str, level: int = INFO) -> None:
    log.log(level, "%s: %s", record.path, words, extra=_about(hot_folder, record, event))


def _about(hot_folder: HotFolder, record: Record, event: str, **more: Any) -> dict[str, Any]:
    name = printable(record.path)
    return fields(
        event=event, id=record.id, inbox=hot_folder.name, document=name, pages=record.pages, **more
    )
