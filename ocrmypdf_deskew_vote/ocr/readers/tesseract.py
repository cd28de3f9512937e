"""The first reader. Tesseract stays loaded where it can, and is otherwise run as a program."""

import logging
import os
import re
import shutil
import subprocess
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from ocrmypdf.builtin_plugins.tesseract_ocr import TesseractOcrEngine, TesseractOptions

from ocrmypdf_deskew_vote.ocr.png import write_plain_png
from ocrmypdf_deskew_vote.ocr.readers import tesserocr
from ocrmypdf_deskew_vote.ocr.readers.hocr import parse_hocr
from ocrmypdf_deskew_vote.ocr.readers.processes import EngineError, call
from ocrmypdf_deskew_vote.ocr.words import Line
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey

AUTOMATIC = 3
"""Tesseract's default, both for its page segmentation mode and for its engine mode."""
LISTING_SECONDS = 60
SHORTCUTS = {"textord_tabfind_find_tables": 0, "textord_all_prop": 1}
"""Looking for tables and for fixed pitch takes a tenth of the time, and finds no more words."""
_REAL_SPACES = "preserve_interword_spaces"

log = logging.getLogger("ocrmypdf.deskew_vote")


@dataclass(frozen=True)
class Tesseract:
    languages: tuple[str, ...]
    options: TesseractOptions = field(default_factory=TesseractOptions)
    as_program: bool = False
    """Whether the user has chosen the machine's program."""

    def read(
        self, grey: Grey, dpi: int, deadline: float, segmentation: int | None = None
    ) -> tuple[Line, ...]:
        """Return the lines in the picture. Raises `TimeoutError` at the monotonic deadline."""
        mode = segmentation or self.options.pagesegmode or AUTOMATIC
        if model := self.model:
            variables = {
                "tessedit_pageseg_mode": mode,
                "thresholding_method": int(self.options.thresholding),
                _REAL_SPACES: 1,
                **SHORTCUTS,
            }
            arguments = grey.tobytes(), grey.shape[1], dpi, variables, deadline - time.monotonic()
            try:
                return parse_hocr(*call(tesserocr.recognise, model, *arguments, deadline=deadline))
            except EngineError as error:
                log.warning("The program reads this page, since the loaded one failed: %s", error)
        return self._run_program(grey, dpi, deadline, mode)

    @property
    def model(self) -> tesserocr.Model | None:
        """What the library is loaded with, or None if only the program can do what is asked."""
        options = self.options
        if self.as_program or options.config or options.user_words or options.user_patterns:
            return None
        with suppress(OSError, ValueError, subprocess.SubprocessError):
            if find_spec("tesserocr") and (folder := _language_folder()):
                files = (Path(folder, f"{name}.traineddata") for name in self.languages)
                changed = tuple(file.stat().st_mtime_ns for file in files)
                mode = AUTOMATIC if options.oem is None else options.oem
                return tesserocr.Model(folder, self.languages, mode, changed)
        return None

    def _run_program(self, grey: Grey, dpi: int, deadline: float, mode: int) -> tuple[Line, ...]:
        with tempfile.TemporaryDirectory() as folder:
            picture, hocr, text, config = (
                Path(folder, f"page.{kind}") for kind in ("png", "hocr", "txt", "config")
            )
            write_plain_png(picture, grey, (dpi, dpi), one_bit=False)
            config.write_text(f"{_REAL_SPACES} 1\n", encoding="ascii")
            if (seconds := deadline - time.monotonic()) > 0:
                configs = [str(config), *(self.options.config or ())]
                changes = {"pagesegmode": mode, "timeout": seconds, "config": configs}
                ours = self.options.model_copy(update=changes)
                options: Any = SimpleNamespace(languages=list(self.languages), tesseract=ours)
                TesseractOcrEngine.generate_hocr(picture, hocr, text, options)  # type: ignore[no-untyped-call]
            if time.monotonic() >= deadline:
                raise TimeoutError
            found = [file.read_text("utf-8", "replace") for file in (hocr, text)]
        return parse_hocr(*found) if found[0] else ()


def _language_folder() -> str:
    """Return the folder of the program's language data, or nothing if that is not known."""
    return _ask_for_folder(shutil.which("tesseract"), os.environ.get("TESSDATA_PREFIX"))


@cache
def _ask_for_folder(program: str | None, prefix: str | None) -> str:
    if program is None:
        return ""
    line = [program, "--list-langs"]
    listing = subprocess.run(line, capture_output=True, timeout=LISTING_SECONDS).stdout
    named = re.search(r'languages in "(.+)"', os.fsdecode(listing))  # Tesseract 4 does not say.
    return named[1] if named else prefix or ""
