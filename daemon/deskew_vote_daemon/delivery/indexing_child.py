"""The process that reads the text of earlier results for an `Indexer`."""

import hashlib
import json
import os
import signal
import sys
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from deskew_vote_daemon.job.texts import PAGES, read_pages
from deskew_vote_daemon.system.identity import open_regular


def answer(request: bytes) -> bytes:
    """Return the text of each page as JSON, or nothing if the file is not that result."""
    path, digest = json.loads(request)
    with suppress(OSError), open_regular(Path(path)) as file:
        if hashlib.file_digest(file, "sha256").hexdigest() == digest:
            return PAGES.dump_json(read_pages(file))
    return b""


def serve(line: Connection, seconds: int) -> None:
    """Answer until the daemon's end of the line closes, as it does however the daemon ends."""
    os.nice(10)  # New scans come first.
    with suppress(EOFError, ConnectionError):
        while True:
            request = line.recv_bytes()
            signal.alarm(seconds)  # Ends a hang even if no daemon is left to do that.
            line.send_bytes(answer(request))
            signal.alarm(0)


if __name__ == "__main__":
    serve(Connection(sys.stdin.fileno()), int(sys.argv[1]))
