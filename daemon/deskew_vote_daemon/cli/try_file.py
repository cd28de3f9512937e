"""`try`, which shows how a file would be cut and named, and moves nothing."""

import tempfile
import time
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import closing
from datetime import date
from pathlib import Path, PurePath

from deskew_vote_daemon.config.model import DONE, FAILED, Config, Inbox
from deskew_vote_daemon.config.sources import try_config
from deskew_vote_daemon.delivery.outbox import subfolder
from deskew_vote_daemon.dispatch.jobs import settings_of
from deskew_vote_daemon.dispatch.local.preflight import check_inboxes
from deskew_vote_daemon.dispatch.local.runner import LocalRunner
from deskew_vote_daemon.job.messages import Job, Outcome, Source, new_token
from deskew_vote_daemon.system.errors import StartupError
from deskew_vote_daemon.system.text import plural, printable
from ocrmypdf_deskew_vote.model.text import pages_in_words
from ocrmypdf_deskew_vote.stack.names import result_names, variants
from ocrmypdf_deskew_vote.stack.naming import Named
from ocrmypdf_deskew_vote.stack.plan import Plan, PlannedDocument


def run(arguments: Namespace) -> int:
    files = [file.absolute() for file in arguments.files]
    for file in files:
        if not file.is_file():
            raise StartupError(f"{file} is missing, or is not a file")
    config = try_config(arguments)
    inbox, all_made = _inbox(config, arguments.inbox, files[0]), True
    if len(config.inbox) > 1:
        print(printable(f"These are the settings of the inbox {inbox.path}."))
    with (
        tempfile.TemporaryDirectory() as scratch,
        closing(LocalRunner(config.cores, Path(scratch), lambda _: None)) as runner,
    ):
        check_inboxes(runner, [inbox], remote=False)
        for scan in _scans(inbox, files):
            if inbox.stack.duplex and len(scan) == 1:
                print("This file is tried without backs. To try a pair, name both files.")
            outcome = runner.run(_job(inbox, scan, Path(scratch)))
            all_made &= outcome.kind == "made"
            print(*map(printable, _lines(inbox, scan[0], outcome)), sep="\n", flush=True)
    return 0 if all_made else 1


def _inbox(config: Config, chosen: str | None, file: Path) -> Inbox:
    """Return the inbox that was chosen, or else the one that holds the file, or else the first."""
    if chosen is None:
        holders = (each for each in config.inbox if file.resolve().is_relative_to(each.path))
        return next(holders, config.inbox[0])
    for number, inbox in enumerate(config.inbox, 1):
        if chosen in (str(number), inbox.path.name) or Path(chosen).resolve() == inbox.path:
            return inbox
    known = ", ".join(f"{number} is {each.path}" for number, each in enumerate(config.inbox, 1))
    raise StartupError(f"there is no inbox {chosen}; {known}")


def _scans(inbox: Inbox, files: list[Path]) -> list[list[Path]]:
    """Group the files as if they had reached the inbox one right after the other."""
    size = 2 if inbox.stack.duplex else len(files) if inbox.stack.merge else 1
    return [files[start : start + size] for start in range(0, len(files), size)]


def _job(inbox: Inbox, scan: Sequence[Path], folder: Path) -> Job:
    return Job(
        **settings_of(inbox),
        token=new_token(),
        source=scan[0],
        further=tuple(Source(path=each) for each in scan[1:]),
        backs=len(scan) - 1 if inbox.stack.duplex else 0,
        folder=folder,
        arrived=date.today(),
    )


def _lines(inbox: Inbox, file: Path, outcome: Outcome) -> Iterator[str]:
    if outcome.kind != "made":
        cause = outcome.cause or "The file changed while it was read."
        yield f"{file.name} would fail: {cause} {outcome.cure}".strip()
        return
    plan = outcome.plan or Plan.whole(range(1, (outcome.pages or 0) + 1))
    documents = plural(len(plan.delivered), "document")
    yield f"{file.name} has {plural(outcome.pages or 0, 'page')}, and would become {documents}."
    for number, path in enumerate(_paths(inbox, file, plan, outcome), 1):
        yield ""
        yield str(path)
        yield from (f"  {line}" for line in _about(plan.delivered[number - 1], number, outcome))
    if outcome.note:
        yield ""
        yield f"note: {outcome.note}"


def _paths(inbox: Inbox, file: Path, plan: Plan, outcome: Outcome) -> list[PurePath]:
    """Return where the documents would lie in an empty outbox."""
    real, paths = file.parent.resolve() / file.name, list[PurePath]()
    scan = real.relative_to(inbox.path) if real.is_relative_to(inbox.path) else Path(file.name)
    scan = Path(*scan.parts[1:]) if scan.parts[0] in (DONE, FAILED) else scan
    given = {number: named.name for number, named in outcome.names.items()}
    for number, name in enumerate(result_names(scan, plan, given), 1):
        folder = subfolder(inbox, scan, time.time(), outcome.names.get(number, Named()).folder)
        paths.append(next(folder / each for each in variants(name) if folder / each not in paths))
    return paths


def _about(document: PlannedDocument, number: int, outcome: Outcome) -> Iterator[str]:
    yield f"holds:    {pages_in_words(page.page for page in document.kept)}"
    for why in dict.fromkeys(page.dropped for page in document.pages if page.dropped):
        pages = (page.page for page in document.pages if page.dropped == why)
        yield f"left out: {pages_in_words(pages)} ({why})"
    if number > 1 and (reason := outcome.reasons.get(document.pages[0].page)):
        yield f"cut:      {reason}"
    if named := outcome.names.get(number):
        yield f"name:     {'; '.join(named.reasons)}"
        yield "fields:   " + ", ".join(f'{key} = "{text}"' for key, text in named.fields.items())
    for doubt in outcome.doubts:
        if any(page.page == doubt.page for page in document.pages):
            yield f"review:   page {doubt.page}: {doubt.reason}"
