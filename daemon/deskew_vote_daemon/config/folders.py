"""Arrangements of folders that would loop, or put the ledger on a share."""

import os
from collections.abc import Iterator
from itertools import permutations
from pathlib import Path

from deskew_vote_daemon.config.model import DONE, Config, default_state
from deskew_vote_daemon.system.errors import StartupError


def check_folders(config: Config) -> None:
    for first, second in permutations(config.inbox, 2):
        if _lies_in(first.path, second.path):
            raise StartupError(
                f"the inboxes {first.path} and {second.path} overlap, so a file would be done twice"
            )
    for inbox in config.inbox:
        for role, folder in _written_folders(config):
            if _lies_in(folder, inbox.path) and not _is_done_folder(role, folder, inbox.path):
                raise StartupError(
                    f"the {role} {folder} is inside the inbox {inbox.path}; "
                    "choose a folder outside every inbox"
                )
        if _lies_in(config.state, inbox.outbox) and not default_state().is_relative_to(
            inbox.outbox
        ):
            raise StartupError(
                f"the state folder {config.state} is inside the outbox {inbox.outbox}; "
                "choose a folder on a local disk with --state"
            )


def _written_folders(config: Config) -> Iterator[tuple[str, Path]]:
    yield "state folder", config.state
    for inbox in config.inbox:
        yield "outbox", inbox.outbox
        if inbox.archive:
            yield "archive", inbox.archive


def _is_done_folder(role: str, folder: Path, inbox: Path) -> bool:
    return role == "archive" and folder.is_relative_to(inbox / DONE)


def _lies_in(path: Path, folder: Path) -> bool:
    """Also where a bind mount or letter case gives one folder two names."""
    return path.is_relative_to(folder) or any(
        os.path.exists(each) and os.path.exists(folder) and each.samefile(folder)
        for each in (path, *path.parents)
    )
