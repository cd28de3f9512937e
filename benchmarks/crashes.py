"""Kill the daemon at random moments, and count what became of the documents.

python -m benchmarks.crashes [SCANS [KILLS [SEED]]]

Every other kill takes the daemon alone, as `kill -9` does, and the rest take all its processes at
once. Scans keep arriving in between, and the outbox is read after every kill. Every fourth scan is
a stack of two or three documents, with separator sheets and blank backs.
"""

import random
import sys
import time
from pathlib import Path

import pikepdf

from benchmarks.rig import new_office
from tests.daemon import scans
from tests.daemon.office import files

LONGEST_LIFE = 2.5
"""Seconds from "watching" to the kill: long enough to finish a few documents, but not all."""
OPTIONS = ("--split", "--drop-blanks")
WORDS = ("apple", "bread", "cheese", "dinner", "engine", "forest", "garden", "harbour")


def is_whole(result: Path, words: list[str]) -> bool:
    try:
        pages = scans.page_count(result)
    except pikepdf.PdfError:
        return False
    text = scans.text(result)
    return pages == len(words) and all(word in text for word in words)


def draw_scans(count: int, chance: random.Random) -> tuple[dict[str, bytes], dict[str, list[str]]]:
    """The originals, and the word on each page of each result that they should give."""
    originals, words = {}, {}
    for number in range(count):
        parts = chance.choice((2, 3)) if number % 4 == 3 else 1
        sheets, skew = [], chance.uniform(-5, 5)
        for part in range(1, parts + 1):
            name = f"{number:04}.pdf" if parts == 1 else f"{number:04}-{part:03}.pdf"
            words[name] = chance.sample(WORDS, chance.choice((1, 1, 2, 3)))
            sheets += [scans.page(word, skew) for word in words[name]]
            sheets += [scans.blank(), scans.barcode("PATCHT")] * (parts > 1)
        originals[f"{number:04}.pdf"] = scans.stack(*sheets)
    return originals, words


def main(count: int = 200, kills: int = 50, seed: int = 0) -> None:
    chance = random.Random(seed)
    originals, words = draw_scans(count, chance)
    seen, partial, mid_work = set(), set(), 0
    with new_office() as office:

        def results() -> list[str]:
            return [name for name in files(office.outbox) if not name.startswith(".")]

        def inspect(names) -> None:
            partial.update(n for n in names if not is_whole(office.outbox / n, words.get(n, [])))

        for kill in range(kills):
            for name in list(originals)[kill::kills]:
                office.drop(name, originals[name])
            daemon = office.watch(*OPTIONS)
            time.sleep(chance.uniform(0, LONGEST_LIFE))
            if kill % 2:
                office.kill_all()
            daemon.crash()
            mid_work += any(office.inbox.glob("*.pdf"))
            inspect(set(results()) - seen)
            seen |= set(results())
        office.launch("--once", *OPTIONS).wait()
        inspect(results())
        kept = {name: office.inbox / "_done" / name for name in originals}
        faults = {
            "Lost": len(set(words) - set(results())),
            "Doubled": len(set(results()) - set(words)),
            "Partial": len(partial),
            "Originals missing or changed": sum(
                not path.exists() or path.read_bytes() != originals[name]
                for name, path in kept.items()
            ),
            "Stray files": len(office.strays()),
            "Stray processes": len(office.processes()),
        }
    print(f"{count} scans of {len(words)} documents; {kills} kills, {mid_work} with work in hand;")
    print(f"{len(seen)} results were published between kills.")
    print("\n".join(f"{name}: {number}" for name, number in faults.items()))
    sys.exit(any(faults.values()))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
