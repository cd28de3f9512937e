"""Each detector, each policy and the peers, on real pages of known skew and on one thread.

python -m benchmarks.detection SKEWSET --seeds 11 12 --peers leptonica

SKEWSET is the folder of the skew set, whose own code turns the pages and calls the peers. Every
third page of its list is held out of tuning. Last, the scans are timed at 1,600 pixels.
"""

import argparse
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from pathlib import Path

import cv2
import numpy as np

from ocrmypdf_deskew_vote import Settings, detect_skew
from ocrmypdf_deskew_vote.evaluation.cases import Case
from ocrmypdf_deskew_vote.evaluation.metrics import Outcome, summarise
from ocrmypdf_deskew_vote.evaluation.scoring import Scoreboard, timed
from ocrmypdf_deskew_vote.evaluation.votes import write_votes
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey

THIRDS = {"tuning": (0, 1), "held-out": (2,), "all": (0, 1, 2)}
SMALL_SIDE = 1_600
HEADINGS = (
    *("", "digital: AED", "within 0.1°", "scan: AED", "over 1°", "photo: AED", "all: AED"),
    *("harmed", "time"),
)


def images(skewset: Path, pages: str, seeds: list[int]) -> Iterator[tuple[str, Case]]:
    head, *rows = (skewset / "pages.tsv").read_text().splitlines()
    chosen = [row for at, row in enumerate(rows) if at % 3 in THIRDS[pages]]
    with tempfile.TemporaryDirectory() as folder:
        # The names seed the angles, so they must stay as the list has them.
        (Path(folder) / "pages").symlink_to(skewset / "pages")
        manifest = Path(folder, "pages.tsv")
        manifest.write_text("\n".join([head, *chosen]))
        for seed in seeds:
            for case in import_module("cases").cases(manifest, seed):
                skew = None if case.group == "picture" else case.skew
                yield case.group, Case(case.name, case.look, skew, case.image)


def row(name: str, outcomes: list[Outcome], groups: list[str], unit: float) -> str:
    def of(*wanted: str) -> list[Outcome]:
        return [each for each, group in zip(outcomes, groups, strict=True) if group in wanted]

    digital, scan, photo = (summarise(of(group)) for group in ("digital", "scan", "photo"))
    cells = (
        name,
        *(f"{digital.aed:.3f}", f"{digital.within['0.1']:.1%}"),
        *(f"{scan.aed:.3f}", f"{1 - scan.within['1']:.1%}", f"{photo.aed:.2f}"),
        f"{np.mean([each.error for each in outcomes]):.3f}",
        str(sum(each.harmed for each in of("digital", "scan", "sparse", "picture"))),
        f"{digital.milliseconds / unit:.2f}",
    )
    return f"| {' | '.join(cells)} |"


def small_times(image: Grey, peer: Callable[[Grey], float]) -> tuple[float, float]:
    """Our time and the peer's, on the image at the size of a small scan."""
    scale = SMALL_SIDE / max(image.shape)
    small = cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    return timed(partial(detect_skew, small)).seconds, timed(partial(peer, small)).seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("skewset", type=Path)
    parser.add_argument("--pages", choices=THIRDS, default="all")
    parser.add_argument("--seeds", type=int, nargs="+", default=[11])
    parser.add_argument(
        "--peers", nargs="+", default=["leptonica"], help="times are in the first's"
    )
    parser.add_argument("--save-votes", type=Path, help="for `deskew-vote tune --votes`")
    args = parser.parse_args()
    skewset = args.skewset.resolve()
    sys.path.insert(0, str(skewset))
    estimators = import_module("estimators").ESTIMATORS
    cv2.setNumThreads(1)
    board, groups, peers = Scoreboard(Settings()), [], {name: [] for name in args.peers}
    small = []
    for group, case in images(skewset, args.pages, args.seeds):
        groups.append(group)
        board.add(case)
        if group == "scan":
            small.append(small_times(case.image, estimators[args.peers[0]]))
        for name, outcomes in peers.items():
            found = timed(partial(estimators[name], case.image))
            outcomes.append(Outcome(case.skew, found.value, 1.0, True, found.seconds))
    if args.save_votes:
        write_votes(board.records, args.save_votes)
    first = zip(peers[args.peers[0]], groups, strict=True)
    unit = summarise([each for each, group in first if group == "digital"]).milliseconds
    print(f"| {' | '.join(HEADINGS)} |\n{'|---' * len(HEADINGS)}|")
    for name, outcomes in (board.outcomes | peers).items():
        print(row(name, outcomes, groups, unit))
    counts = ", ".join(f"{groups.count(group)} {group}" for group in dict.fromkeys(groups))
    print(f"\nImages: {counts}. A time of 1 is {unit:.0f} ms.")
    ours, theirs = 1000 * np.median(small, axis=0)
    print(f"Scans at {SMALL_SIDE:,} pixels: {ours / theirs:.2f} of {theirs:.0f} ms.")


if __name__ == "__main__":
    main()
