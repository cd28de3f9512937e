"""Whether a scan's results are still in the outbox, without waiting for a share that hangs."""

import os
import threading
from collections.abc import Mapping
from pathlib import Path

from deskew_vote_daemon.ledger import names
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.review import files
from deskew_vote_daemon.review.views import ResultFile
from deskew_vote_daemon.system.text import printable

_SECONDS = 2
"""A folder that takes longer is not asked again until it has answered."""


class Whereabouts:
    """While an outbox is away or does not answer, its results count as being in it."""

    def __init__(self) -> None:
        self._slow: dict[int, threading.Thread] = {}

    def of(self, record: Record, outbox: Path, chosen: Mapping[int, str]) -> tuple[ResultFile, ...]:
        """Return a view of each result. `chosen` has the chosen names by the results' numbers."""
        left, can_be_made = self._look(record, outbox)
        return tuple(
            ResultFile(
                number=each.number,
                name=printable(names.called(each, chosen.get(each.number, ""))),
                is_named=bool(chosen.get(each.number)),
                pages=len(each.pages) if each.pages else record.pages,
                first_page=each.pages[0].page if each.pages else 1,
                in_outbox=each.id not in left,
                can_deliver=each.id in left and can_be_made and not each.again,
                is_coming=each.again,
            )
            for each in record.delivered
        )

    def _look(self, record: Record, outbox: Path) -> tuple[set[int], bool]:
        """Return the ids of the results that have left, and whether they can be made again."""
        answers = [(set[int](), False)]

        def look() -> None:
            left = {each.id for each in record.delivered if not files.is_in_outbox(each)}
            if left and os.path.isdir(outbox):
                answers.append((left, not files.why_not_again(record)))

        slow = self._slow.get(record.inbox_id)
        if record.delivered and not (slow and slow.is_alive()):
            thread = threading.Thread(target=look, name="looking at the outbox", daemon=True)
            thread.start()
            thread.join(_SECONDS)
            if thread.is_alive():
                self._slow[record.inbox_id] = thread
        return answers[-1]
