"""What `evaluate` and `tune` share: the flags that say what to test on."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from ocrmypdf_deskew_vote.model.names import LOOKS

if TYPE_CHECKING:
    from ocrmypdf_deskew_vote.evaluation.cases import Trial


def at_least(lowest: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not (text.isascii() and text.isdigit() and int(text) >= lowest):
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {lowest} up")
        return int(text)

    return whole_number


def add_trial(parser: argparse.ArgumentParser, turns: int) -> None:
    parser.add_argument(
        "pages",
        nargs="*",
        type=Path,
        metavar="PAGES",
        help="PDFs, images or folders of pages that are straight (default: drawn pages)",
    )
    parser.add_argument(
        "--turns",
        type=at_least(1),
        default=turns,
        metavar="N",
        help="images made of each page (default: %(default)s)",
    )
    parser.add_argument(
        "--seed", type=at_least(0), default=0, metavar="N", help="draws other angles and looks"
    )
    parser.add_argument(
        "--looks",
        type=_looks,
        default=LOOKS,
        metavar="NAMES",
        help=f"how pages are spoilt, separated by commas: {', '.join(LOOKS)} (default: all)",
    )


def trial_from(args: argparse.Namespace) -> "Trial":
    from ocrmypdf_deskew_vote.evaluation.cases import Trial
    from ocrmypdf_deskew_vote.evaluation.sources import find_files

    return Trial(find_files(args.pages), args.turns, args.seed, args.looks)


def _looks(text: str) -> tuple[str, ...]:
    names = tuple(text.replace(",", " ").lower().split())
    if not names or not set(names) <= set(LOOKS):
        raise argparse.ArgumentTypeError(f"choose from {', '.join(LOOKS)}, not {text!r}")
    return names
