"""What sorting a stack costs, beside its kept pages alone, and how memory grows with the stack.

python -m benchmarks.stacks [time|memory ...] [--pages N]

Every option is on. The fronts are letters and invoices at 300 dpi, 1-bit, with a separator sheet
after every four. A fifth of the backs has text, and the rest are blank. They come as two files.
"""

import argparse
import os
import time
from contextlib import suppress

import img2pdf
import psutil

from benchmarks.rig import DPI, cost_of, new_office, office_page, skews
from samples import draw
from tests.daemon import scans
from tests.daemon.office import Office, files

EVERY_OPTION = (
    "--drop-blanks",
    "--split",
    "--first-page-barcode",
    "ASN*",
    "--duplex",
    "--merge",
    1,
)
SHEETS_OF_A_ROUND = 5


def drop_stack(office: Office, pages: int) -> list[bytes]:
    """Returns the pages that are to be kept."""
    text = [office_page(number, skew, colour=False) for number, skew in enumerate(skews(5))]
    separator, blank = (
        draw.encoded(draw.one_bit(sheet(DPI).scanned(1)), "TIFF", DPI, compression="group4")
        for sheet in (draw.separator, draw.back)
    )
    rounds = pages // 2 // SHEETS_OF_A_ROUND
    fronts, backs = [*text[:4], separator] * rounds, [text[4], *[blank] * 4] * rounds
    os.utime(office.drop("1-fronts.pdf", img2pdf.convert(fronts)), (1, 1))
    office.drop("2-backs.pdf", img2pdf.convert(backs[::-1]))
    return text * rounds


def delivered(office: Office) -> list[int]:
    return [scans.page_count(office.outbox / name) for name in files(office.outbox)]


def against_kept_pages(pages: int = 200) -> None:
    with new_office() as sorting, new_office() as before, new_office() as after:
        kept = drop_stack(sorting, pages)
        for office in (before, after):
            office.drop("kept.pdf", img2pdf.convert(kept))
        first = cost_of(lambda: before.launch("--once").wait())
        stack = cost_of(lambda: sorting.launch("--once", *EVERY_OPTION).wait())
        last = cost_of(lambda: after.launch("--once").wait())
        assert delivered(before) == [len(kept)]
        assert delivered(sorting) == [5] * (len(kept) // 5)
    for name, ours, *alone in zip(("Wall", "CPU"), stack, first, last, strict=True):
        print(
            f"{name} time of {pages} pages: {ours:.1f} s, {2 * ours / sum(alone):.2f}× that of the "
            f"{len(kept)} kept ones alone ({alone[0]:.1f} s before, {alone[1]:.1f} s after)"
        )


def peak_memory(pages: int) -> float:
    """In MB, of all the daemon's processes. Without Tesseract, which sees one page at a time."""
    with new_office() as office:
        kept = drop_stack(office, pages)
        office.configure('[inbox.ocr]\nocr_engine = "none"')
        daemon, peak = office.launch("--once", *EVERY_OPTION), 0
        while daemon.poll() is None:
            with suppress(psutil.Error):
                everyone = [top := psutil.Process(daemon.pid), *top.children(recursive=True)]
                peak = max(peak, sum(each.memory_full_info().pss for each in everyone))
            time.sleep(0.2)
        assert sum(delivered(office)) == len(kept), daemon.log
    return peak / 1e6


def memory(pages: int = 200) -> None:
    small, large = peak_memory(pages), peak_memory(10 * pages)
    print(f"Peak memory: {small:.0f} MB at {pages} pages, and {large:.0f} MB at {10 * pages}:")
    print(f"{large / small:.2f}×")


PARTS = {"time": against_kept_pages, "memory": memory}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS, help=", ".join(PARTS))
    parser.add_argument("--pages", type=int, default=200)
    args = parser.parse_args()
    for part in args.parts:
        PARTS[part](args.pages)
