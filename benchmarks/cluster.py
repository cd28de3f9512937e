"""Two one-core workers beside one, and what each document costs the watcher.

python -m benchmarks.cluster [DOCUMENTS]

Each worker is pinned to a core of its own, so this needs Linux and two cores.
"""

import os
import sys
import time
from dataclasses import dataclass

import psutil

from benchmarks.rig import cpu_seconds, new_office, office_scans, wait_for
from tests.daemon import scans
from tests.daemon.dispatch.cluster.redis_server import RedisServer
from tests.daemon.office import COMMAND


@dataclass(frozen=True)
class Run:
    """Seconds for each document."""

    wall: float
    watcher_cpu: float


def run(documents: list[bytes], workers: int) -> Run:
    with new_office() as office:
        broker = RedisServer(office.root)
        try:
            flags = ("--broker", broker.url)
            for core in sorted(os.sched_getaffinity(0))[:workers]:
                pinned = ["taskset", "--cpu-list", str(core), *COMMAND]
                worker = ("worker", *flags, "--root", office.inbox, "--cores", 1)
                office.spawn(*worker, command=pinned).says("is ready")
            watcher, review = office.watch(*flags), office.review()
            process = psutil.Process(watcher.pid)
            start, before = time.perf_counter(), cpu_seconds(process)
            for number, document in enumerate(documents):
                office.drop(f"{number}.pdf", document)
            wait_for(watcher, lambda: review.counts()["done"] == len(documents))
            wall, cpu = time.perf_counter() - start, cpu_seconds(process) - before
        finally:
            broker.kill()
    return Run(wall / len(documents), cpu / len(documents))


def main(count: int = 40) -> None:
    documents = office_scans(count)
    one, two = run(documents, 1), run(documents, 2)
    print(f"Documents a minute: one worker {60 / one.wall:.1f}, two {60 / two.wall:.1f}")
    print(f"Two against one: {one.wall / two.wall:.2f}×")
    print(f"The watcher's CPU time for each, waiting included: {1000 * two.watcher_cpu:.0f} ms")
    # A signed PDF needs no OCR, so these come back as fast as a large cluster's would.
    size = sum(map(len, documents)) // count
    rush = run([scans.signed(f"{number} {'x' * size}") for number in range(10 * count)], 2)
    print(
        f"With jobs of the same {size // 1000} kB that need no OCR: "
        f"{1000 * rush.watcher_cpu:.0f} ms of CPU time, and {1000 * rush.wall:.0f} ms in all"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
