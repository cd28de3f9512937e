"""Sharing the decoders among requests, and remembering what they drew."""

import queue
import threading
from functools import lru_cache

from flask import abort

from deskew_vote_daemon.review.views import PageSource
from deskew_vote_daemon.web.previews.decoder import Decoder

PREVIEW_SIDE = 1800
"""Pixels: sharp on a large screen, also when zoomed."""
THUMBNAIL_SIDE = 360
"""Pixels: twice its size on the page."""
_KEPT = {PREVIEW_SIDE: 16, THUMBNAIL_SIDE: 600}
"""About 8 MB of each."""
DECODERS = 2
"""One page that hangs then holds up no other, and most cores are left to OCR."""
AT_ONCE = 10
"""Requests that may wait for a picture, which leaves threads for all others."""


class Previews:
    def __init__(self) -> None:
        self._waiting = threading.Semaphore(AT_ONCE)
        self._decoders = [Decoder() for _ in range(DECODERS)]
        self._idle: queue.LifoQueue[Decoder] = queue.LifoQueue()
        for decoder in self._decoders:
            self._idle.put(decoder)
        self._pictures = {side: lru_cache(kept)(self._draw) for side, kept in _KEPT.items()}

    def of(self, source: PageSource, side: int) -> bytes:
        """A JPEG of the page as it was scanned."""
        return self._pictures[side](source, side)

    def prepare(self) -> None:
        """Someone has come to look, so the decoders load while that person reads."""
        for decoder in self._decoders:
            decoder.start()

    def close(self) -> None:
        for decoder in self._decoders:
            decoder.close()

    def _draw(self, source: PageSource, side: int) -> bytes:
        if not self._waiting.acquire(blocking=False):
            abort(503, "Other pages are being drawn. Try again in a moment.")
        decoder = self._idle.get()
        try:
            return decoder.draw(source, side) or abort(422, "This page cannot be drawn.")
        finally:
            self._idle.put(decoder)
            self._waiting.release()
