"""Asking OCRmyPDF, before any document is touched, whether it accepts some sets of options."""

import json
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.errors import StartupError
from deskew_vote_daemon.job.local import LocalRunner
from deskew_vote_daemon.job.messages import Job, Outcome, new_token
from deskew_vote_daemon.job.options import NO_LANGUAGE

Options = dict[str, Any]


def check_inboxes(runner: LocalRunner, inboxes: Iterable[Inbox], *, remote: bool) -> None:
    """With `remote` workers, programs and languages are needed there and not here."""
    for owner, outcome in _try(runner, {f"inbox {each.path}": each.ocr for each in inboxes}):
        if not (remote and outcome.kind == "fault"):
            raise StartupError(f"{owner}: {outcome.cause}")


def check_worker(runner: LocalRunner, plugins: list[str]) -> None:
    """Which languages the watcher will ask for is not known yet."""
    for _, outcome in _try(runner, {"": {"plugins": plugins}}):
        if NO_LANGUAGE not in outcome.cause:
            raise StartupError(outcome.cause)


def _try(runner: LocalRunner, owners: dict[str, Options]) -> list[tuple[str, Outcome]]:
    """The refusals, each with the first owner of those options."""
    asked: dict[str, str] = {}
    for owner in {_as_json(name, owners[name]): name for name in reversed(owners)}.values():
        job = Job(token=new_token(), source=None, folder=Path(), ocr=owners[owner])
        asked[job.token] = owner
        runner.start(job)
    outcomes: list[Outcome] = []
    while len(outcomes) < len(asked):
        time.sleep(0.01)
        outcomes += [news for news in runner.news() if isinstance(news, Outcome)]
    return [(asked[each.token], each) for each in outcomes if each.kind != "made"]


def _as_json(owner: str, options: Options) -> str:
    try:
        return json.dumps(options, sort_keys=True)
    except TypeError:
        raise StartupError(f"{owner}: put the date in [inbox.ocr] in quotes") from None
