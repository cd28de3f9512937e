"""The work of one job, inside its child process."""

import logging
from collections import deque
from collections.abc import Callable
from pathlib import Path

import ocrmypdf
import pikepdf
from ocrmypdf.cli import get_parser
from PIL import Image, ImageDraw

from deskew_vote_daemon.errors import DocumentError, SurroundingsError, describe
from deskew_vote_daemon.files.durable import copy
from deskew_vote_daemon.files.identity import fingerprint
from deskew_vote_daemon.job import hooks, images, options
from deskew_vote_daemon.job.blame import blame
from deskew_vote_daemon.job.contents import SCAN_AGAIN, Contents, check_size, damaged, look_into
from deskew_vote_daemon.job.messages import Job, Outcome, made_file
from ocrmypdf_deskew_vote import Report, Settings

_SIGNED = "delivered unchanged, because it is signed and any change would break the signature"


class _Remarks(logging.Handler):
    """The last warnings of OCRmyPDF and the programs that it runs."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.lines: deque[str] = deque(maxlen=20)

    def emit(self, record: logging.LogRecord) -> None:
        self.lines.append(describe(Exception(record.getMessage())))


class Execution:
    """`run` never raises. All its files but the result lie in `scratch`."""

    def __init__(self, job: Job, scratch: Path, cores: int, counted: Callable[[int], None]) -> None:
        self._job = job
        self._scratch = scratch
        self._cores = cores
        self._counted = counted
        self._sha256: str | None = None
        self._pages: int | None = None

    def run(self) -> Outcome:
        remarks = _Remarks()
        logging.basicConfig(handlers=[remarks], level=logging.WARNING, force=True)
        hooks.limits = self._job.limits
        try:
            outcome = self._make(self._job.source) if self._job.source else self._try_options()
        except Exception as error:
            outcome = blame(self._job.token, error, list(remarks.lines))
        if outcome.kind == "crashed" and (fault := self._control_experiment()):
            outcome = Outcome(token=self._job.token, kind="fault", cause=fault)
        return outcome.model_copy(update={"sha256": self._sha256, "pages": self._pages})

    def _make(self, source: Path) -> Outcome:
        original = self._scratch / "original"
        if not self._take_copy(source, original):
            return Outcome(token=self._job.token, kind="changed")
        contents = look_into(original, self._job.limits)
        self._pages = contents.pages
        self._counted(contents.pages)
        if contents.signed and not self._job.ocr.get("invalidate_digital_signatures"):
            return self._hand_over(original, note=_SIGNED)
        result = self._scratch / "result.pdf"
        report = self._ocr(self._as_pdf(original, contents), result)
        with pikepdf.open(result) as pdf:
            if len(pdf.pages) != contents.pages:
                cause = f"The result has {len(pdf.pages)} pages, and the original {contents.pages}."
                raise DocumentError(cause, SCAN_AGAIN)
        return self._hand_over(result, report=report)

    def _take_copy(self, source: Path, target: Path) -> bool:
        """From here on, nothing that the scanner does can reach the job."""
        found = fingerprint(source)
        if found is None or self._job.size not in (None, found.size):
            return False
        check_size(found.size, self._job.limits)
        self._sha256 = copy(source, target, sync=False)
        return self._job.sha256 in (None, self._sha256)

    def _as_pdf(self, original: Path, contents: Contents) -> Path:
        if contents.is_pdf:
            return original
        try:
            pdf = images.as_pdf(original, self._job.ocr.get("image_dpi"))
        except MemoryError:
            raise
        except Exception as error:  # Pillow's decoders raise all kinds.
            raise damaged(error, original) from None
        with pdf:
            pdf.save(self._scratch / "images.pdf")
        return self._scratch / "images.pdf"

    def _ocr(self, source: Path, result: Path, **overrides: object) -> Report:
        report = self._scratch / "report.json"
        settings = Settings.model_validate(self._job.deskew | {"report": report} | overrides)
        arguments = options.ocr_arguments(
            self._job.ocr, cores=self._cores, megapixels=self._job.limits.megapixels
        )
        code = ocrmypdf.ocr(source, result, **arguments, **settings.as_ocr_options())
        hooks.check_scratch_space()
        if code != ocrmypdf.ExitCode.ok:
            raise RuntimeError(f"OCRmyPDF ended with: {code.name.replace('_', ' ')}")
        return Report.model_validate_json(report.read_bytes())

    def _hand_over(self, result: Path, report: Report | None = None, note: str = "") -> Outcome:
        target = made_file(self._job.folder, self._job.token)
        try:
            digest = copy(result, target)
        except OSError as error:
            target.unlink(missing_ok=True)
            raise SurroundingsError(
                f"cannot write to {self._job.folder}: {error.strerror}"
            ) from None
        return Outcome(
            token=self._job.token, kind="made", made_sha256=digest, report=report, note=note
        )

    def _control_experiment(self) -> str:
        """If a sound page fails too, no document is to blame. Returns the cause if so."""
        page = Image.new("1", (600, 300), 1)
        ImageDraw.Draw(page).text((50, 100), "Control page", font_size=60)
        try:
            page.save(self._scratch / "control.pdf", resolution=300)
            self._ocr(self._scratch / "control.pdf", self._scratch / "control-out.pdf", angle=())
        except Exception as error:
            return f"OCR fails on any page: {blame(self._job.token, error, []).cause}"
        return ""

    def _try_options(self) -> Outcome:
        """OCRmyPDF checks its options, programs and languages before it looks for the input."""
        token, ocr = self._job.token, self._job.ocr
        try:
            if problem := options.unknown_option(ocr, _known_options(options.plugins_of(ocr))):
                return Outcome(token=token, kind="failed", cause=problem)
            self._ocr(self._scratch / "absent.pdf", self._scratch / "result.pdf")
        except ocrmypdf.InputFileError:
            pass
        except ocrmypdf.MissingDependencyError as error:
            return Outcome(token=token, kind="fault", cause=options.explain(error))
        except Exception as error:
            return Outcome(token=token, kind="failed", cause=options.explain(error))
        return Outcome(token=token, kind="made")


def _known_options(plugins: list[str]) -> frozenset[str]:
    """Another plugin brings options of its own."""
    known = options.PLAIN | options.FILES | options.LOCAL_ONLY
    if not plugins:
        return known
    flags = []
    for named in (plugins, []):
        parser = get_parser()  # type: ignore[no-untyped-call]
        ocrmypdf.api.get_plugin_manager(named).add_options(parser=parser)
        flags.append(set(vars(parser.parse_args(["in", "out"]))))
    return known | (flags[0] - flags[1])
