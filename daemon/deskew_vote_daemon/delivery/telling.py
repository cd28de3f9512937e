"""The one log line that each document gets."""

import time
from collections import Counter
from typing import Any

from deskew_vote_daemon.job.messages import Outcome
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.logs import fields, log
from deskew_vote_daemon.place import Place
from deskew_vote_daemon.text import plural, printable


def delivered(place: Place, record: Record, outcome: Outcome, *, remake: bool) -> None:
    actions = Counter(page.action for page in outcome.report.pages) if outcome.report else Counter()
    seconds = round(max(0, time.time() - (record.started_at or time.time())), 1)
    event, result = "remade" if remake else "done", printable(record.result or "")
    details = [plural(record.pages or 0, "page"), *(f"{n} {name}" for name, n in actions.items())]
    text = f"{event}, {', '.join(details)}, {seconds} s -> {result}"
    extra = _about(place, record, event, result=result, actions=actions, seconds=seconds)
    log.info("%s: %s%s", record.path, text, f" ({record.note})" if record.note else "", extra=extra)


def failed(place: Place, record: Record) -> None:
    original = printable(record.original or "")
    extra = _about(place, record, "failed", cause=record.cause, cure=record.cure, original=original)
    log.error(
        "%s: failed: %s %s -> %s", record.path, record.cause, record.cure, original, extra=extra
    )


def held(place: Place, record: Record) -> None:
    log.info("%s: held until it is reviewed", record.path, extra=_about(place, record, "held"))


def changed(place: Place, record: Record) -> None:
    message = "%s: changed or went away before its result was delivered; what is there is done anew"
    log.info(message, record.path, extra=_about(place, record, "changed"))


def not_remade(place: Place, record: Record) -> None:
    log.warning("%s: %s", record.path, record.note, extra=_about(place, record, "not-remade"))


def _about(place: Place, record: Record, event: str, **more: Any) -> dict[str, Any]:
    name = printable(record.path)
    return fields(
        event=event, id=record.id, inbox=place.name, document=name, pages=record.pages, **more
    )
