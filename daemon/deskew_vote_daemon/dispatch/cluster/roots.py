"""What a worker accepts from a message: its own folders, plain options, and no code."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from deskew_vote_daemon.job import options
from deskew_vote_daemon.job.messages import Earlier, Job, Source
from deskew_vote_daemon.system.errors import StartupError, SurroundingsError
from deskew_vote_daemon.system.text import printable

File = TypeVar("File", Source, Earlier)
_DESKEW_FILES = frozenset({"profile", "report"})


class Roots:
    """The folders of `--root [WATCHERS_DIR=]DIR`."""

    def __init__(self, texts: Iterable[str]) -> None:
        pairs = map(_parse, texts)
        self._pairs = sorted(pairs, key=lambda pair: len(pair[0].parts), reverse=True)

    def localise(self, job: Job, plugins: list[str]) -> Job:
        """The job with this machine's paths and plugins. Raises `SurroundingsError` to refuse."""
        if job.source is None:
            raise SurroundingsError("the job names no document")
        if refused := options.not_for_workers(job.ocr):
            raise SurroundingsError(f"a job may not set ocr.{printable(refused[0])}")
        changes = {
            "source": self._translate(job.source),
            "further": tuple(map(self._localised, job.further)),
            "earlier": tuple(self._reachable(job.earlier)),
            "folder": self._translate(job.folder),
            "ocr": self._with_files(job.ocr, options.FILES) | {"plugins": plugins},
            "deskew": self._with_files(job.deskew, _DESKEW_FILES),
        }
        return job.model_copy(update=changes)

    def _localised(self, file: File) -> File:
        return file.model_copy(update={"path": self._translate(file.path)})

    def _reachable(self, results: Iterable[Earlier]) -> Iterator[Earlier]:
        """A worker need not see the outbox. It then reads those pages again."""
        for result in results:
            with suppress(SurroundingsError):
                yield self._localised(result)

    def _with_files(self, table: dict[str, Any], keys: frozenset[str]) -> dict[str, Any]:
        return table | {
            key: str(self._translate(Path(str(table[key])))) for key in keys if table.get(key)
        }

    def _translate(self, path: Path) -> Path:
        """Links and `..` are resolved first, so that neither leads out."""
        for theirs, ours in self._pairs:
            if path.is_relative_to(theirs) and "\0" not in str(path):
                local = Path(os.path.realpath(ours / path.relative_to(theirs)))
                if any(local.is_relative_to(root) for _, root in self._pairs):
                    return local
        raise SurroundingsError(f"{printable(path)} is outside the folders given with --root")


def _parse(text: str) -> tuple[Path, Path]:
    theirs, mapped, ours = text.partition("=")
    if not mapped or os.path.isdir(text):
        theirs, ours = os.path.realpath(text), text
    if not os.path.isabs(theirs):
        raise StartupError(f"--root {text}: the watcher's folder must be an absolute path")
    if not os.path.isdir(ours):
        raise StartupError(f"--root {text}: there is no folder {ours}")
    return Path(os.path.normpath(theirs)), Path(os.path.realpath(ours))
