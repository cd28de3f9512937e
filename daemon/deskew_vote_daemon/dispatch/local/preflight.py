"""Asking OCRmyPDF, before any document is touched, whether it accepts some sets of options."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.dispatch.local.runner import LocalRunner
from deskew_vote_daemon.job.messages import Job, Outcome, new_token
from deskew_vote_daemon.system.errors import StartupError
from ocrmypdf_deskew_vote.model.ocr_options import NO_LANGUAGE


def check_inboxes(runner: LocalRunner, inboxes: Iterable[Inbox], *, remote: bool) -> None:
    """With `remote` workers, programs and languages are needed there and not here."""
    tried: dict[str, Outcome] = {}
    for inbox in inboxes:
        # Whether the second reader is installed matters only where the pages are read.
        deskew = {"second_reader": "off" if remote else inbox.deskew.second_reader}
        try:
            key = json.dumps([inbox.ocr, deskew], sort_keys=True)
        except TypeError:
            raise StartupError(
                f"inbox {inbox.path}: put the date in [inbox.ocr] in quotes"
            ) from None
        outcome = tried[key] = tried.get(key) or runner.run(_trial(inbox.ocr, deskew))
        if outcome.kind != "made" and not (remote and outcome.kind == "fault"):
            raise StartupError(f"inbox {inbox.path}: {outcome.cause}")


def check_worker(runner: LocalRunner, plugins: list[str]) -> None:
    """Which languages the watcher will ask for is not known yet."""
    outcome = runner.run(_trial({"plugins": plugins}, {}))
    if outcome.kind != "made" and NO_LANGUAGE not in outcome.cause:
        raise StartupError(outcome.cause)


def _trial(ocr: dict[str, Any], deskew: dict[str, Any]) -> Job:
    return Job(token=new_token(), source=None, folder=Path(), ocr=ocr, deskew=deskew)
