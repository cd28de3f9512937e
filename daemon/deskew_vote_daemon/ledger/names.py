"""What a scan's results are called, now and in the past.

Other programs file results by their names. So a name that has stood for some pages of a scan never
comes to stand for pages that were in another of its results.
"""

import itertools
import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from deskew_vote_daemon.ledger.database import Database, as_path
from deskew_vote_daemon.ledger.results import DROPPED_PAGES, Pages, Result
from deskew_vote_daemon.system import naming
from deskew_vote_daemon.system.text import searchable
from ocrmypdf_deskew_vote.stack.names import result_names
from ocrmypdf_deskew_vote.stack.plan import Plan

Used = Mapping[str, frozenset[int] | None]
"""For each name as it is compared, the numbers of the pages that it last stood for, if known."""


class Names:
    def __init__(self, database: Database) -> None:
        self._database = database

    def used(self, document_id: int) -> dict[str, frozenset[int] | None]:
        sql = "SELECT path, pages FROM names WHERE document_id = ? ORDER BY rowid"
        return {
            searchable(as_path(path).name): frozenset(json.loads(pages)) if pages else None
            for path, pages in self._database.all(sql, document_id)
        }

    def add(self, document_id: int, result: Result) -> None:
        pages = json.dumps(sorted(numbers(result.pages))) if result.pages else None
        sql = (
            "INSERT INTO names VALUES (?, ?, ?, 0) "
            "ON CONFLICT (document_id, path) DO UPDATE SET pages = excluded.pages"
        )
        self._database.write(sql, document_id, result.path, pages)

    def set_taken(self, document_id: int, result: Result) -> None:
        sql = "UPDATE names SET taken = 1 WHERE document_id = ? AND path = ?"
        self._database.write(sql, document_id, result.path)

    def taken(self, document_id: int) -> set[Path]:
        sql = "SELECT path FROM names WHERE document_id = ? AND taken"
        return {as_path(row[0]) for row in self._database.all(sql, document_id)}

    def pass_on(self, document_id: int, successor_id: int) -> None:
        """The successor's pages are numbered anew, so it may use none of these names."""
        sql = "REPLACE INTO names SELECT ?, path, NULL, 1 FROM names WHERE document_id = ?"
        count = "(SELECT count(*) FROM originals WHERE document_id = ?{})".format
        with self._database.transaction():
            self._database.run(sql, successor_id, document_id)
            # A successor that has lost one of the files lacks pages, so the earlier results stand.
            sql = f"UPDATE documents SET successor = ?1 WHERE id = ?2 AND {count(1)} >= {count(2)}"
            self._database.run(sql, successor_id, document_id)


def called(result: Result, chosen: str) -> str:
    """Return the name that a person knows a result by, which a file that has left may not have."""
    if not chosen:
        return result.name if result.chosen else result.path.name
    wanted = f"{chosen}.pdf"
    has_it = wanted in (result.path.name, _without_suffix(result.path.name))
    return result.path.name if has_it else wanted


def numbers(pages: Pages | None) -> frozenset[int]:
    return frozenset(page.page for page in pages or ())


def kept_numbers(plan: Plan) -> frozenset[int]:
    return frozenset(page.page for page in plan.pages if not page.dropped)


def heirs(
    scan: Path, new: Iterable[Result], earlier: Iterable[Result], held: frozenset[int]
) -> dict[int, Result]:
    """For the number of a new result, the earlier one under whose name it may go on.

    It may if no page has moved into it from another result. `held` are the pages that the earlier
    results held between them.
    """
    left, found = list(earlier), {}
    for result in (each for each in new if each.number != DROPPED_PAGES):
        ours = numbers(result.pages) & held
        for each in left:
            within = each.pages is None or (ours and ours <= numbers(each.pages))
            if within and _is_named_alike(scan, result, each):
                found[result.number] = each
                left.remove(each)
                break
    return found


def parts_after_edit(plan: Plan, earlier: Sequence[Result]) -> dict[int, int]:
    """Return the `{part}` of each of the plan's documents, by its number.

    A document keeps the part of the earlier result whose pages it has. Any other gets a new one.
    """
    left = {int(each.fields.get("part", each.number)): numbers(each.pages) for each in earlier}
    held, unused = frozenset().union(*left.values()), itertools.count(max(left, default=0) + 1)
    parts = {}
    for number, document in enumerate(plan.delivered, 1):
        ours = numbers(document.kept) & held
        own = (part for part, pages in left.items() if ours and ours <= pages)
        parts[number] = next(own, None) or next(unused)
        left.pop(parts[number], None)
    return parts


def candidates(
    scan: Path, usual: str, pages: Pages | None, used: Used, reserved: Iterable[str] = ()
) -> Iterator[str]:
    """The names that a new result may have, the best first. `usual` is from `result_names`.

    The `reserved` names are the usual names of the scan's other new results.
    """
    ours = numbers(pages)
    for name in naming.variants(_numbered_anew(scan, usual, ours, used, reserved)):
        if used.get(searchable(name), ours) == ours:
            yield name


def expected(
    scan: Path, plan: Plan, earlier: Sequence[Result], used: Used, chosen: Mapping[int, str]
) -> list[str]:
    """What the plan's documents will be called, if the outbox stays as it is."""
    usual = zip(result_names(scan, plan), plan.delivered, strict=True)
    new = [Result(n, name, each.kept, Path(), "", None) for n, (name, each) in enumerate(usual, 1)]
    new = [replace(each, chosen=chosen.get(each.number, "")) for each in new]
    same = {each.number: old for each in new for old in earlier if old.pages == each.pages}
    changed = [each for each in new if each.number not in same]
    held = frozenset().union(*(numbers(each.pages) for each in earlier))
    same |= heirs(scan, changed, (each for each in earlier if each not in same.values()), held)
    found, used = [], dict(used)
    for each in new:
        reserved = [other.name for other in changed if other is not each]
        fresh = next(candidates(scan, each.name, each.pages, used, reserved))
        fresh = f"{each.chosen}.pdf" if each.chosen else fresh
        found.append(called(same[each.number], each.chosen) if each.number in same else fresh)
        used[searchable(found[-1])] = numbers(each.pages)
    return found


def _is_named_alike(scan: Path, new: Result, earlier: Result) -> bool:
    if new.chosen or earlier.chosen:
        return new.chosen == earlier.chosen
    numbered = is_numbered(scan, new.name) and is_numbered(scan, earlier.name)
    return numbered or new.name == earlier.name


def is_numbered(scan: Path, name: str) -> bool:
    match = re.fullmatch(r".*(-\d{3,}\.pdf)", name, re.S)
    return match is not None and name == naming.fit(scan.stem, match[1])


def _numbered_anew(
    scan: Path, usual: str, ours: frozenset[int], used: Used, reserved: Iterable[str]
) -> str:
    if not is_numbered(scan, usual):
        return usual
    taken = {_without_suffix(name) for name, pages in used.items() if pages != ours}
    if searchable(usual) not in taken:
        return usual
    taken.update(map(searchable, reserved))
    names = (naming.fit(scan.stem, f"-{number:03}.pdf") for number in itertools.count(1))
    return next(name for name in names if searchable(name) not in taken)


def _without_suffix(name: str) -> str:
    stem, ending = os.path.splitext(name)
    return re.sub(r" \(\d+\)$", "", stem) + ending
