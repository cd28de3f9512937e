"""The vote on orientation beside Tesseract's OSD, on real pages at all four turns, on one thread.

python -m benchmarks.orientation SKEWSET STACKSET --osd 6

The pages are those of the skew set, and the `keep` pages of the stack set, which are sparse. Each
image has some skew, and with `--looks` one of the skew set's looks. A third of the files, chosen by
a checksum of their names, is held out of all tuning. Times are CPU times, Tesseract's included.
"""

import argparse
import csv
import resource
import sys
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from pathlib import Path

import cv2
import numpy as np

from ocrmypdf_deskew_vote import Settings
from ocrmypdf_deskew_vote.evaluation.orientation import Answer, tally
from ocrmypdf_deskew_vote.vision.detection import Detection
from ocrmypdf_deskew_vote.vision.orientation.tesseract import run_tesseract
from ocrmypdf_deskew_vote.vision.orientation.voters import osd

NOT_UPRIGHT = {"wfg55f00_2.tif": 90}
NOT_PRINT = ("music/", "drawings/", "handwriting/", "japanese/2544473", "japanese/3508165")
"""Scores, drawings, and what is written with a pen or a brush."""
OCRMYPDF_THRESHOLD = 14
MOST_SKEW = 5.0


@dataclass(frozen=True)
class Page:
    path: Path
    number: int
    kind: str
    rotation: int

    @property
    def held_out(self) -> bool:
        return zlib.crc32(self.path.name.encode()) % 3 == 0


def pages(skewset: Path, stackset: Path) -> Iterator[Page]:
    def rows(folder: Path) -> Iterator[dict[str, str]]:
        return csv.DictReader((folder / "pages.tsv").read_text().splitlines(), delimiter="\t")

    for row in rows(skewset):
        path = skewset / row["file"]
        kind = {"picture": "photograph", "sparse": "sparse"}.get(row["group"], "printed text")
        if any(part in row["file"] for part in NOT_PRINT):
            kind = "music, drawing, handwriting"
        yield Page(path, int(row["page"]), kind, NOT_UPRIGHT.get(path.name, 0))
    for row in rows(stackset):
        if row["kind"] == "keep":
            yield Page(stackset / row["file"], 1, "sparse", int(row["upright"]))


def images(page: Page, seed: int, looks: bool) -> Iterator[tuple[int, np.ndarray]]:
    """The rotation that each needs, and the image. A photograph needs none, however it lies."""
    cases = import_module("cases")
    rng = np.random.default_rng([seed, page.number, zlib.crc32(page.path.name.encode())])
    upright = np.rot90(cases.load(page.path, page.number), -page.rotation // 90)
    for turns in range(4):
        image = np.ascontiguousarray(np.rot90(upright, turns))
        if page.kind == "photograph":
            yield 0, image
        else:
            look = cases.LOOKS[rng.integers(len(cases.LOOKS))] if looks else cases.plain
            yield 90 * turns, look(image, rng.uniform(-MOST_SKEW, MOST_SKEW), rng)


def cpu_timed(work: Callable[[], object]) -> tuple[object, float]:
    def used() -> float:
        both = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        return sum(usage.ru_utime + usage.ru_stime for usage in both)

    start = used()
    return work(), used() - start


def ours(needed: int, image: np.ndarray) -> tuple[Answer, float]:
    """The answer with the time that orientation adds, and the time of the skew."""
    detection = Detection(image, Settings(orient=True))
    skew, before = cpu_timed(detection.skew)
    verdict, seconds = cpu_timed(partial(detection.with_rotation, skew))
    return Answer(needed, verdict.rotation, bool(verdict.rotation_doubt), seconds), before


def theirs(needed: int, image: np.ndarray) -> Answer:
    printed, seconds = cpu_timed(partial(run_tesseract, [image], *osd.ARGUMENTS))
    rotation, confidence = osd.parse(printed)
    return Answer(needed, rotation if confidence >= OCRMYPDF_THRESHOLD else 0, False, seconds)


def row(labels: tuple[str, ...], answers: list[Answer]) -> str:
    each = tally(answers)
    right = f"{each.put_right} of {each.turned}" if each.turned else ""
    cells = (right, each.turned_wrongly, f"{each.harmed} of {each.upright}", each.for_review)
    return f"| {' | '.join(map(str, (*labels, *cells)))} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("skewset", type=Path)
    parser.add_argument("stackset", type=Path)
    parser.add_argument("--pages", choices=("tuning", "held-out", "all"), default="all")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--looks", action="store_true", help="as faxes, negatives and the like")
    parser.add_argument("--osd", type=int, default=0, metavar="N", help="run OSD on every Nth page")
    parser.add_argument("--misses", action="store_true", help="list them")
    args = parser.parse_args()
    sys.path.insert(0, str(args.skewset.resolve()))
    cv2.setNumThreads(1)
    answers, times = defaultdict(list), []
    for index, page in enumerate(pages(args.skewset, args.stackset)):
        share = "held-out" if page.held_out else "tuning"
        for needed, image in (
            images(page, args.seed, args.looks) if args.pages in (share, "all") else ()
        ):
            answer, before = ours(needed, image)
            answers[page.kind, share].append(answer)
            if args.misses and (answer.rotation != needed or answer.doubted):
                print(
                    page.path.name, page.number, page.kind, replace(answer, seconds=0), flush=True
                )
            if args.osd and index % args.osd == 0 and page.kind in ("printed text", "sparse"):
                answers[page.kind, "sample"].append(answer)
                answers[page.kind, "sample, by OSD"].append(peer := theirs(needed, image))
                times += [] if needed else [(answer.seconds, answer.seconds + before, peer.seconds)]
    print("| Pages | Share | Put right | Turned wrongly | Upright turned | For review |")
    print("|---" * 6 + "|")
    for labels in sorted(answers):
        print(row(labels, answers[labels]))
    if times:
        added, whole, peer = 1000 * np.median(times, axis=0)
        print(f"\nMedians on the sample's {len(times)} upright pages: OSD takes {peer:.0f} ms.")
        print(f"Orientation adds {added:.0f} ms (1/{peer / added:.0f} of that),", end=" ")
        print(f"and takes {whole:.0f} ms with the skew (1/{peer / whole:.0f}).")


if __name__ == "__main__":
    main()
