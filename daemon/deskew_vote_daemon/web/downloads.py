"""Sending a result or an original. A file is found by its ledger id, never by a path."""

import os
from pathlib import Path

from flask import Response, abort, send_file

from deskew_vote_daemon.system.identity import open_regular
from deskew_vote_daemon.system.text import printable


def show_result(path: Path | None) -> Response:
    gone = "The result has been moved, changed or deleted since it was delivered."
    return _send(path, gone, "application/pdf", as_attachment=False)


def save_original(path: Path | None) -> Response:
    """It may hold anything at all, so a browser is told to store it and never to open it."""
    gone = "The original has been moved, changed or deleted."
    response = _send(path, gone, "application/octet-stream", as_attachment=True)
    response.headers["Content-Security-Policy"] = "default-src 'none'; sandbox allow-downloads"
    return response


def _send(path: Path | None, gone: str, mimetype: str, *, as_attachment: bool) -> Response:
    if path is None:
        abort(410, gone)
    try:
        file = open_regular(path)
    except FileNotFoundError:
        abort(410, gone)
    response = send_file(file, mimetype, as_attachment, printable(path.name))
    response.content_length = os.fstat(file.fileno()).st_size
    return response
