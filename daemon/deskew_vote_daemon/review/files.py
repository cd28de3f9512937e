"""Finding a document's files. A path may hold something else by now, so each is checked."""

from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.originals import Original
from deskew_vote_daemon.ledger.results import Result
from deskew_vote_daemon.system.identity import Fingerprint, fingerprint, sha256

EXPIRED = "The original is no longer kept, as the scan is older than keep_days."
GONE = "The original has gone or changed, so the document cannot be made again."


def original_file(original: Original) -> Path | None:
    file = _intact(original.location, original.sha256, original.fingerprint)
    return file or _intact(original.copy, original.sha256)


def has_originals(record: Record) -> bool:
    return all(map(original_file, record.originals))


def result_file(record: Record, number: int) -> Path | None:
    found = (_intact(each.path, each.sha256) for each in record.delivered if each.number == number)
    return next(filter(None, found), None)


def is_in_outbox(result: Result) -> bool:
    return _intact(result.path, result.sha256, result.written) is not None


def why_not_again(record: Record) -> str:
    """Return why the scan's results cannot be made again, or nothing if they can."""
    if record.is_superseded:
        return "A longer version of this scan has been delivered, and takes its place."
    if record.state in ("failed", "dismissed"):
        return "That scan has failed. Retry it to have its results."
    if record.has_expired:
        return EXPIRED
    return "" if has_originals(record) else GONE


def original_of_page(originals: Iterable[Original], page: int) -> tuple[Original, int] | None:
    """The original that holds a page of the scan, and the page's number in it."""
    for original in originals:
        if 1 <= page <= (original.pages or 0):
            return original, page
        page -= original.pages or 0
    return None


def _intact(path: Path | None, digest: str | None, known: Fingerprint | None = None) -> Path | None:
    try:
        found = fingerprint(path) if path else None
        if path is None or found is None:
            return None
        return path if found == known or (digest and _sha256(path, found) == digest) else None
    except OSError:
        return None


@lru_cache(maxsize=8192)
def _sha256(path: Path, _as_of: Fingerprint) -> str | None:
    return sha256(path)
