"""What a large upload costs the daemon, and what telling a job's progress costs.

python -m benchmarks.bringing_in
"""

import re
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil

from benchmarks.rig import cpu_seconds, new_office, wait_for
from deskew_vote_daemon.job.messages import Job, as_json, new_token
from deskew_vote_daemon.job.progress import JOB_NEWS, Meter
from tests.daemon import scans
from tests.daemon.office import Office
from tests.daemon.web.site import Site

MEGABYTES = 1000
PAGES = 60


def upload(site: Site) -> None:
    daemon = psutil.Process(site.daemon.pid)
    body = iter([b"%PDF-1.4\n".ljust(10**6), *[bytes(10**6)] * (MEGABYTES - 1)])
    path, length = "/api/v1/inboxes/1/files?name=large.pdf", {"Content-Length": MEGABYTES * 10**6}
    began, before, most = time.perf_counter(), daemon.memory_info().rss, 0
    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(site.ask, "POST", path, body, **length)
        while not answer.done():
            most = max(most, daemon.memory_info().rss)
            time.sleep(0.02)
    assert answer.result().status == 201
    seconds, grown = time.perf_counter() - began, (most - before) / 1e6
    print(f"An upload of {MEGABYTES:,} MB: {seconds:.1f} s, and {grown:.0f} MB more memory")


def watcher(office: Office, site: Site) -> None:
    """The watcher's whole time is a bound for what progress costs it."""
    content, daemon = scans.pdf(*["invoice"] * PAGES, skew=2), psutil.Process(site.daemon.pid)
    before = cpu_seconds(daemon)
    office.drop("long.pdf", content)
    wait_for(site.daemon, lambda: re.search("long.pdf: (done|failed)", site.daemon.log))
    each = 1000 * (cpu_seconds(daemon) - before) / PAGES
    print(f"All that the watcher does for a scan of {PAGES} pages: {each:.1f} ms of CPU a page")


def messages(pages: int = 5000) -> None:
    def pass_on(news):
        JOB_NEWS.validate_json(as_json(JOB_NEWS.validate_json(as_json(news))))

    meter = Meter(Job(token=new_token(), source=None, folder=Path()), pass_on)
    meter.counted(pages)
    began = time.process_time()
    for name in ("Looking", "OCR"):
        for done in range(1, pages + 1):
            meter.passed(name, done, pages)
    each = 1000 * (time.process_time() - began) / pages
    print(f"Writing and reading the messages of progress: {each:.2f} ms of CPU a page")


def main() -> None:
    messages()
    with new_office() as office:
        site = Site(office)
        watcher(office, site)
        upload(site)


if __name__ == "__main__":
    main()
