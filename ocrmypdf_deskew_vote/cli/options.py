"""The settings flags of `deskew-vote`."""

import argparse
from collections.abc import Iterable

from ocrmypdf_deskew_vote.flags import add_flags, read_flags
from ocrmypdf_deskew_vote.settings import Settings

DETECTION = ("policy", "detectors", "max_angle", "min_confidence", "profile")


def add_settings(parser: argparse.ArgumentParser, names: Iterable[str] = DETECTION) -> None:
    chosen = tuple(names)
    add_flags(parser.add_argument_group("settings"), chosen)
    parser.set_defaults(setting_names=chosen)


def settings_from(args: argparse.Namespace) -> Settings:
    return read_flags({name: getattr(args, name) for name in args.setting_names})
