"""Pictures of original pages. A child process draws each, since a decoder may hang or crash."""

import subprocess
import sys
import threading
from functools import lru_cache
from pathlib import Path

from flask import abort

from deskew_vote_daemon.review.actions import Review
from deskew_vote_daemon.review.views import ReviewPage

KEPT = 16
"""Pictures, of about half a megabyte each."""
SECONDS = 60
AT_ONCE = 4
"""Requests that may wait for a picture, which leaves threads for all others."""


class Previews:
    def __init__(self, review: Review) -> None:
        self._review = review
        self._waiting = threading.Semaphore(AT_ONCE)
        self._drawing = threading.Lock()  # One at a time: the cores are for OCR.
        self._picture = lru_cache(KEPT)(_draw)

    def of(self, page: ReviewPage) -> bytes:
        """A JPEG of the page as it was scanned."""
        if not self._waiting.acquire(blocking=False):
            abort(503, "Other pages are being drawn. Try again in a moment.")
        try:
            original, number = self._review.page_source(page.document_id, page.page) or (None, 0)
            if original is None:
                abort(410, "The original has gone or changed.")
            with self._drawing:
                dpi = self._review.image_dpi(page.document_id)
                return self._picture(page.document_id, original, number, dpi)
        finally:
            self._waiting.release()


def _draw(_document_id: int, original: Path, page: int, image_dpi: float | None) -> bytes:
    """The id is for the cache: a path may hold another document tomorrow."""
    child = [sys.executable, "-P", "-m", f"{__package__}.draw"]
    child += map(str, (original, page, image_dpi or 0))
    try:
        return subprocess.run(child, capture_output=True, check=True, timeout=SECONDS).stdout
    except subprocess.SubprocessError:
        abort(422, "This page cannot be drawn.")
