"""`deskew-vote tune`: calibrate the detectors and policies, and write a profile."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ocrmypdf_deskew_vote.cli.options import Commands, add_command
from ocrmypdf_deskew_vote.cli.progress import progress_bar
from ocrmypdf_deskew_vote.cli.trial import add_trial, trial_from
from ocrmypdf_deskew_vote.formats.files import check_target, replacing
from ocrmypdf_deskew_vote.model.names import POLICIES
from ocrmypdf_deskew_vote.model.profile import Profile
from ocrmypdf_deskew_vote.model.text import printable

if TYPE_CHECKING:
    from ocrmypdf_deskew_vote.evaluation.cases import Trial
    from ocrmypdf_deskew_vote.evaluation.votes import Record

_EPILOG = """\
examples:
  deskew-vote tune straight-pages/ --output office.json
  deskew-vote tune --votes deskew-evaluation/votes.json

Use the result with `--profile` here, or `--deskew-vote-profile` in OCRmyPDF.
"""


def add_parser(commands: Commands) -> None:
    parser = add_command(
        commands,
        "tune",
        run,
        help="calibrate the vote, and write a profile",
        description="Calibrate each detector's confidence, search the policies' exponents and "
        "thresholds, and write a profile.",
        epilog=_EPILOG,
    )
    add_trial(parser, turns=8)
    parser.add_argument(
        "--votes",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="use votes that were saved before, in place of drawn pages; repeatable",
    )
    parser.add_argument(
        "--save-votes", type=Path, metavar="FILE", help="save the votes, to tune on them again"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("deskew-profile.json"),
        metavar="FILE",
        help="the profile to write (default: %(default)s)",
    )


def run(args: argparse.Namespace) -> int:
    from ocrmypdf_deskew_vote.evaluation.tuning import tune
    from ocrmypdf_deskew_vote.evaluation.votes import read_votes, write_votes

    trial = trial_from(args)
    check_target(args.output, *trial.files, *args.votes, args.save_votes)
    if args.save_votes:
        check_target(args.save_votes, *trial.files, *args.votes)
    records = [record for path in args.votes for record in read_votes(path)]
    if trial.files or not args.votes:
        records += _vote_on(trial)
    if args.save_votes:
        write_votes(records, args.save_votes)
    with progress_bar("Searching", len(POLICIES)) as advance:
        profile = tune(records, advance)
    with replacing(args.output) as draft:
        draft.write_text(profile.model_dump_json(indent=2) + "\n")
    print(_describe(profile, records))
    print(f"\nTuned on {len(records)} images. Profile: {printable(args.output)}")
    return 0


def _vote_on(trial: "Trial") -> list["Record"]:
    from ocrmypdf_deskew_vote.evaluation.votes import take_record
    from ocrmypdf_deskew_vote.vision.pixels.prepare import prepare
    from ocrmypdf_deskew_vote.vision.skew.election import Election

    records = []
    with progress_bar("Voting", trial.size) as advance:
        for case in trial.cases():
            records.append(take_record(Election(prepare(case.image)), case.skew))
            advance()
    return records


def _describe(profile: Profile, records: Sequence["Record"]) -> str:
    from ocrmypdf_deskew_vote.evaluation.metrics import columns
    from ocrmypdf_deskew_vote.evaluation.tuning import is_right

    detectors = [("detector", "right", "slope", "offset")]
    counted = sum(record.counts for record in records)
    for name, curve in profile.detectors.items():
        right = sum(is_right(name, record) for record in records) / counted
        detectors.append((name, f"{right:.0%}", f"{curve.slope:.2f}", f"{curve.offset:.2f}"))
    policies = [("policy", "min. confidence", "exponents")]
    for name, tuning in profile.policies.items():
        exponents = ", ".join(f"{who} {power:.3f}" for who, power in tuning.exponents.items())
        policies.append((name, f"{tuning.min_confidence:.2f}", exponents or "-"))
    return f"{columns(detectors)}\n\n{columns(policies)}"
