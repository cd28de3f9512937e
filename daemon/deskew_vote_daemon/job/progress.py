"""How far a job has come, from what the pipeline tells of its two passes over the pages.

All pages are looked at first, and then read. A count that began again would seem to go back, so
only one pass counts as "page 37 of 200": reading, or else looking if OCR is switched off.
"""

from collections.abc import Callable
from typing import Literal

from pydantic import TypeAdapter

from deskew_vote_daemon.job.messages import Counted, Job, News
from ocrmypdf_deskew_vote.pipeline.request import Progress as Listener

Step = Literal["looking", "straightening", "reading", "finishing"]
_LOOKING_SHARE, _PAGES_SHARE = 0.2, 0.95
"""Of a bar, where looking ends if reading follows, and where all work on single pages ends."""

listener: Listener = lambda step, done, total: None  # noqa: E731
"""What the pipeline tells. A process runs one job, so it can be a global."""


class Progress(Counted):
    """A job has come so far with the pages that it has counted."""

    step: Step
    done: int
    """The pages that this step is through with, or that do not need it."""
    fraction: float
    """Of the whole job. It never falls."""


JOB_NEWS: TypeAdapter[News] = TypeAdapter(Progress | News)


class Meter:
    """Turns what the pipeline tells into news for the watcher."""

    def __init__(self, job: Job, send: Callable[[News], None]) -> None:
        self._token, self._send = job.token, send
        self._reads = job.ocr.get("ocr_engine") != "none" and job.ocr.get("tesseract_timeout") != 0
        self._pages = 0

    def counted(self, pages: int) -> None:
        self._pages = pages
        self._send(Counted(token=self._token, pages=pages))

    def passed(self, name: str, done: int, total: int) -> None:
        """Take the name of a pass, how many of its pages are done, and how many it has."""
        part, through = done / total, self._pages - total + done
        is_last_pass = name == "OCR" or not self._reads
        if is_last_pass and (done == total or (name == "OCR" and not self._reads)):
            self._tell("finishing", self._pages, _PAGES_SHARE)
        elif name == "OCR":
            self._tell("reading", through, _LOOKING_SHARE + part * (_PAGES_SHARE - _LOOKING_SHARE))
        elif is_last_pass:
            self._tell("straightening", through, part * _PAGES_SHARE)
        elif done == total:
            self._tell("reading", 0, _LOOKING_SHARE)
        else:
            self._tell("looking", through, part * _LOOKING_SHARE)

    def _tell(self, step: Step, done: int, fraction: float) -> None:
        self._send(
            Progress(token=self._token, pages=self._pages, step=step, done=done, fraction=fraction)
        )
