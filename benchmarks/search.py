"""How fast a search and the overview answer on a full ledger.

python -m benchmarks.search [DOCUMENTS]

Each document has 250 words, drawn by Zipf's law from 50,000 made-up ones after the commonest
English ones. Every twentieth is in Chinese instead. The documents of a page of hits have left the
outbox or lie there in turn, and are looked for as real ones are.
"""

import itertools
import random
import statistics
import sys
import time
from datetime import date, timedelta
from pathlib import Path
from urllib.parse import quote

import psutil

from benchmarks.review_page import milliseconds, multiply
from benchmarks.rig import cpu_seconds, new_office
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.index import Text
from tests.daemon.web.site import Site, two_slips
from tests.scans import encode

REQUESTS = 15
WORDS = 250
COMMON = "the of and to in for your invoice with this from office date amount payment letter tax"
_SECONDS_APART = 900


def vocabulary(chance: random.Random) -> list[str]:
    syllables = [a + b for a in [*"bcdfghklmnprstvw", "th", "st"] for b in [*"aeiouü", "er", "en"]]
    made = ("".join(chance.choices(syllables, k=chance.randint(2, 4))) for _ in range(50_000))
    return [*COMMON.split(), *made]


def fill(state: Path, documents: int) -> list[str]:
    """Give each result a name and a text. Returns the words, the commonest first."""
    ledger, chance = Ledger(state), random.Random(0)
    latin, chinese = vocabulary(chance), [chr(0x4E00 + n) for n in range(3000)]
    weights = list(itertools.accumulate(1 / n for n in range(1, len(latin) + 1)))
    ledger.write(
        "UPDATE documents SET found_at = found_at - (? - id) * ?", documents, _SECONDS_APART
    )
    for first in range(2, documents + 1, 100):
        with ledger.transaction():
            for n in range(first, min(first + 100, documents + 1)):
                words = latin if n % 20 else chinese
                drawn = chance.choices(words, cum_weights=weights[: len(words)], k=WORDS)
                lines = (" ".join(drawn[at : at + 10]) for at in range(0, WORDS, 10))
                record = ledger.documents.get(n)
                ledger.originals.update(record.originals[0], path=record.path)
                if n % 2:
                    path = record.delivered[0].path.with_name(record.path.name)
                    ledger.results.update(record.delivered[0], path=path)
                record = ledger.documents.get(n)
                ledger.index.add(record, record.delivered[0], Text.of(["\n".join(lines)]))
    return latin


def searches(words: list[str], documents: int) -> dict[str, str]:
    return {
        "A rare word": words[20_000],
        "Part of a name": "00042",
        "Two Chinese characters": quote("一丁"),
        "A word in most documents": "invoice",
        "Three such words": "tax+office+letter",
        "The commonest word": "the",
        "The same, in the past week": f"the&from={date.today() - timedelta(7)}",
        "A word in every name": "scan",
        "The same, last page": f"scan&page={documents // 20}",
        "No words": "",
    }


def measure(site: Site, words: list[str], documents: int) -> None:
    """The daemon's own CPU time says what a request costs if other programs share the machine."""
    daemon = psutil.Process(site.daemon.pid)
    print("| | Hits | Median | Slowest | The daemon's CPU time |\n|---|---|---|---|---|")
    paths = {name: f"/search?q={query}" for name, query in searches(words, documents).items()}
    site.get("/")
    time.sleep(5)  # The first page starts the processes that draw thumbnails.
    for name, path in ({"The overview": "/"} | paths).items():
        listing = path.replace("/search", "/api/v1/results")
        hits = f"{site.get(listing).json['total']:,}" if listing != path else ""
        before = cpu_seconds(daemon)
        times = [milliseconds(site, path) for _ in range(REQUESTS)]
        cpu = 1000 * (cpu_seconds(daemon) - before) / REQUESTS
        figures = (f"{each:.0f} ms |" for each in (statistics.median(times), max(times), cpu))
        print(f"| {name} | {hits} |", *figures)


def main(documents: int = 100_000) -> None:
    with new_office() as office:
        office.drop("slips.jpg", encode(two_slips()))
        office.once()
        multiply(office.state, documents)
        ledger = office.state / "ledger.sqlite3"
        before, start = ledger.stat().st_size, time.process_time()
        words = fill(office.state, documents)
        seconds, size = time.process_time() - start, ledger.stat().st_size - before
        print(f"Each document adds {size / documents / 1000:.1f} kB to the ledger,", end=" ")
        print(f"and took {1000 * seconds / documents:.1f} ms to make up and enter.\n")
        measure(Site(office), words, documents)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
