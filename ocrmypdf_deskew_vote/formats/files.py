"""Checking the files that a user names, and writing them whole or not at all."""

import errno
import os
import secrets
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from ocrmypdf_deskew_vote.model.errors import DeskewError, UsageError
from ocrmypdf_deskew_vote.model.report import Report

T = TypeVar("T")
StrPath = str | os.PathLike[str]
_FULL_BYTES = 1 << 20


def check_source(path: Path) -> None:
    if path.is_dir():
        raise DeskewError(f"{path} is a folder; name the files in it")
    if not path.exists():
        raise DeskewError(f"{path} does not exist")
    if not path.is_file():
        raise DeskewError(f"{path} is a pipe or a device; save it to a file first")
    if not path.stat().st_size:
        raise DeskewError(f"{path} is empty")


def check_target(path: Path, *others: StrPath | None) -> None:
    """Refuse, before any work, a file that cannot be written or that is one of `others`."""
    real = Path(os.path.realpath(path))
    if real.is_dir():
        raise UsageError(f"{path} is a folder; name a file")
    if not path.exists() and not real.parent.is_dir():
        raise UsageError(f"cannot write {path}: the folder {real.parent} does not exist")
    needed = [path] if is_special(path) else [real.parent, real]
    if not all(os.access(place, os.W_OK) for place in needed if place.exists()):
        raise UsageError(f"cannot write {path}: permission denied")
    for other in others:
        if other is not None and same_file(path, other):
            raise UsageError(f"writing {path} would overwrite {other}; choose another name")


def check_folder(path: Path) -> None:
    """Refuse, before any work, a folder for results that cannot be written to, or be made."""
    nearest = next(each for each in (path, *path.absolute().parents) if os.path.lexists(each))
    if not nearest.is_dir():
        raise UsageError(f"cannot write into {path}: {nearest} is not a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise UsageError(f"cannot write into {path}: permission denied")


def check_report(path: Path, folder: Path | None, *others: StrPath | None) -> None:
    """Do as `check_target` does, but let the report lie in a `folder` that is yet to be made."""
    if folder is None or folder.exists() or not same_file(path.parent, folder):
        check_target(path, *others)


def check_scratch_space() -> None:
    """Raise if the temporary folder is full. Tesseract would cut its output short, and succeed."""
    folder = tempfile.gettempdir()
    if shutil.disk_usage(folder).free < _FULL_BYTES:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), folder)


def with_scratch_checked(task: Callable[..., T], *arguments: object) -> T:
    """Do a task, and blame a full temporary folder for whatever has come of it."""
    try:
        return task(*arguments)
    finally:
        check_scratch_space()


def same_file(one: StrPath, other: StrPath) -> bool:
    try:
        return os.path.samefile(one, other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft that takes the place of `path` if the block succeeds, and else vanishes."""
    if is_special(path):
        with tempfile.TemporaryDirectory() as folder:
            yield (draft := Path(folder, "draft"))
            with draft.open("rb") as source, path.open("wb") as target:
                shutil.copyfileobj(source, target)
        return
    real = Path(os.path.realpath(path))
    draft = _draft_in(real.parent)
    draft.touch(exist_ok=False)
    try:
        if real.exists():
            draft.chmod(real.stat().st_mode & 0o777)
        yield draft
        with draft.open("r+b") as written:
            os.fsync(written.fileno())
        draft.replace(real)
    finally:
        draft.unlink(missing_ok=True)


def copy_to_free_names(folder: Path, files: Sequence[tuple[Path, Iterable[StrPath]]]) -> list[Path]:
    """Copy each file into the folder, under the first of its names that is free.

    A name may lie in a subfolder, which is then made. No file gets its name before all are
    written, so a full disk leaves no half of a stack.
    """
    folder.mkdir(parents=True, exist_ok=True)
    drafts = {_draft_in(folder): each for each in files}
    try:
        for draft, (file, _) in drafts.items():
            with file.open("rb") as source, draft.open("xb") as target:
                shutil.copyfileobj(source, target)
                target.flush()
                os.fsync(target.fileno())
        return [
            next(folder / name for name in names if _take_name(draft, folder / name))
            for draft, (_, names) in drafts.items()
        ]
    finally:
        for draft in drafts:
            with suppress(OSError):
                draft.unlink()


def _take_name(draft: Path, path: Path) -> bool:
    """Give the draft this name, unless another file has it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        os.link(draft, path)
    except OSError:  # The name is taken, or the file system has no links.
        if os.path.lexists(path):
            return False
        draft.rename(path)
    return True


def _draft_in(folder: Path) -> Path:
    return folder / f".deskew-vote-{secrets.token_hex(8)}.tmp"


def write_report(report: Report, path: Path | None) -> None:
    if path is not None:
        with replacing(path) as draft:
            draft.write_text(report.model_dump_json(indent=2) + "\n", encoding="utf-8")


def is_special(path: Path) -> bool:
    """Whether this is a pipe or a device, which must be written to and never renamed over."""
    return path.exists() and not path.is_file()
