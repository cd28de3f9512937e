"""What the commands of `deskew-vote` share: their frame, and the settings flags."""

import argparse
from collections.abc import Callable, Iterable
from typing import TypeAlias

from ocrmypdf_deskew_vote.model.flags import add_flags, read_flags
from ocrmypdf_deskew_vote.model.settings import Settings

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"
DETECTION = ("policy", "detectors", "max_angle", "min_confidence", "profile")
WITHOUT_OCR = tuple(n for n in Settings.model_fields if n not in ("enhance", "second_reader"))


def add_command(
    commands: Commands,
    name: str,
    run: Callable[[argparse.Namespace], int],
    *,
    help: str,
    description: str,
    epilog: str,
) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        name,
        help=help,
        description=description,
        epilog=epilog,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.set_defaults(run=run)
    return parser


def add_settings(parser: argparse.ArgumentParser, names: Iterable[str] = DETECTION) -> None:
    chosen = tuple(names)
    add_flags(parser.add_argument_group("settings"), chosen)
    parser.set_defaults(setting_names=chosen)


def settings_from(args: argparse.Namespace) -> Settings:
    return read_flags({name: getattr(args, name) for name in args.setting_names})
