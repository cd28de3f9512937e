"""How OCRmyPDF is called by the pipeline. This file does not load OCRmyPDF."""

import re
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

NO_LANGUAGE = "is not installed; `tesseract --list-langs` shows those that are"
LAYOUT_ONLY = (0, 2)
"""With these page segmentation modes, Tesseract reads no words."""
_MODES = ("mode", "force_ocr", "redo_ocr", "skip_text")
_PAGE_SECONDS = 3600
"""OCRmyPDF would give up on a page after 3 minutes and deliver it without text. The hot folder's
time limit fails the document instead, where someone sees it."""


@dataclass(frozen=True)
class Ocr:
    """A request for OCR, and its share of the machine."""

    options: Mapping[str, Any]
    """Keyword arguments of `ocrmypdf.ocr`, which go over the defaults in `ocr_arguments`."""
    cores: int
    megapixels: float
    """The limit for one page."""
    take_core: Callable[[], AbstractContextManager[object]] = nullcontext
    """Its block lasts while one page is worked on, and may wait until a core is free."""

    @property
    def rebuilds_file(self) -> bool:
        """Whether OCRmyPDF may do more than add text, such as flatten pages or use Ghostscript."""
        chosen = ocr_arguments(self.options, cores=self.cores, megapixels=self.megapixels)
        flattens = any(chosen.get(key) for key in ("clean_final", "remove_background"))
        return not skips_text(chosen) or flattens or chosen["output_type"] != "pdf"


def ocr_arguments(ocr: Mapping[str, Any], *, cores: int, megapixels: float) -> dict[str, Any]:
    """Return the keyword arguments of `ocrmypdf.ocr`, without any plugins."""
    defaults: dict[str, Any] = {
        # PDF/A may go through Ghostscript, which encodes images again.
        "output_type": "pdf",
        "max_image_mpixels": megapixels,
        "tesseract_timeout": _PAGE_SECONDS,
    }
    if not any(ocr.get(key) for key in _MODES):
        defaults["mode"] = "skip"
    # By then images are PDFs, and pages are straight and upright.
    done = ("image_dpi", "deskew", "rotate_pages", "plugins")
    given = {key: value for key, value in ocr.items() if key not in done}
    return defaults | given | {"jobs": cores, "use_threads": True, "progress_bar": False}


def skips_text(arguments: Mapping[str, Any]) -> bool:
    """Whether OCRmyPDF, with these arguments, leaves a page alone that has text."""
    return bool(arguments.get("mode") == "skip" or arguments.get("skip_text"))


def plugins_of(ocr: Mapping[str, Any]) -> list[str]:
    """Return the plugins that the options name, but for ours, whose work the pipeline does."""
    plugins = ocr.get("plugins", [])
    named = [plugins] if isinstance(plugins, str | Path) else plugins
    return [str(each) for each in named if each != "ocrmypdf_deskew_vote"]


def languages_of(ocr: Mapping[str, Any]) -> tuple[str, ...]:
    given = ocr.get("language") or ocr.get("languages") or "eng"
    return tuple("+".join([given] if isinstance(given, str) else given).split("+"))


def with_cure(refusal: str) -> str:
    """Return OCRmyPDF's refusal, with the cure if Tesseract or a language is missing."""
    if missing := re.search(r"requested languages: (.*?) Please install", refusal):
        if not re.fullmatch(r"[a-z]{3}(_\w+)?", missing[1].split()[0]):
            return f"the language {missing[1]} {NO_LANGUAGE}; a code has three letters, as in deu"
        package = "tesseract-ocr-" + missing[1].split()[0].lower().replace("_", "-")
        return (
            f"the language {missing[1]} {NO_LANGUAGE}, "
            f"and on Debian or Ubuntu the package would be {package}"
        )
    if "Could not find program 'tesseract'" in refusal:
        return f"{refusal}; install it, on Debian or Ubuntu as the package tesseract-ocr"
    return refusal
