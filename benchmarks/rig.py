"""What the daemon's benchmarks share: scans to feed in, an office to run in, and timing."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import img2pdf
import numpy as np
import psutil

from samples import draw
from tests.daemon.office import Office, Process

DPI = 300


def office_scans(count: int) -> list[bytes]:
    """One-page A4 PDFs at 300 dpi: letters and invoices, 1-bit and colour, within ±4°."""
    sheets = (draw.letter(DPI), draw.invoice(DPI))
    scans = []
    for number, skew in enumerate(np.random.default_rng(0).uniform(-4, 4, count)):
        page = sheets[number % 2].scanned(skew)
        if number % 4 < 2:
            image = draw.encoded(draw.one_bit(page), "TIFF", DPI, compression="group4")
        else:
            image = draw.encoded(page, "JPEG", DPI, quality=75)
        scans.append(img2pdf.convert(image, nodate=True))
    return scans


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
