"""The process of a `ContentsReader`."""

import json
from pathlib import Path

from deskew_vote_daemon.job.page_digests import page_digests
from deskew_vote_daemon.system.child_process import serve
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


if __name__ == "__main__":
    serve(answer)
