"""Removing one file that we put away, if it is still the file that we put there."""

import os
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from deskew_vote_daemon.config.model import DONE, DROPPED
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.system import durable
from deskew_vote_daemon.system.errors import SurroundingsError
from deskew_vote_daemon.system.identity import Fingerprint, fingerprint, sha256
from deskew_vote_daemon.system.mounts import broken_link_above


@dataclass(frozen=True)
class OldFile:
    """A path that the ledger names, and what was found there."""

    path: Path
    sha256: str | None
    found: Fingerprint | None
    """None unless the file is there and has the content that we gave it."""


class Remover:
    """`placing` is held by whoever is putting a file away, so that its folder is not removed."""

    def __init__(self, hot_folder: HotFolder, placing: threading.Lock) -> None:
        self._hot_folder = hot_folder
        self._placing = placing
        inbox = hot_folder.inbox
        self._inbox = inbox.path
        self._roots = list(filter(None, (inbox.archive, inbox.path / DONE, inbox.path / DROPPED)))

    def note_mounts(self) -> None:
        """Record the mounts that the folders lie on, so that a missing one is noticed later."""
        for root in self._roots:
            with suppress(OSError, SurroundingsError):
                self._hot_folder.require_mounted(root, "folder")

    def is_put_away(self, path: Path) -> bool:
        """Whether the path lies in `_done`, `_dropped` or an archive, and not among the scans."""
        return not path.is_relative_to(self._inbox) or any(map(path.is_relative_to, self._roots))

    def look(self, path: Path, digest: str | None, known: Fingerprint | None = None) -> OldFile:
        """Raises `OSError` or `SurroundingsError` if it cannot be told what lies at the path."""
        found = fingerprint(path)
        if found is None:
            self._require_reachable(path)
        is_ours = found and (found == known or (digest and sha256(path) == digest))
        return OldFile(path, digest, found if is_ours else None)

    def remove(self, file: OldFile) -> None:
        if fingerprint(file.path) != file.found:
            raise SurroundingsError(f"{file.path} changed while it was being looked at")
        file.path.unlink()
        durable.sync_folder(file.path.parent)

    def remove_empty_folders(self, path: Path) -> None:
        """Remove the folders that held only this file. `_done` and its like always stay."""
        root = next(filter(path.is_relative_to, self._roots), None)
        with suppress(OSError):
            for folder in path.parents[: len(path.parts) - len(root.parts) - 1] if root else ():
                with suppress(FileNotFoundError):
                    with os.scandir(folder) as entries:
                        if any(entries) or folder in self._roots:
                            return
                    with self._placing:
                        folder.rmdir()

    def _require_reachable(self, path: Path) -> None:
        """A file on a share that is not mounted has not gone."""
        hot_folder = self._hot_folder
        if link := broken_link_above(path):
            raise SurroundingsError(f"{link} is a link to a folder that is not there")
        for folder in reversed(path.parents):
            if hot_folder.ledger.inboxes.mount(hot_folder.id, folder) is None:
                continue
            if folder.is_dir():
                hot_folder.require_mounted(folder, "folder")
            elif hot_folder.missing_mount(folder) or self._inbox not in folder.parents:
                raise SurroundingsError(f"the folder {folder} is missing")
