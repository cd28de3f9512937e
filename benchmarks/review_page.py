"""How fast the review page answers on a full ledger, beside the same daemon on a small one.

python -m benchmarks.review_page [DOCUMENTS]

Then how soon Chromium shows the first screen of a long scan, beside that of a short one.
"""

import random
import statistics
import sys
import time
from pathlib import Path

import img2pdf

from benchmarks.rig import new_office, office_page
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.ranks import Rank
from tests.daemon.web.site import Site, chromium, two_slips
from tests.scans import encode

SMALL = 100
REQUESTS = 30
COPIED = {
    "originals": "inbox_id, path, claimed, fingerprint, sha256, pages, location",
    "results": "number, name, pages, path, sha256",
    "plans": "wanted, applied",
    "reports": "report",
}
CARDS = "[...document.querySelectorAll('#documents .card')]"
PICTURES_IN_VIEW = (
    f"{CARDS}.filter(card => card.getBoundingClientRect().top < innerHeight)"
    ".every(card => card.querySelector('img').naturalWidth)"
)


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
                    "applied, rank, stand_in) SELECT ?, page, inbox_id, ?, report, 0, ?, page "
                    "FROM reviews WHERE document_id = 1",
                    *(n, chance.random() / 2, int(chance.choice(list(Rank)))),
                )


def timings(documents: int) -> dict[str, list[float]]:
    with new_office() as office:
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


def first_screen(pages: int) -> list[float]:
    """Milliseconds until the cards are there, and until each one in view has its picture.

    The pages are 300 dpi, 1-bit and colour. No thumbnail of them has been made before.
    """
    kinds = [office_page(n, 0, colour=n % 4 == 3) for n in range(4)]
    with new_office() as office, chromium() as browser:
        office.configure('[inbox.ocr]\nocr_engine = "none"')
        office.drop("long.pdf", img2pdf.convert([kinds[n % 4] for n in range(pages)]))
        office.launch("--once").wait()
        site, tab = Site(office), browser.new_page(viewport={"width": 1400, "height": 900})
        tab.goto(site.url)
        tab.wait_for_timeout(2000)  # A person reads the overview.
        start, times = time.perf_counter(), []
        tab.goto(f"{site.url}/scans/1", wait_until="commit")
        for condition in (f"{CARDS}.length == {pages}", PICTURES_IN_VIEW):
            while not tab.evaluate(f"() => {condition}"):
                time.sleep(0.02)
            times.append(1000 * (time.perf_counter() - start))
        return times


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
    print("\n| First screen of | Cards | Pictures too |\n|---|---|---|")
    for pages in (30, 500):
        print(f"| {pages} pages |", *(f"{each:.0f} ms |" for each in first_screen(pages)))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
