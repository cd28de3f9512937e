"""Pages set upright, blanks dropped and questions asked, on whole files through the hot folder.

python -m benchmarks.whole_files SKEWSET STACKSET [--seed 1] [--misses]
python -m benchmarks.whole_files SKEWSET STACKSET --time

The files are put together by `benchmarks.composed`. `--time` gives the share of a job's CPU time
that goes into weighing its pages together, with all that is measured for that alone.
"""

import argparse
import resource
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from unittest.mock import patch

from benchmarks.composed import Library, Truth, composed_file
from benchmarks.rig import new_office
from ocrmypdf_deskew_vote import PageReport, Settings, split_stack
from ocrmypdf_deskew_vote.pipeline.looking import pdf_page
from ocrmypdf_deskew_vote.pipeline.steps import weigh

CROOKED = 1.0
"""The skew, in degrees, from which a page that is left as it was counts as wrong."""
ROWS = {
    "Sideways or upside-down pages set upright": ("set upright", "not upright"),
    "Blank pages dropped": ("blank dropped", "blank"),
    "Pages put up for review": ("asked", "pages"),
    "Pages that are still wrong and are among them": ("wrong and asked", "wrong"),
    "Questions for those pages": ("questions", "asked"),
    "Written pages dropped": ("written dropped", "written"),
    "Pages turned the wrong way": ("turned wrongly", "written"),
}


def marks(truth: Truth, page: PageReport, asked: bool) -> Iterator[str]:
    """The counts that one page adds to."""
    dropped = page.reason.startswith("left out")
    if truth.kind == "blank":
        found = {"blank": True, "blank dropped": dropped, "wrong": not dropped}
    else:
        crooked = page.action == "unsure" and abs(truth.skew) >= CROOKED and truth.kind != "number"
        needs_turn = truth.rotation != 0
        found = {
            "written": True,
            "written dropped": dropped,
            "not upright": needs_turn,
            "set upright": needs_turn and page.rotation == truth.rotation,
            "turned wrongly": page.rotation not in (0, truth.rotation),
            "wrong": dropped or crooked or page.rotation != truth.rotation,
        }
    found |= {"pages": True, "asked": asked, "wrong and asked": asked and found["wrong"]}
    return (name for name, is_so in found.items() if is_so)


def through_hot_folder(library: Library, files: int, seed: int, misses: bool) -> Counter:
    counts: Counter = Counter()
    with new_office() as office:
        office.configure('[inbox.ocr]\nocr_engine = "none"')
        truths = {}
        for number in range(files):
            content, truths[f"{number}.pdf"] = composed_file(library, number, seed)
            office.drop(f"{number}.pdf", content)
        assert office.launch("--once", "--drop-blanks").wait() == 0
        review = office.review()
        counts["questions"] = review.review_queue().total
        for document in review.documents(limit=files).items:
            asked = {each.page: each.doubts for each in review.review_pages(document.id)}
            pages = review.report(document.id).pages
            for truth, page in zip(truths[document.name], pages, strict=True):
                found = list(marks(truth, page, page.page in asked))
                counts.update(found)
                if misses and ("wrong" in found or "asked" in found):
                    print(document.name, "wrong" * ("wrong" in found), truth, page, sep=" | ")
                    print(*(f"    {doubt.reason}" for doubt in asked.get(page.page, ())), sep="\n")
    return counts


def share_of_time(library: Library, files: int, ocr: bool) -> float:
    spent = [0.0]

    def timed(work: Callable) -> Callable:
        def wrapped(*arguments):
            start = time.thread_time()
            result = work(*arguments)
            spent[0] += time.thread_time() - start
            return result

        return wrapped

    def used() -> float:
        both = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        return sum(usage.ru_utime + usage.ru_stime for usage in both)

    with (
        new_office() as office,
        patch.object(pdf_page, "clues_of", timed(pdf_page.clues_of)),
        patch.object(weigh, "weigh_together", timed(weigh.weigh_together)),
    ):
        paths = [office.drop(f"{n}.pdf", composed_file(library, n)[0]) for n in range(files)]
        start = used()
        for path in paths:
            split_stack(path, office.temp, Settings(orient=True), drop_blanks=True, ocr=ocr, jobs=1)
        return spent[0] / (used() - start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("skewset", type=Path)
    parser.add_argument("stackset", type=Path)
    parser.add_argument("--files", type=int, default=120, help="in each of the two shares")
    parser.add_argument("--pages", choices=("tuning", "held-out", "all"), default="all")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--misses", action="store_true", help="list them, and the questions")
    parser.add_argument("--time", action="store_true")
    args = parser.parse_args()
    if args.time:
        library = Library(args.skewset, args.stackset, held_out=False)
        for name, ocr in (("With OCR", True), ("Without OCR", False)):
            print(f"{name}: {share_of_time(library, 12, ocr):.1%} of the CPU time")
        return
    counts = {
        share: through_hot_folder(
            Library(args.skewset, args.stackset, share == "held-out"),
            args.files,
            args.seed,
            args.misses,
        )
        for share in ("tuning", "held-out")
        if args.pages in (share, "all")
    }
    print(f"| | {' | '.join(counts)} |\n" + "|---" * (len(counts) + 1) + "|")
    for name, (part, whole) in ROWS.items():
        cells = (f"{each[part]} of {each[whole]}" for each in counts.values())
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
