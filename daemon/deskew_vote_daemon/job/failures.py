"""When a job raises: is that the document's fault, or that of the surroundings?"""

import errno
import logging
import re
import signal
import tempfile
from collections import deque
from collections.abc import Iterator

from ocrmypdf import exceptions
from PIL import Image

from deskew_vote_daemon.job.messages import Outcome
from deskew_vote_daemon.job.options import explain
from deskew_vote_daemon.system.errors import DocumentError, SurroundingsError, describe
from ocrmypdf_deskew_vote.formats.scan import SCAN_AGAIN
from ocrmypdf_deskew_vote.model.errors import UsageError

_FULL_DISK_WORDS = ("No space left on device", "Disk quota exceeded", "File too large")
_KILLED = (-signal.SIGKILL, -signal.SIGTERM)
_SURROUNDINGS = (
    SurroundingsError,
    exceptions.MissingDependencyError,
    exceptions.OutputFileAccessError,
    exceptions.TesseractConfigError,
)


def listen_to_ocrmypdf() -> deque[str]:
    """Will hold the last warnings of OCRmyPDF and the programs that it runs."""
    lines: deque[str] = deque(maxlen=20)

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            lines.append(describe(Exception(record.getMessage())))

    logging.basicConfig(handlers=[Handler()], level=logging.WARNING, force=True)
    return lines


def outcome_of(token: str, error: Exception, said: list[str]) -> Outcome:
    """`said` is what OCRmyPDF logged, since many of its exceptions carry no message."""
    if isinstance(error, DocumentError):
        return Outcome(token=token, kind="failed", cause=error.cause, cure=error.cure)
    chain = list(_chain(error))
    words = next((describe(each) for each in chain if str(each)), "no reason is given")
    if fault := _fault(chain, said):
        return Outcome(token=token, kind="fault", cause=fault)
    if isinstance(error, Image.DecompressionBombError):
        cause = f"A page has too many pixels. {words}"
        cure = "Scan it at a lower resolution, or raise limits.megapixels."
        return Outcome(token=token, kind="failed", cause=cause, cure=cure)
    words = _plain("; ".join([words, *said[-2:]]))
    if isinstance(error, UsageError | exceptions.BadArgsError | exceptions.PriorOcrFoundError):
        cause = f"The inbox's options do not suit this document: {words}"
        return Outcome(token=token, kind="failed", cause=cause, cure="Change them, then retry.")
    if isinstance(error, exceptions.InputFileError):
        cause = f"OCRmyPDF cannot work on this document: {words}"
        return Outcome(token=token, kind="failed", cause=cause, cure=SCAN_AGAIN)
    return Outcome(token=token, kind="crashed", cause=words)


def unexplained(crash: Outcome, error: Exception, fault_on_any_page: str) -> Outcome:
    """For an error that `outcome_of` cannot place. Only bad luck is worth another try."""
    if fault_on_any_page:
        return crash.model_copy(update={"kind": "fault", "cause": fault_on_any_page})
    for each in _chain(error):
        if isinstance(each, MemoryError) or getattr(each, "returncode", 0) in _KILLED:
            return crash.model_copy(update={"cause": "it ran out of memory, or was killed"})
    cause = f"Something in this document stops OCR, which works on others: {crash.cause}."
    return crash.model_copy(update={"kind": "failed", "cause": cause, "cure": SCAN_AGAIN})


def _plain(words: str) -> str:
    """Without what means nothing to a person: Python's objects, and the job's own files."""
    words = re.sub(rf"{re.escape(tempfile.gettempdir())}[^\s:,'\"]*", "its copy", words)
    return re.sub(
        r"<[^<>]*(?: at 0x[0-9a-f]+| name=)[^<>]*>|pikepdf\.\w+\(.*\)|\w*Path\([^)]*\)",
        "a part of it",
        words,
    )


def _fault(chain: list[BaseException], said: list[str]) -> str:
    for error in chain:
        from_system = isinstance(error, OSError) and error.errno not in (None, errno.EINVAL)
        if from_system or isinstance(error, _SURROUNDINGS):
            return explain(error)
    texts = [*map(str, chain), *said]
    return next((words for words in _FULL_DISK_WORDS if any(words in text for text in texts)), "")


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__
