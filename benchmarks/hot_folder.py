"""The daemon's speed beside a plain loop, and its cost over time, in a burst and at rest.

python -m benchmarks.hot_folder [throughput|memory|burst|idle ...]
"""

import subprocess
import sys
import time

import psutil

from benchmarks.review_page import multiply
from benchmarks.rig import cpu_seconds, new_office, office_scans, wait_for
from tests.daemon import scans
from tests.daemon.office import files
from tests.daemon.web.site import two_slips
from tests.scans import encode

LOOP = """
import sys, pathlib, ocrmypdf
for source in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    ocrmypdf.ocr(source, sys.argv[2], deskew=True, output_type="pdf", jobs=2, progress_bar=False)
"""
"""The peer. It is spared PDF/A, which the daemon does not make either."""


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
        daemon, desk = office.watch(), office.desk()
        for done in range(step, count + 1, step):
            for number in range(done - step, done):
                office.drop(f"{number}.pdf", scan)
            wait_for(daemon, lambda done=done: desk.counts()["done"] == done)
            time.sleep(1)
            sizes.append(sum(each.memory_info().rss for each in office.processes()) / 1e6)
    print(f"Memory after each {step} jobs, in MB: {', '.join(f'{size:.1f}' for size in sizes)}")
    print(f"After {count} jobs against after {step}: {sizes[-1] / sizes[0]:.3f}×")


def burst(count: int = 10_000) -> None:
    """More files than the kernel's queue of events holds."""
    scan = scans.pdf()
    with new_office() as office:
        daemon, desk = office.watch("--settle", 1), office.desk()
        start = time.perf_counter()
        for number in range(count):
            (office.inbox / f"{number}.pdf").write_bytes(scan)
        wait_for(daemon, lambda: sum(desk.counts().values()) >= count)
        seconds = time.perf_counter() - start
        time.sleep(5)
        print(f"Burst of {count}: all known after {seconds:.0f} s, then {desk.counts()}")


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


PARTS = {part.__name__: part for part in (throughput, memory, burst, idle)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
