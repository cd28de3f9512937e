"""The vote's time and memory on ten times the pixels.

python -m benchmarks.growth
"""

import timeit
import tracemalloc

import cv2
import numpy as np

from ocrmypdf_deskew_vote import detect_skew
from ocrmypdf_deskew_vote.evaluation.drawn import columns
from ocrmypdf_deskew_vote.evaluation.looks import turn


def cost(page: np.ndarray) -> np.ndarray:
    """Seconds, and the most bytes that arrays take at once, beside the page's own."""
    seconds = min(timeit.repeat(lambda: detect_skew(page), number=1, repeat=5))
    tracemalloc.start()
    assert abs(detect_skew(page).angle - 3) < 0.1
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([seconds, peak])


def main() -> None:
    cv2.setNumThreads(1)
    sheet = columns(np.random.default_rng(0), 300)
    page = turn(sheet, 3)
    larger = {
        "The same page at 950 dpi": cv2.resize(page, None, fx=10**0.5, fy=10**0.5),
        "Ten such pages on one sheet": turn(np.tile(sheet, (2, 5)), 3),
    }
    base = cost(page)
    print(f"A4 at 300 dpi: {1000 * base[0]:.0f} ms, {base[1] / 1e6:.0f} MB")
    for name, pixels in larger.items():
        time, memory = cost(pixels) / base
        print(
            f"{name}: pixels {pixels.size / page.size:.1f}×, time {time:.1f}×, memory {memory:.1f}×"
        )


if __name__ == "__main__":
    main()
