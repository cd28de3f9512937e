"""Finding results by their words."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace

from deskew_vote_daemon.ledger import Ledger, words
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.review.excerpts import excerpts_of
from deskew_vote_daemon.review.views import Hit, Listing, ResultFile
from deskew_vote_daemon.system.errors import InvalidError
from deskew_vote_daemon.system.text import printable

_MOST_LETTERS = 300


@dataclass(frozen=True)
class Search:
    """What a person is looking for. Without words, it is all results."""

    typed: str = ""
    inbox: int | None = None
    """Its place in the configuration, counted from 1."""
    since: float = -math.inf
    before: float = math.inf
    """The times between which the scan came in."""


def find(
    ledger: Ledger,
    inbox_ids: Sequence[int],
    files_of: Callable[[Record], Sequence[ResultFile]],
    search: Search,
    stretch: tuple[int, int],
) -> Listing[Hit]:
    """Return the hits from an offset, up to a limit."""
    if len(search.typed) > _MOST_LETTERS:
        raise InvalidError(f"A search may have {_MOST_LETTERS} characters at most.")
    if search.inbox is not None and not 1 <= search.inbox <= len(inbox_ids):
        raise InvalidError(f"There is no inbox {search.inbox}.")
    terms = words.terms_in(search.typed)
    if search.typed.strip() and not terms:
        return Listing((), 0)
    within = [inbox_ids[search.inbox - 1]] if search.inbox else inbox_ids
    found, total = ledger.index.find(terms, within, (search.since, search.before), *stretch)
    hits: dict[int, Hit] = {}
    for record in filter(None, map(ledger.documents.get, {each for each, _ in found})):
        results = tuple(each for each in record.delivered if (record.id, each.id) in found)
        for result, file in zip(results, files_of(replace(record, results=results)), strict=True):
            text = ledger.index.text(result.id)
            hits[result.id] = Hit(
                **asdict(file),
                document_id=record.id,
                scan=printable(record.path),
                path=printable(result.path),
                inbox=inbox_ids.index(record.inbox_id) + 1,
                found_at=record.found_at,
                excerpts=excerpts_of(text, terms) if text else (),
            )
    return Listing(tuple(hits[each] for _, each in found if each in hits), total)
