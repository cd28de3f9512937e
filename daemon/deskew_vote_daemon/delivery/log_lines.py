"""What the log says of a document."""

import time
from collections import Counter
from itertools import pairwise
from logging import INFO
from pathlib import Path
from typing import Any

from deskew_vote_daemon.job.messages import Outcome
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.system.logs import fields, log
from deskew_vote_daemon.system.text import plural, printable


def delivered(hot_folder: HotFolder, record: Record, outcome: Outcome, *, remake: bool) -> None:
    actions = Counter(page.action for page in outcome.report.pages) if outcome.report else Counter()
    seconds = round(max(0, time.time() - (record.started_at or time.time())), 1)
    event, results = "remade" if remake else "done", [printable(r.path) for r in record.delivered]
    dropped = sum(bool(page.dropped) for page in outcome.plan.pages) if outcome.plan else 0
    rotated = sum(bool(page.rotation) for page in outcome.report.pages) if outcome.report else 0
    counts = actions + Counter({"set upright": rotated, "left out": dropped})
    details = [plural(record.pages or 0, "page"), *(f"{n} {name}" for name, n in counts.items())]
    if len(record.originals) > 1:
        details[0] += f" in {len(record.originals):,} files"
    paths = [result.path for result in record.delivered]
    later = (b.name if a.parent == b.parent else b for a, b in pairwise(paths))
    names = ", ".join([results[0], *map(printable, later)])
    text = f"{event}, {', '.join(details)}, {seconds} s -> {names}"
    more = {"result": results[0], "results": results, "actions": actions, "dropped": dropped}
    if record.supersedes:
        more["supersedes"] = record.supersedes
    extra = _about(hot_folder, record, event, seconds=seconds, **more)
    log.info(
        "%s: %s%s", record.path, text, f" ({record.notes})" if record.notes else "", extra=extra
    )


def original_waits(hot_folder: HotFolder, record: Record) -> None:
    names = ", ".join(printable(result.path) for result in record.delivered)
    tell(hot_folder, record, "delivered", f"delivered as {names}, but its original has to wait")


def failed(hot_folder: HotFolder, record: Record) -> None:
    original = printable(record.originals[0].location or "")
    extra = _about(
        hot_folder, record, "failed", cause=record.cause, cure=record.cure, original=original
    )
    log.error(
        "%s: failed: %s %s -> %s", record.path, record.cause, record.cure, original, extra=extra
    )


def removed(hot_folder: HotFolder, record: Record, file: Path) -> None:
    extra = _about(hot_folder, record, "removed", file=printable(file))
    words = "%s: removed %s, as it is older than keep_days"
    log.info(words, record.path, printable(file), extra=extra)


def tell(hot_folder: HotFolder, record: Record, event: str, words: str, level: int = INFO) -> None:
    log.log(level, "%s: %s", record.path, words, extra=_about(hot_folder, record, event))


def _about(hot_folder: HotFolder, record: Record, event: str, **more: Any) -> dict[str, Any]:
    name = printable(record.path)
    return fields(
        event=event, id=record.id, inbox=hot_folder.name, document=name, pages=record.pages, **more
    )
