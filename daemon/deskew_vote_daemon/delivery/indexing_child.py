"""The process that reads the text of earlier results for an `Indexer`."""

import hashlib
import json
import os
from contextlib import suppress
from pathlib import Path

from deskew_vote_daemon.job.texts import PAGES, read_pages
from deskew_vote_daemon.system.child_process import serve
from deskew_vote_daemon.system.identity import open_regular


def answer(request: bytes) -> bytes:
    """Return the text of each page as JSON, or nothing if the file is not that result."""
    path, digest = json.loads(request)
    with suppress(OSError), open_regular(Path(path)) as file:
        if hashlib.file_digest(file, "sha256").hexdigest() == digest:
            return PAGES.dump_json(read_pages(file))
    return b""


if __name__ == "__main__":
    os.nice(10)  # New scans come first.
    serve(answer)
