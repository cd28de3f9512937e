"""What the daemon's benchmarks share: scans to feed in, an office to run in, and timing."""

import ctypes
import os
import resource
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import img2pdf
import numpy as np
import psutil
from PIL import Image

from samples import draw
from tests.daemon.office import Office, Process

DPI = 300
_PR_SET_CHILD_SUBREAPER = 36


def office_scans(count: int) -> list[bytes]:
    """One-page A4 PDFs at 300 dpi: letters and invoices, 1-bit and colour, within ±4°."""
    return [
        img2pdf.convert(office_page(number, skew, colour=number % 4 >= 2), nodate=True)
        for number, skew in enumerate(skews(count))
    ]


def skews(count: int) -> list[float]:
    return np.random.default_rng(0).uniform(-4, 4, count).tolist()


def office_page(number: int, skew: float, *, colour: bool, page: Path | None = None) -> bytes:
    """A letter or an invoice in turn, or else `page`, as a JPEG or a G4 TIFF."""
    sheet = _sheet(number % 2) if page is None else _sheet_of(page)
    scan = sheet.scanned(skew)
    if colour:
        return draw.encoded(scan, "JPEG", DPI, quality=75)
    return draw.encoded(draw.one_bit(scan), "TIFF", DPI, compression="group4")


@cache
def _sheet(kind: int) -> draw.Sheet:
    return (draw.letter, draw.invoice)[kind](DPI)


@cache
def _sheet_of(page: Path) -> draw.Sheet:
    sheet = draw.Sheet(draw.A4, DPI)
    with Image.open(page) as image:
        sheet.image = image.convert("RGB")
    return sheet


class Cost(NamedTuple):
    wall: float
    cpu: float


def cost_of(work: Callable[[], object]) -> Cost:
    """Seconds, of all the processes that `work` starts and of all that those start."""
    # Orphans become our children, so that their time is counted too.
    ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    start, before = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    work()
    wall = time.perf_counter() - start
    with suppress(ChildProcessError):
        while True:
            os.wait()
    return Cost(wall, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)


@contextmanager
def new_office() -> Iterator[Office]:
    with tempfile.TemporaryDirectory() as folder:
        office = Office(Path(folder))
        try:
            yield office
        finally:
            office.close()


def wait_for(daemon: Process, condition) -> None:
    """For as long as it takes, and seldom enough not to take the daemon's cores."""
    while not condition():
        if daemon.poll() is not None:
            raise SystemExit(f"the daemon has ended:\n{daemon.log}")
        time.sleep(0.2)


def cpu_seconds(*processes: psutil.Process) -> float:
    """Their own, without their children's."""
    return sum(sum(process.cpu_times()[:2]) for process in processes)
