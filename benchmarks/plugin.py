"""The plugin beside `ocrmypdf --deskew`, on the same files.

    python -m benchmarks.plugin PAGE.png PAGE.txt

PAGE.png is a straight page at 300 dpi, and PAGE.txt its text.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from tests.measure import recognised, text_of, tilt_of
from tests.scans import write_scans

RUNS = {"none": [], "built-in": ["--deskew"], "plugin": ["--plugin", "ocrmypdf_deskew_vote"]}
PEAK_MEMORY = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
"""A child's peak starts at its parent's, so the parent must be a small process and not this one."""
FOUR_SKEWS = (1.5, -2.2, 3, -0.8)


def scanned(page: Image.Image, skew: float, dpi: int = 300, *, colour: bool) -> Image.Image:
    turned = page.rotate(skew, Image.Resampling.BICUBIC, expand=True, fillcolor=255)
    turned = turned.reduce(300 // dpi)
    if colour:
        tinted = np.asarray(ImageOps.colorize(turned, (30, 30, 45), (245, 240, 228)))
        grain = np.random.default_rng(0).normal(0, 3, tinted.shape)
        image = Image.fromarray((tinted + grain).clip(0, 255).astype(np.uint8))
    else:
        image = turned.convert("1", dither=Image.Dither.NONE)
    image.info["dpi"] = (dpi, dpi)
    return image


def ocrmypdf(source: Path, run: str, *flags: str) -> tuple[Path, float, float]:
    """The output, the wall time in seconds, and the peak memory in MB."""
    output = source.with_name(f"{run}.pdf")
    line = [sys.executable, "-m", "ocrmypdf", "-q", *RUNS[run], *flags, source, output]
    start = time.perf_counter()
    peak = subprocess.check_output([sys.executable, "-c", PEAK_MEMORY, *line])
    return output, time.perf_counter() - start, int(peak) / 1024


def row(name: str, figure) -> None:
    print(f"| {name} | {figure('built-in')} | {figure('plugin')} |", flush=True)


def words(page: Image.Image, truth: str, source: Path) -> None:
    def figure(run: str) -> str:
        output = ocrmypdf(source, run)[0]
        return f"{recognised(text_of(output), truth):.1%} ({abs(tilt_of(output)):.2f}°)"

    for skew, dpi, colour in ((20, 300, False), (20, 300, True), (3, 150, False)):
        write_scans(source, scanned(page, skew, dpi, colour=colour))
        kind = "colour" if colour else "1-bit"
        row(f"Words recognised (tilt left): {skew}°, {dpi} dpi, {kind}", figure)


def size(page: Image.Image, source: Path) -> None:
    write_scans(source, *(scanned(page, skew, colour=False) for skew in FOUR_SKEWS))
    sizes = {run: ocrmypdf(source, run)[0].stat().st_size for run in RUNS}
    row(
        "Size against no deskew: 1-bit, four pages",
        lambda run: f"{sizes[run] / sizes['none']:.2f}×",
    )


def wall_time(page: Image.Image, source: Path, rounds: int) -> None:
    write_scans(source, *(scanned(page, skew, colour=True) for skew in FOUR_SKEWS))
    times = [
        {run: ocrmypdf(source, run)[1] for run in ("built-in", "plugin")} for _ in range(rounds)
    ]
    median = {run: statistics.median(each[run] for each in times) for run in times[0]}
    row(
        "Wall time: colour, four pages",
        lambda run: f"{median[run] / median['built-in']:.2f} ({median[run]:.1f} s)",
    )


def memory(page: Image.Image, source: Path) -> None:
    """Without OCR, which would hide the plugin's share. The built-in deskew then does nothing."""
    one = scanned(page, 2, 150, colour=False)
    for count in (10, 200):
        write_scans(source, *[one] * count)
        flags = ("--ocr-engine", "none", "--output-type", "pdf", "--optimize", "0")
        row(
            f"Peak memory without OCR: {count} pages",
            lambda run, flags=flags: f"{ocrmypdf(source, run, *flags)[2]:.0f} MB",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("page", type=Path)
    parser.add_argument("text", type=Path)
    parser.add_argument("--rounds", type=int, default=3, help="of the timed runs")
    parser.add_argument("--only", choices=("words", "size", "time", "memory"))
    args = parser.parse_args()
    page = Image.open(args.page).convert("L")
    print("| | `--deskew` | plugin |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "in.pdf")
        parts = {
            "words": lambda: words(page, args.text.read_text(), source),
            "size": lambda: size(page, source),
            "time": lambda: wall_time(page, source, args.rounds),
            "memory": lambda: memory(page, source),
        }
        for name in [args.only] if args.only else parts:
            parts[name]()


if __name__ == "__main__":
    main()
