"""Blank pages, barcodes and patch codes on the stack set, and false finds on the skew set.

python -m benchmarks.sheets STACKSET SKEWSET [--drawn 300] [--coded 3]
"""

import argparse
import csv
import math
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import cv2
import numpy as np
import pypdfium2
import zxingcpp
from PIL import Image

from ocrmypdf_deskew_vote.vision.blank.blankness import judge_blank
from ocrmypdf_deskew_vote.vision.codes.barcodes import read_barcodes
from ocrmypdf_deskew_vote.vision.codes.patch_codes import find_patch_code
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey, to_grey
from tests.vision.blank import drawn
from tests.vision.codes import coded

PIXELS = 3_500_000
QUESTIONS = (
    judge_blank,
    read_barcodes,
    find_patch_code,
    lambda grey, _: zxingcpp.read_barcodes(grey),
)
"""The last is the peer for speed: zxing-cpp alone, as it comes."""


def pages(folder: Path) -> Iterator[tuple[str, str, Grey, float | None]]:
    """Each page's kind, name, pixels and resolution."""
    for row in csv.DictReader((folder / "pages.tsv").read_text().splitlines(), delimiter="\t"):
        file, kind = folder / row["file"], row.get("kind", "skew set")
        dpi = None if row.get("dpi", "-") == "-" else float(row["dpi"])
        if file.suffix.lower() == ".pdf":
            with closing(pypdfium2.PdfDocument(file)) as pdf:
                page = pdf[0 if "kind" in row else int(row["page"]) - 1]
                dpi = min(dpi or math.inf, 72 * math.sqrt(PIXELS / math.prod(page.get_size())))
                grey = to_grey(page.render(scale=dpi / 72, grayscale=True).to_pil())
        else:
            with Image.open(file) as image:
                grey = to_grey(image)
            scale = min(1, math.sqrt(PIXELS / grey.size))
            grey = cv2.resize(grey, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
            dpi = dpi and dpi * scale
        yield kind, file.name, grey, dpi


def real_pages(folders: list[Path]) -> list[tuple[Grey, float]]:
    """Print what is found, and return the pages that are rightly called blank."""
    counts, times, blanks = defaultdict(Counter), defaultdict(list), []
    for kind, name, grey, dpi in (page for folder in folders for page in pages(folder)):
        answers, clock = [], [time.process_time()]
        for question in QUESTIONS:
            answers.append(question(grey, dpi))
            clock.append(time.process_time())
        blankness, texts, patch, _ = answers
        times[kind].append(np.diff(clock))
        counts[kind].update([blankness.kind] + ["barcode"] * bool(texts) + ["patch"] * bool(patch))
        if kind == blankness.kind and dpi:
            blanks.append((grey, dpi))
        if texts or patch or blankness.kind != ("blank" if kind == "blank" else "content"):
            print(f"{kind}: {name}: {blankness.kind}, {[text[:20] for text in texts]}, {patch}")
    print("\n| Kind | Pages | Blank | Doubtful | Barcode | Patch code | Mean ms | Against zxing |")
    print("|---" * 8 + "|")
    for kind, count in counts.items():
        *ours, peer = 1000 * np.mean(times[kind], axis=0)
        found = [count[key] for key in ("blank", "doubtful", "barcode", "patch")]
        cost = " + ".join(f"{part:.0f}" for part in ours)
        print("", kind, len(times[kind]), *found, cost, f"{sum(ours) / peer:.1f}× |", sep=" | ")
    return blanks


def drawn_contents(blanks: list[tuple[Grey, float]], count: int, seed: int) -> None:
    """One small thing on a real blank page, at any place, skew and quarter turn."""
    rng, counts = np.random.default_rng(seed), defaultdict(Counter)
    for number in range(count):
        grey, dpi = blanks[rng.integers(len(blanks))]
        content = drawn.CONTENTS[number % len(drawn.CONTENTS)]
        grey = drawn.put_anywhere(rng, grey, dpi, content(rng))
        grey = drawn.turned(grey, rng.choice([0, 0, 1.5, -4, 12]), int(rng.choice([20, 255])))
        counts[content.__name__][judge_blank(np.rot90(grey, rng.integers(4)), dpi).kind] += 1
    print("\n| Drawn | Content | Doubtful | Lost |\n|---|---|---|---|")
    for name, kinds in counts.items():
        print(f"| {name} | {kinds['content']} | {kinds['doubtful']} | {kinds['blank']} |")


def coded_pages(blanks: list[tuple[Grey, float]], rounds: int, seed: int) -> None:
    """Separators, and documents' pages with a separator's code, drawn on real blank pages."""
    rng, counts = np.random.default_rng(seed), defaultdict(Counter)
    for _ in range(rounds):
        codes = list(coded.codes().values())
        contents = coded.contents(rng).items()
        kinds = {
            "separator": coded.separators(),
            "separator with more on it": coded.annotated(rng),
            "page with a code": {n: p + codes[rng.integers(len(codes))] for n, p in contents},
        }
        for kind, sheets in kinds.items():
            for name, parts in sheets.items():
                grey, _ = blanks[rng.integers(len(blanks))]
                grey = np.rot90(grey) if grey.shape[1] > len(grey) else grey
                grey = cv2.resize(grey, drawn.white(200).shape[::-1])
                grey = coded.scanned(coded.page(grey, 200, parts), rng.choice([0, 0, 1.5, -4]))
                only = coded.judged(np.ascontiguousarray(np.rot90(grey, rng.integers(4))), 200)
                counts[kind][only] += 1
                if only != (kind == "separator"):
                    print(f"{kind}: {name}: {'no code' if only is None else 'misjudged'}")
    print("\n| Drawn | Dropped | Kept for review | No code found |\n|---|---|---|---|")
    for kind, count in counts.items():
        print(f"| {kind} | {count[True]} | {count[False]} | {count[None]} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("--drawn", type=int, default=0, metavar="PAGES")
    parser.add_argument("--coded", type=int, default=0, metavar="ROUNDS")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    cv2.setNumThreads(1)
    blanks = real_pages(args.sets)
    if args.drawn:
        drawn_contents(blanks, args.drawn, args.seed)
    if args.coded:
        coded_pages(blanks, args.coded, args.seed)


if __name__ == "__main__":
    main()
