"""Making a copy appear under its final name: whole, synced, once, and over nothing.

1. Note `stage`, a hidden folder beside the final name, and make it.
2. Copy the file into it, and sync.
3. Note `target`, a free name.
4. Rename the copy to it.

After a crash, a stage that is there but empty proves that step 4 happened, even if someone has
since taken the result away. A stage that is gone proves nothing, since its share may be absent.
"""

import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.system import durable, naming
from deskew_vote_daemon.system.identity import sha256

_STAGED = "staged.tmp"


class WrongContentError(Exception):
    """The file to be placed is missing, or is not what its hash says."""


class Journal:
    """One document's row, as the log of its delivery. Its files are placed one at a time."""

    def __init__(self, ledger: Ledger, record: Record) -> None:
        self.ledger = ledger
        self.record = record

    def note(self, **changes: object) -> None:
        self.record = self.ledger.documents.update(self.record, **changes)

    def reload(self) -> Record:
        self.record = self.ledger.documents.get(self.record.id) or self.record
        return self.record

    def placed_earlier(self, digest: str | None) -> Path | None:
        """The name that an interrupted delivery has already given to the file, if it has."""
        stage, target = self.record.stage, self.record.target
        if target is None:
            return None
        if stage is not None and stage.is_dir():
            staged = stage / _STAGED
            # Where a rename is a link and an unlink, the crash may have come between the two.
            return target if not staged.exists() or staged.stat().st_nlink > 1 else None
        return target if digest and sha256(target) == digest else None

    def clear_stage(self) -> None:
        """Forget the target first, since taking the copy away would look like step 4."""
        if self.record.target:
            self.note(target=None)
        self.remove_stage()

    def remove_stage(self) -> None:
        if self.record.stage:
            with suppress(FileNotFoundError, NotADirectoryError):
                shutil.rmtree(self.record.stage)
                durable.sync_folder(self.record.stage.parent)

    def stage_copy(self, source: Path, digest: str | None, folder: Path) -> Path:
        self.clear_stage()
        stage = folder / f".deskew-vote-{self.record.id}-{os.urandom(6).hex()}"
        self.note(stage=stage)
        stage.mkdir()
        try:
            if durable.copy(source, stage / _STAGED) != digest:
                raise WrongContentError
        except Exception:
            self.remove_stage()  # On a full disk, half a copy is in everyone's way.
            raise
        durable.sync_folder(stage)
        durable.sync_folder(folder)
        return stage / _STAGED

    def move(self, source: Path, name: str, free: Callable[[str], Path]) -> Path:
        """Rename to the path that `free` finds for `name`, or for the nearest name allowed."""
        while True:
            target = free(name)
            try:
                self.note(target=target)
                durable.rename_new(source, target)
                return target
            except FileExistsError:
                continue
            except OSError as error:
                if not naming.is_refused_name(error) or name == naming.portable(name):
                    raise
                self.note(target=None)
                name = naming.portable(name)

    def replace(self, staged: Path, target: Path) -> Path:
        self.note(target=target)
        staged.replace(target)
        durable.sync_folder(target.parent)
        durable.sync_folder(staged.parent)
        return target
