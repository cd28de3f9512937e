"""The daemon's speed beside bare Tesseract and a plain loop, and its cost over time and at rest.

python -m benchmarks.hot_folder [tesseract|throughput|memory|burst|idle ...] [--count N]
"""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import img2pdf
import numpy as np
import psutil

from benchmarks.review_page import multiply
from benchmarks.rig import (
    Cost,
    cost_of,
    cpu_seconds,
    new_office,
    office_page,
    office_scans,
    skews,
    wait_for,
)
from tests.daemon import scans
from tests.daemon.office import Office, files
from tests.daemon.web.site import two_slips
from tests.measure import recognised, text_of
from tests.scans import encode

LOOP = """
import sys, pathlib, ocrmypdf
for source in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    ocrmypdf.ocr(source, sys.argv[2], deskew=True, output_type="pdf", jobs=2, progress_bar=False)
"""
"""The peer. It is spared PDF/A, which the daemon does not make either."""


def tesseract(count: int = 24, page: Path | None = None, rounds: int = 3) -> None:
    """Crooked pages through the hot folder and the plugin, and straight ones through Tesseract.

    All on two cores, from the start of the process to its end. The hot folder gets one file for
    each page, and the plugin one file of them all. The pages are copies of `page`, a straight image
    at 300 dpi, or else a short letter and an invoice.
    """
    print("| Scans | Through | Wall time | CPU time | Of Tesseract's words |\n" + "|---" * 5 + "|")
    for kind in ("colour", "1-bit"):
        with new_office() as office:
            scan = partial(office_page, colour=kind == "colour", page=page)
            _beside_tesseract(office, kind, count, rounds, scan)


def _beside_tesseract(
    office: Office, kind: str, count: int, turns: int, scan: Callable[..., bytes]
) -> None:
    root = office.root
    straight = [scan(number, 0) for number in range(2)]
    crooked = [scan(number, skew) for number, skew in enumerate(skews(min(count, 8)))]
    pages = [crooked[number % len(crooked)] for number in range(count)]
    files = [img2pdf.convert(page) for page in pages]
    for number in range(count):
        (root / f"{number}.image").write_bytes(straight[number % 2])
    (root / "all.pdf").write_bytes(img2pdf.convert(pages))

    def bare() -> tuple[Cost, str]:
        with ThreadPoolExecutor(2) as pool:
            images = [root / f"{number}.image" for number in range(count)]
            cost = cost_of(lambda: list(pool.map(_read_bare, images)))
        return cost, " ".join(text_of(image.with_suffix(".pdf")) for image in images)

    def hot_folder(second_reader: str) -> tuple[Cost, str]:
        with new_office() as own:
            for number, file in enumerate(files):
                own.drop(f"{number}.pdf", file)
            cost = cost_of(lambda: own.launch("--once", "--second-reader", second_reader).wait())
            return cost, " ".join(text_of(own.outbox / f"{n}.pdf") for n in range(count))

    def plugin() -> tuple[Cost, str]:
        line = [sys.executable, "-m", "ocrmypdf", "-q", "-j2", "--plugin", "ocrmypdf_deskew_vote"]
        line += ["--deskew-vote-second-reader", "off", "--output-type", "pdf"]
        line += [root / "all.pdf", root / "plugin.pdf"]
        cost = cost_of(lambda: subprocess.run(line, check=True))
        return cost, " ".join(text_of(root / "plugin.pdf", n + 1) for n in range(count))

    runs = {
        "bare Tesseract": bare,
        "the hot folder": partial(hot_folder, "off"),
        "with the second reader": partial(hot_folder, "doubt"),
        "the plugin": plugin,
    }
    # A machine's speed drifts, so they take turns, and each one's median counts.
    rounds = [{name: run() for name, run in runs.items()} for _ in range(turns)]
    costs = {name: np.median([each[name][0] for each in rounds], axis=0) for name in runs}
    peer, its_words = costs["bare Tesseract"], rounds[0]["bare Tesseract"][1]
    for name, cost in costs.items():
        wall, cpu = (f"{a / b:.2f}× ({a:.1f} s)" for a, b in zip(cost, peer, strict=True))
        words = recognised(rounds[0][name][1], its_words)
        print(f"| {kind} | {name} | {wall} | {cpu} | {words:.1%} |", flush=True)


def _read_bare(image: Path) -> None:
    line = ["tesseract", image, image.with_suffix(""), "pdf"]
    one_thread = os.environ | {"OMP_THREAD_LIMIT": "1"}
    subprocess.run(line, check=True, capture_output=True, env=one_thread)


def throughput(count: int = 40) -> None:
    """Both on two cores, from the start of the process to its end."""
    with new_office() as office:
        for number, scan in enumerate(office_scans(count)):
            office.drop(f"{number}.pdf", scan)
        start = time.perf_counter()
        loop = [sys.executable, "-c", LOOP, office.inbox, office.root / "loop.pdf"]
        subprocess.run(loop, check=True, capture_output=True)
        middle = time.perf_counter()
        assert office.launch("--once").wait() == 0
        end = time.perf_counter()
        assert len(files(office.outbox)) == count
    theirs, ours = 60 * count / (middle - start), 60 * count / (end - middle)
    print(f"Documents a minute: loop {theirs:.1f}, daemon {ours:.1f}, {ours / theirs:.2f}×")


def memory(count: int = 500, step: int = 50) -> None:
    """Of the processes that last: the daemon, and the one that jobs are forked from."""
    scan, sizes = scans.pdf(skew=2), []
    with new_office() as office:
        daemon, review = office.watch(), office.review()
        for done in range(step, count + 1, step):
            for number in range(done - step, done):
                office.drop(f"{number}.pdf", scan)
            wait_for(daemon, lambda done=done: review.counts()["done"] == done)
            time.sleep(1)
            sizes.append(sum(each.memory_info().rss for each in office.processes()) / 1e6)
    print(f"Memory after each {step} jobs, in MB: {', '.join(f'{size:.1f}' for size in sizes)}")
    print(f"After {count} jobs against after {step}: {sizes[-1] / sizes[0]:.3f}×")


def burst(count: int = 10_000) -> None:
    """More files than the kernel's queue of events holds."""
    scan = scans.pdf()
    with new_office() as office:
        daemon, review = office.watch("--settle", 1), office.review()
        start = time.perf_counter()
        for number in range(count):
            (office.inbox / f"{number}.pdf").write_bytes(scan)
        wait_for(daemon, lambda: sum(review.counts().values()) >= count)
        seconds = time.perf_counter() - start
        time.sleep(5)
        print(f"Burst of {count}: all known after {seconds:.0f} s, then {review.counts()}")


def idle(count: int = 100_000, seconds: int = 60) -> None:
    with new_office() as office:
        office.drop("slips.jpg", encode(two_slips()))
        office.once()
        multiply(office.state, count)
        for number in range(1, count):
            (office.inbox / "_done" / f"{number}.pdf").touch()
        office.watch()
        time.sleep(5)
        processes: list[psutil.Process] = office.processes()
        before = cpu_seconds(*processes)
        time.sleep(seconds)
        share = (cpu_seconds(*processes) - before) / seconds
    print(f"Idle with {count} documents in the ledger and in _done: {share:.2%} of a core")


PARTS = {part.__name__: part for part in (tesseract, throughput, memory, burst, idle)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS, help=", ".join(PARTS))
    parser.add_argument("--count", type=int, help="of documents, in place of each part's own")
    parser.add_argument("--page", type=Path, help="for `tesseract`: a straight image at 300 dpi")
    parser.add_argument("--rounds", type=int, default=3, help="for `tesseract`: runs of each")
    args = parser.parse_args()
    PARTS["tesseract"] = partial(tesseract, page=args.page, rounds=args.rounds)
    for name in args.parts:
        PARTS[name](*[args.count] if args.count else [])
