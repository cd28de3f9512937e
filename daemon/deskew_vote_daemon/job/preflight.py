"""Asking OCRmyPDF, before any document is touched, whether it accepts each inbox's options."""

import json
import time

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.errors import StartupError
from deskew_vote_daemon.job.local import LocalRunner
from deskew_vote_daemon.job.messages import Job, Outcome, new_token


def check_options(runner: LocalRunner, inboxes: tuple[Inbox, ...], *, remote: bool) -> None:
    """With `remote` workers, programs and languages are needed there and not here."""
    asked: dict[str, Inbox] = {}
    for inbox in {_as_json(inbox): inbox for inbox in reversed(inboxes)}.values():
        job = Job(token=new_token(), source=None, folder=inbox.path, ocr=inbox.ocr)
        asked[job.token] = inbox
        runner.start(job)
    while asked:
        time.sleep(0.01)
        for outcome in runner.news():
            inbox = asked.pop(outcome.token)
            assert isinstance(outcome, Outcome)
            if outcome.kind != "made" and not (remote and outcome.kind == "fault"):
                raise StartupError(f"inbox {inbox.path}: {outcome.cause}")


def _as_json(inbox: Inbox) -> str:
    try:
        return json.dumps(inbox.ocr, sort_keys=True)
    except TypeError:
        raise StartupError(f"inbox {inbox.path}: put the date in [inbox.ocr] in quotes") from None
