"""What a file holds, as far as intake must know before any job has read it."""

import json
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.system.child_process import ChildProcess

_SECONDS = 120
_IDLE_SECONDS = 60


class Contents(NamedTuple):
    """Nothing is known of a file whose reading crashed or took too long."""

    pages: int | None = None
    page_digests: str | None = None
    damaged: bool = False


def has_all_pages(later: str, earlier: str) -> bool:
    """Whether every page of the earlier file is in the later one, by their `page_digests`."""
    left = Counter(later.split())
    for word in sorted(earlier.split(), key=lambda word: word.endswith(":")):
        same = (each for each in left if left[each] and each.startswith(word))
        found = word if left[word] else next(same, None)
        if found is None:
            return False
        left[found] -= 1
    return True


class ContentsReader:
    """Its child process starts when it is first needed, and ends after a minute without work."""

    def __init__(self, inbox: Inbox) -> None:
        self._child = ChildProcess(f"{__package__}.contents_child", _SECONDS)
        self._options = {
            "image_dpi": inbox.ocr.get("image_dpi"),
            "megapixels": inbox.limits.megapixels,
            "max_pages": inbox.limits.pages,
        }
        self._used_at = 0.0

    def read(self, path: Path) -> Contents:
        answer = self._child.ask(json.dumps([str(path), self._options]).encode())
        self._used_at = time.monotonic()
        return Contents(*json.loads(answer)) if answer else Contents()

    def rest(self) -> None:
        if time.monotonic() > self._used_at + _IDLE_SECONDS:
            self._child.kill()

    def close(self) -> None:
        self._child.close()
