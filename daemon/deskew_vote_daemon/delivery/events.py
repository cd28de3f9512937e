"""The JSON objects that receivers are told, and which of them a delivery gives rise to.

Each function is called in the transaction that records what it reports.
"""

import os
import uuid
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.ledger.published import PublishedResult
from deskew_vote_daemon.ledger.results import Result
from deskew_vote_daemon.system.text import printable

VERSION = 1


def note_results(hot_folder: HotFolder, record: Record, *, awaits_originals: bool = False) -> None:
    """Queue an event for each new or renamed result, and for each that has just gone."""
    if not record.delivered:
        return
    told = hot_folder.ledger.published.of(record.id)
    before = {(each.path, each.sha256, each.is_repeated): each for each in told}
    same = {each.id: before.pop((each.path, each.sha256, False), None) for each in record.delivered}
    # A grown scan that has lost one of its files lacks pages, so its earlier results stand.
    gone = [each for each in before.values() if each.originals <= len(record.originals)]
    without_successor, published = list(gone), []
    for result in record.delivered:
        if unchanged := same[result.id]:
            published.append(unchanged)
            continue
        pages = tuple(page.page for page in result.pages or ()) or None
        superseded = [each for each in gone if _may_share_pages(each.pages, pages)]
        without_successor = [each for each in without_successor if each not in superseded]
        body = _object(hot_folder, record, "replaced" if superseded else "delivered", superseded)
        body |= _result(record, result, pages)
        is_queued = _add(hot_folder, result.path, body, awaits_originals)
        event_id, count = body["id"] if is_queued else None, len(record.originals)
        published.append(PublishedResult(event_id, result.path, result.sha256, pages, count))
    for each in without_successor:
        body = _object(hot_folder, record, "replaced", [each])
        _add(hot_folder, f"the removal of {each.path}", body, awaits_originals)
    hot_folder.ledger.published.set(record.id, published)


def note_originals(hot_folder: HotFolder, record: Record) -> None:
    """Let the scan's events go out, with the places that its originals have now."""
    hot_folder.ledger.events.set_originals(record.id, _originals(record))


def note_failure(hot_folder: HotFolder, record: Record) -> None:
    why = {"cause": _text(record.cause), "cure": _text(record.cure)}
    body = _object(hot_folder, record, "failed", ()) | why
    _add(hot_folder, f"the failure of {record.path}", body, awaits_originals=False)


def _add(
    hot_folder: HotFolder, subject: str | Path, body: dict[str, Any], awaits_originals: bool
) -> bool:
    events = hot_folder.ledger.events
    return events.add(hot_folder.id, printable(subject), body, awaits_originals=awaits_originals)


def _may_share_pages(ours: Sequence[int] | None, theirs: Sequence[int] | None) -> bool:
    return ours is None or theirs is None or not set(ours).isdisjoint(theirs)


def _object(
    hot_folder: HotFolder, record: Record, event: str, superseded: Sequence[PublishedResult]
) -> dict[str, Any]:
    """Return an object with every key, and without a result."""
    return {
        "version": VERSION,
        "id": str(uuid.uuid4()),
        "event": event,
        "time": datetime.now(UTC).isoformat(timespec="milliseconds"),
        "inbox": _text(hot_folder.inbox.path),
        "scan": _text(record.path),
        "scan_id": record.id,
        **_file(None, None),
        "pages": [],
        "fields": {},
        "originals": _originals(record),
        "supersedes": [{"id": e.event_id, **_file(e.path, e.sha256)} for e in superseded],
        "cause": None,
        "cure": None,
    }


def _result(record: Record, result: Result, pages: Sequence[int] | None) -> dict[str, Any]:
    """A result without a plan, such as a signed PDF, has all the pages of its scan."""
    count = sum(each.pages or 0 for each in record.originals)
    return {
        **_file(result.path, result.sha256),
        "pages": list(pages or range(1, count + 1)),
        "fields": {name: _text(value) for name, value in result.fields.items()},
    }


def _originals(record: Record) -> list[dict[str, Any]]:
    return [
        {"name": _text(each.path), **_file(each.location, each.sha256), "pages": each.pages}
        for each in record.originals
    ]


def _file(path: Path | None, digest: str | None) -> dict[str, str | None]:
    """The URI is exact even for a name that is not UTF-8, which JSON cannot hold."""
    text, uri = (_text(path), path.as_uri()) if path else (None, None)
    return {"path": text, "uri": uri, "sha256": digest}


def _text(text: str | Path) -> str:
    r"""Return valid Unicode, in which a byte that is not UTF-8 is spelt as `\xe9`."""
    try:
        return os.fspath(text).encode(errors="surrogateescape").decode(errors="backslashreplace")
    except UnicodeEncodeError:
        return printable(text)
