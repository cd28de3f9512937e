"""The process of a `ContentsReader`."""

import json
import signal
import sys
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from deskew_vote_daemon.job.page_digests import page_digests
from ocrmypdf_deskew_vote.formats.scan import open_scan
from ocrmypdf_deskew_vote.model.errors import ScanError


def answer(request: bytes) -> bytes:
    """The fields of `Contents`."""
    path, options = json.loads(request)
    try:
        with open_scan(Path(path), **options) as scan:
            return json.dumps([scan.pages, page_digests(scan.pdf), False]).encode()
    except ScanError:
        return json.dumps([None, None, True]).encode()
    except Exception:  # The job will meet the same error, and say whose fault it is.
        return b"[]"


def serve(line: Connection, seconds: int) -> None:
    """Until the daemon's end of the line closes, as it does however the daemon ends."""
    with suppress(EOFError, ConnectionError):
        while True:
            request = line.recv_bytes()
            signal.alarm(seconds)  # Ends a hang even if no daemon is left to do that.
            line.send_bytes(answer(request))
            signal.alarm(0)


if __name__ == "__main__":
    serve(Connection(sys.stdin.fileno()), int(sys.argv[1]))
