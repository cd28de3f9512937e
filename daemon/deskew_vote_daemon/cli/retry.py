"""`retry`."""

import sys
from argparse import Namespace
from pathlib import Path

from deskew_vote_daemon.cli.status import open_ledger
from deskew_vote_daemon.delivery.retry import retry
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.system.errors import RefusedError
from deskew_vote_daemon.system.text import plural, printable


def run(arguments: Namespace) -> int:
    ledger, _, inboxes = open_ledger(arguments)
    failed = [record for each in inboxes for record in ledger.documents.in_state(each, "failed")]
    wanted: list[str] = arguments.documents
    problems = [
        f"no failed document is called {printable(word)}; `status` lists them"
        for word in wanted
        if not any(_answers_to(record, word) for record in failed)
    ]
    queued = 0
    for record in failed:
        if not wanted or any(_answers_to(record, word) for word in wanted):
            try:
                retry(ledger, inboxes[record.inbox_id], record)
                queued += 1
            except RefusedError as error:
                problems.append(str(error))
    for problem in problems:
        print(problem, file=sys.stderr)
    print(f"Queued {plural(queued, 'document')} again.")
    return 1 if problems else 0


def _answers_to(record: Record, word: str) -> bool:
    paths = [record.path, *(each.path for each in record.originals)]
    names = {str(record.id), *(name for p in paths for name in (str(p), printable(p), p.name))}
    return word in names or Path(word).resolve() in {each.location for each in record.originals}
