"""What a person may ask of the daemon: files to look at, decisions, and retries."""

import time
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.delivery.retry import retry
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.review.queries import Queries
from deskew_vote_daemon.system.errors import RefusedError
from deskew_vote_daemon.system.identity import Fingerprint, fingerprint, sha256
from ocrmypdf_deskew_vote import Report

MAX_SKEW = 180
_GATHERING_SECONDS = 1.5
"""A remake waits this long, so that one job takes a quick run of decisions."""
_GONE = "The original has gone or changed, so the document cannot be made again."


class Review(Queries):
    """Safe to use from any thread. Each has its own connection, and no reader holds up OCR.

    A request that cannot be met raises `RefusedError`, with a message for the person.
    """

    def __init__(self, ledger: Ledger, inboxes: Iterable[Inbox]) -> None:
        self._inboxes = {ledger.inboxes.register(each.path, each.outbox): each for each in inboxes}
        super().__init__(ledger, self._inboxes)

    def report(self, document_id: int) -> Report | None:
        """What the latest job did to each page."""
        return self._ledger.reviews.report(document_id) if self._record(document_id) else None

    def original_path(self, document_id: int) -> Path | None:
        """None unless the original is still there, unchanged."""
        record = self._record(document_id)
        return _intact(record.original, record.sha256) if record else None

    def result_path(self, document_id: int) -> Path | None:
        """None unless the result is still exactly what we wrote: its name may be another's now."""
        record = self._record(document_id)
        return _intact(record.result, record.result_sha256) if record else None

    def image_dpi(self, document_id: int) -> float | None:
        """What the job gave `images.as_pdf`, for an image that states no credible resolution."""
        record = self._record(document_id)
        return self._inboxes[record.inbox_id].ocr.get("image_dpi") if record else None

    def decide(self, document_id: int, page: int, skew: float) -> bool:
        """Record the skew of the original page; 0 leaves it as scanned. It can be decided again.

        True if the result will change. If the original has gone, the only decision left is
        `ReviewPage.applied`, which takes the page out of the queue. A held document is released by
        its last decision.
        """
        if not abs(skew) <= MAX_SKEW:
            raise RefusedError(f"An angle lies between -{MAX_SKEW} and {MAX_SKEW} degrees.")
        review = self.review_page(document_id, page)
        if review is None:
            raise RefusedError("That page is not up for review.")
        if round(skew, 2) == round(review.applied, 2):
            skew = review.applied
        elif self.original_path(document_id) is None:
            raise RefusedError(_GONE)
        reviews = self._ledger.reviews
        with self._ledger.transaction():
            record = self._require(document_id)
            reviews.decide(document_id, page, skew)
            self._ledger.inboxes.add_to(record.inbox_id, "total:decisions")
            # One that is under way is looked at again when it is delivered.
            if record.state == "done" and reviews.unapplied(document_id):
                self._ledger.states.requeue(record, not_before=time.time() + _GATHERING_SECONDS)
            elif record.state == "held" and not reviews.undecided(document_id):
                self._ledger.states.requeue(record)
        return skew != review.applied

    def release(self, document_id: int) -> None:
        """Deliver a held document now. Its undecided pages stay in the review queue."""
        with self._ledger.transaction():
            record = self._require(document_id)
            if record.state != "held":
                raise RefusedError("That document is not being held.")
            self._ledger.states.requeue(record)

    def retry(self, document_id: int) -> None:
        """Queue a failed document again."""
        record = self._require(document_id)
        retry(self._ledger, self._inboxes[record.inbox_id].path, record)

    def _require(self, document_id: int) -> Record:
        record = self._record(document_id)
        if record is None:
            raise RefusedError("There is no such document.")
        return record


def _intact(path: Path | None, digest: str | None) -> Path | None:
    try:
        found = fingerprint(path) if path and digest else None
        return path if path and found and _sha256(path, found) == digest else None
    except OSError:
        return None


@lru_cache(maxsize=1024)
def _sha256(path: Path, _as_of: Fingerprint) -> str | None:
    return sha256(path)
