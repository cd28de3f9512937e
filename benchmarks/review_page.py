"""How fast the review page answers on a full ledger, beside the same daemon on a small one.

python -m benchmarks.review_page [DOCUMENTS]
"""

import random
import statistics
import sys
import tempfile
import time
from pathlib import Path

from deskew_vote_daemon.ledger import Ledger
from tests.daemon.office import Office
from tests.daemon.web.site import Site, two_slips
from tests.scans import encode

SMALL = 100
REQUESTS = 30
COPIED = {
    "originals": "inbox_id, path, claimed, fingerprint, sha256, pages, location",
    "results": "number, name, pages, path, sha256",
    "plans": "wanted, applied",
    "reports": "report",
}


def routes(documents: int) -> dict[str, str]:
    return {
        "Overview": "/",
        "Overview, last page": f"/?page={documents * 99 // 100 // 20}",
        "Search, one hit": "/?q=scan-000042",
        "Search, all hits, last page": f"/?q=scan&page={documents // 20}",
        "Review queue": "/review",
        "Review queue, last place": f"/review?at={documents // 10 - 1}",
        "Review queue as JSON": "/api/v1/review",
        "Metrics": "/metrics",
    }


def multiply(state: Path, documents: int) -> None:
    """Copies of the one real document. A tenth await review, and a hundredth have failed."""
    ledger, chance = Ledger(state), random.Random(0)
    with ledger.transaction():
        for n in range(2, documents + 1):
            name = f"accounts/2026/scan-{n:06}.pdf"
            ledger.run(
                "INSERT INTO documents (id, inbox_id, path, search, state, pages, found_at, "
                "finished_at, changed_at) SELECT ?1, inbox_id, ?2, ?3, ?4, pages, found_at, "
                "finished_at, changed_at - ?1 FROM documents WHERE id = 1",
                *(n, Path(name), name, "done" if n % 100 != 7 else "failed"),
            )
            for table, columns in COPIED.items():
                ledger.run(
                    f"INSERT INTO {table} (document_id, {columns}) "
                    f"SELECT ?, {columns} FROM {table} WHERE document_id = 1",
                    n,
                )
            if n % 10 == 0:
                ledger.run(
                    "INSERT INTO reviews (document_id, page, inbox_id, confidence, report, "
                    "applied) SELECT ?, page, inbox_id, ?, report, 0 FROM reviews "
                    "WHERE document_id = 1",
                    *(n, chance.random() / 2),
                )


def timings(documents: int) -> dict[str, list[float]]:
    with tempfile.TemporaryDirectory() as folder:
        office = Office(Path(folder))
        try:
            office.drop("slips.jpg", encode(two_slips()))
            office.once()
            multiply(office.state, documents)
            site = Site(office)
            assert site.get("/api/v1/documents").json["total"] == documents
            assert site.get("/api/v1/review").json["total"] == documents // 10 + 1
            return {
                name: [milliseconds(site, path) for _ in range(REQUESTS)]
                for name, path in routes(documents).items()
            }
        finally:
            office.close()


def milliseconds(site: Site, path: str) -> float:
    start = time.perf_counter()
    assert site.get(path).status == 200
    return 1000 * (time.perf_counter() - start)


def main(documents: int = 100_000) -> None:
    small, large = timings(SMALL), timings(documents)
    print(f"| | Median | Slowest | Median against {SMALL} documents |\n|---|---|---|---|")
    for name, times in large.items():
        median = statistics.median(times)
        ratio = median / statistics.median(small[name])
        print(f"| {name} | {median:.0f} ms | {max(times):.0f} ms | {ratio:.1f}× |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
