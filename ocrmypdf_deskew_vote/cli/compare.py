"""`deskew-vote compare`: what every detector and every policy makes of one page."""

import argparse
import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from ocrmypdf_deskew_vote.cli.options import Commands, add_command, add_settings, settings_from
from ocrmypdf_deskew_vote.cli.trial import at_least
from ocrmypdf_deskew_vote.formats.files import check_source, check_target
from ocrmypdf_deskew_vote.model.errors import UsageError
from ocrmypdf_deskew_vote.model.names import DETECTORS, POLICIES
from ocrmypdf_deskew_vote.model.profile import load_profile
from ocrmypdf_deskew_vote.model.text import printable
from ocrmypdf_deskew_vote.model.verdict import Verdict

if TYPE_CHECKING:
    from ocrmypdf_deskew_vote.evaluation.orientation import Examined
    from ocrmypdf_deskew_vote.evaluation.scoring import Timed

_EPILOG = """\
examples:
  deskew-vote compare page.png
  deskew-vote compare scan.pdf --page 3 --output why.png

A detector's time is its own. A policy's is that of the whole verdict, with preparing the page.
"""
_Row = dict[str, float]


def add_parser(commands: Commands) -> None:
    parser = add_command(
        commands,
        "compare",
        run,
        help="show every detector's vote on one page",
        description="Print every detector's angle, confidence and time, and draw the page before "
        "and after with each detector's score curve. Print the votes on orientation too.",
        epilog=_EPILOG,
    )
    parser.add_argument("file", type=Path, metavar="FILE", help="a PDF or an image")
    parser.add_argument("--page", type=at_least(1), default=1, metavar="N", help="(default: 1)")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="PICTURE",
        help="a .png, .jpg, .svg or .pdf (default: FILE's name with -compare.png, here)",
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")
    parser.add_argument(
        "--orient",
        action="store_true",
        help="ask every voter on orientation, and not only those that the vote needs",
    )
    add_settings(parser)


def run(args: argparse.Namespace) -> int:
    from ocrmypdf_deskew_vote.evaluation import pictures
    from ocrmypdf_deskew_vote.evaluation.orientation import examine
    from ocrmypdf_deskew_vote.evaluation.scoring import TimedElection
    from ocrmypdf_deskew_vote.evaluation.sources import read_page

    settings = settings_from(args)
    check_source(args.file)
    target = _picture_path(args, pictures.FORMATS)
    image = read_page(args.file, args.page)
    election = TimedElection.of(image)
    names, profile = settings.detectors or DETECTORS, load_profile(settings.profile)
    votes = [
        (election.vote(name, profile, alone=True), election.timed_reading(name)) for name in names
    ]
    verdicts = {
        p: election.timed_verdict(settings.model_copy(update={"policy": p})) for p in POLICIES
    }
    verdict = verdicts[settings.policy].value
    title = f"{printable(args.file.name)}, page {args.page}, by {settings.policy}"
    curves = [(vote, reading.value) for vote, reading in votes]
    pictures.save(pictures.draw_vote(title, image, verdict, curves), target)
    detectors = {v.detector: _row(v.angle, v.confidence, reading.seconds) for v, reading in votes}
    examined = examine(image, settings, every_voter=args.orient)
    if args.json:
        found = _as_json(detectors, verdicts, settings.policy, target)
        print(json.dumps(found | {"orientation": _orientation_json(examined)}, indent=2))
    else:
        skew = _as_text(detectors, verdicts, settings.policy)
        print(skew, _orientation_text(examined), f"Picture: {printable(target)}", sep="\n\n")
    return 0


def _picture_path(args: argparse.Namespace, formats: tuple[str, ...]) -> Path:
    target: Path = args.output or Path(f"{args.file.stem[:60]}-compare.png")
    check_target(target, args.file, args.profile)
    if target.suffix[1:].lower() not in formats:
        raise UsageError(f"--output: {target} must end in one of .{', .'.join(formats)}")
    return target


def _row(angle: float, confidence: float, seconds: float) -> _Row:
    return {"angle": angle, "confidence": confidence, "milliseconds": 1000 * seconds}


def _policy_row(found: "Timed[Verdict]") -> _Row:
    return _row(found.value.angle, found.value.confidence, found.seconds)


def _as_json(
    detectors: Mapping[str, _Row], verdicts: Mapping[str, "Timed[Verdict]"], policy: str, at: Path
) -> dict[str, object]:
    policies = {
        name: {**_policy_row(found), "trusted": found.value.trusted, "reason": found.value.reason}
        for name, found in verdicts.items()
    }
    chosen = {"policy": policy, "picture": str(at)}
    return {"version": 1, **chosen, "detectors": detectors, "policies": policies}


def _as_text(
    detectors: Mapping[str, _Row], verdicts: Mapping[str, "Timed[Verdict]"], policy: str
) -> str:
    from ocrmypdf_deskew_vote.evaluation.metrics import columns

    def cells(row: _Row) -> list[str]:
        return [f"{row['angle']:+z.2f}°", f"{row['confidence']:.2f}", f"{row['milliseconds']:.0f}"]

    rows = [["detector", "skew", "confidence", "ms", ""]]
    rows += [[name, *cells(row), ""] for name, row in detectors.items()]
    rows += [[""] * 5, ["policy", "skew", "confidence", "ms", "trusted"]]
    for name, found in verdicts.items():
        rows.append([name, *cells(_policy_row(found)), "yes" if found.value.trusted else "no"])
    verdict = verdicts[policy].value
    outcome = f"skew {verdict.angle:+z.2f}°" if verdict.trusted else f"left alone: {verdict.reason}"
    return f"{columns(rows)}\n\nVerdict by {policy}: {outcome}"


def _orientation_json(examined: "Examined") -> dict[str, object]:
    found = examined.outcome.value
    return {
        "rotation": found.rotation,
        "doubt": found.doubt,
        "guess": found.guess,
        "milliseconds": 1000 * examined.outcome.seconds,
        "voters": {
            vote.voter: {"rotation": vote.rotation, "confidence": vote.confidence}
            for vote in examined.all_votes
        },
    }


def _orientation_text(examined: "Examined") -> str:
    from ocrmypdf_deskew_vote.evaluation.metrics import columns

    rows = [["orientation", "rotation", "confidence"]]
    for vote in examined.all_votes:
        rotation = f"{vote.rotation}°" if vote.evidence else "none"
        rows.append([vote.voter, rotation, f"{vote.confidence:.3f}"])
    found = examined.outcome.value
    outcome = f"{found.rotation}° clockwise" if found.rotation else "none"
    if found.doubt:
        outcome += f", perhaps {found.guess}°: {found.doubt}"
    line = f"Rotation, in {1000 * examined.outcome.seconds:.0f} ms: {outcome}"
    return f"{columns(rows)}\n\n{line}" if examined.all_votes else line
