"""`deskew-vote evaluate`: measure every detector and policy on pages turned by known angles."""

import argparse
import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ocrmypdf_deskew_vote.cli.options import Commands, add_command, add_settings, settings_from
from ocrmypdf_deskew_vote.cli.progress import progress_bar
from ocrmypdf_deskew_vote.cli.trial import add_trial, at_least, trial_from
from ocrmypdf_deskew_vote.formats.files import check_target, replacing
from ocrmypdf_deskew_vote.model.errors import UsageError
from ocrmypdf_deskew_vote.model.text import printable

if TYPE_CHECKING:
    from ocrmypdf_deskew_vote.evaluation.scoring import Scoreboard

_EPILOG = """\
examples:
  deskew-vote evaluate
  deskew-vote evaluate straight-pages/ --looks plain,bitonal --output report
  deskew-vote evaluate straight-pages/ --seed 1 --profile deskew-profile.json

Errors are in degrees, and a page that is left alone counts as an answer of 0°.
Each image is also given a quarter turn, to measure the vote on orientation.
The folder gets results.json, errors.png, worst-NN.png, and votes.json for `tune --votes`.
"""
RESULTS, PLOT, VOTES = "results.json", "errors.png", "votes.json"
MISSES = "worst-[0-9][0-9].png"
MOST_MISSES = 99


def add_parser(commands: Commands) -> None:
    parser = add_command(
        commands,
        "evaluate",
        run,
        help="measure every detector and policy on pages of known skew",
        description="Turn straight, upright pages by known angles, and measure every detector and "
        "policy, and the vote on orientation.",
        epilog=_EPILOG,
    )
    add_trial(parser, turns=4)
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("deskew-evaluation"),
        metavar="FOLDER",
        help="for the figures and pictures (default: %(default)s)",
    )
    parser.add_argument(
        "--worst",
        type=at_least(0),
        default=5,
        metavar="N",
        help="draw the N worst cases of --policy (default: %(default)s)",
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")
    parser.add_argument(
        "--orient",
        action="store_true",
        help="also measure each voter on orientation alone, which takes a second or two an image",
    )
    add_settings(parser)


def run(args: argparse.Namespace) -> int:
    from ocrmypdf_deskew_vote.evaluation.metrics import summary_table
    from ocrmypdf_deskew_vote.evaluation.orientation import OrientationBoard, tally_table
    from ocrmypdf_deskew_vote.evaluation.scoring import Scoreboard

    if args.worst > MOST_MISSES:
        raise UsageError(f"--worst: at most {MOST_MISSES}")
    settings = settings_from(args)
    board, orientation = Scoreboard(settings, args.worst), OrientationBoard(settings, args.orient)
    trial = trial_from(args)
    size = trial.size
    _make_folder(args.output, [*trial.files, *filter(None, [args.profile])])
    with progress_bar("Voting", size) as advance:
        for case in trial.cases():
            board.add(case)
            orientation.add(case)
            advance()
    results = json.dumps(board.as_json() | {"orientation": orientation.as_json()}, indent=2)
    _write(board, results, args.output)
    if args.json:
        print(results)
    else:
        print(summary_table(board.summaries()), tally_table(orientation.tallies()), sep="\n\n")
        print(f"\n{size} images; errors in degrees. Figures and pictures: {printable(args.output)}")
    return 0


def _make_folder(folder: Path, inputs: Sequence[Path]) -> None:
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"--output: {folder} is a file; name a folder")
    folder.mkdir(parents=True, exist_ok=True)
    for target in (folder / RESULTS, folder / PLOT, folder / VOTES, *folder.glob(MISSES)):
        check_target(target, *inputs)


def _write(board: "Scoreboard", results: str, folder: Path) -> None:
    from ocrmypdf_deskew_vote.evaluation import pictures
    from ocrmypdf_deskew_vote.evaluation.votes import write_votes

    with replacing(folder / RESULTS) as draft:
        draft.write_text(results + "\n")
    write_votes(board.records, folder / VOTES)
    pictures.save(pictures.draw_errors(board.outcomes), folder / PLOT)
    for earlier in folder.glob(MISSES):
        earlier.unlink()
    for rank, miss in enumerate(board.worst, 1):
        title = f"{printable(miss.case.name)} ({miss.case.look}): error {miss.error:.2f}°"
        figure = pictures.draw_miss(title, miss.case.image, miss.verdict, miss.case.skew)
        pictures.save(figure, folder / f"worst-{rank:02}.png")
