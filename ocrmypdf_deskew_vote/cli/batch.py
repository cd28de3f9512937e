"""Working through several files, where one bad file does not stop the rest."""

import statistics
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from ocrmypdf_deskew_vote.cli.output import complain
from ocrmypdf_deskew_vote.formats.files import check_report
from ocrmypdf_deskew_vote.model.errors import DeskewError, UsageError
from ocrmypdf_deskew_vote.model.report import PageReport, Report
from ocrmypdf_deskew_vote.model.settings import Settings


class Batch:
    def __init__(
        self, files: Sequence[Path], settings: Settings, folder: Path | None = None
    ) -> None:
        """`folder` is one for the results that will be made, and may hold the report."""
        if settings.report:
            if len(files) > 1:
                cure = "run it for each stack" if folder else "use `detect --json`"
                raise UsageError(f"--report describes one file; for several, {cure}")
            check_report(settings.report, folder, *files, settings.profile)
        self._files = files
        self._pages: list[PageReport] = []
        self.failures: dict[Path, str] = {}

    def run(
        self, work: Callable[[Path], Report], further: Sequence[Path] = ()
    ) -> Iterator[tuple[Path, Report]]:
        """`further` are files that `work` reads too, and that an error may name instead."""
        for file in self._files:
            try:
                report = work(file)
            except (DeskewError, OSError) as error:
                if isinstance(error, UsageError) and len(self._files) == 1:
                    raise
                named = any(str(each) in str(error) for each in (file, *further))
                complain(error if named else DeskewError(f"{file}: {error}"))
                self.failures[file] = str(error)
            else:
                self._pages += report.pages
                yield file, report

    @property
    def exit_code(self) -> int:
        return int(bool(self.failures) or any(page.action == "error" for page in self._pages))

    def totals(self) -> dict[str, float | None]:
        """Return the summary's figures. The mean angle ignores signs, which would cancel."""
        angles = [abs(page.angle) for page in self._pages if page.action == "turned"]
        return {
            "files": len(self._files),
            "failed": len(self.failures),
            "pages": len(self._pages),
            "turned": len(angles),
            "rotated": sum(page.rotation != 0 for page in self._pages),
            "unsure": sum(page.action == "unsure" for page in self._pages),
            "mean_angle": round(statistics.fmean(angles), 3) if angles else None,
        }

    def print_summary(self, verb: str, inputs: str = "files") -> None:
        if len(self._files) == 1:
            return
        totals = self.totals()
        pages = "1 page" if totals["pages"] == 1 else f"{totals['pages']} pages"
        parts = [f"{totals['files']} {inputs}", pages, f"{totals['turned']} {verb}"]
        parts += [f"{totals[key]} {key}" for key in ("rotated", "unsure", "failed") if totals[key]]
        if totals["turned"]:
            parts.append(f"mean angle {totals['mean_angle']:.2f}°")
        print(", ".join(parts))
