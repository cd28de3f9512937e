"""The decoder's own process. Requests and JPEGs pass over the socket that is its standard input."""

import json
import signal
import sys
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection
from pathlib import Path

from deskew_vote_daemon.web.previews.drawing import OpenOriginal

_IDLE_SECONDS = 20
"""After which the file is closed: an open one keeps its share mounted, and its space taken."""


def serve(line: Connection, seconds: int) -> None:
    """Until the daemon's end of the line closes, as it does however the daemon ends."""
    with ExitStack() as files, suppress(EOFError):
        opened, original = None, None
        while True:
            if not line.poll(_IDLE_SECONDS):
                files.close()
                opened = None
            path, sha256, image_dpi, page, side, rotation = json.loads(line.recv_bytes())
            signal.alarm(seconds)  # Ends a hang even if no daemon is left to do that.
            try:
                if original is None or opened != (path, sha256):
                    files.close()
                    original = OpenOriginal(Path(path), image_dpi, files)
                picture, opened = original.jpeg(page, side, rotation), (path, sha256)
            except Exception:  # Decoders raise all kinds.
                picture, opened = b"", None
            signal.alarm(0)
            line.send_bytes(picture)


if __name__ == "__main__":
    serve(Connection(sys.stdin.fileno()), int(sys.argv[1]))
