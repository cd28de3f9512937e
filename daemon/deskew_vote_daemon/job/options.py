"""Which of OCRmyPDF's options an inbox may set, and the call that a job makes with them."""

import inspect
import re
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from deskew_vote_daemon.config.file import suggestion
from deskew_vote_daemon.config.model import OCR_FILES
from deskew_vote_daemon.system.errors import describe

_TEXTS = frozenset(
    """author color_conversion_strategy keywords language languages mode ocr_engine output_type
    pages pdf_renderer pdfa_backend pdfa_image_compression rasterizer subject tagged_pdf_mode
    tesseract_thresholding title unpaper_args""".split()  # noqa: SIM905
)
"""Options whose text is known to name no file and load no code."""
FILES = OCR_FILES
PLUGINS = ("ocrmypdf_deskew_vote", "deskew_vote_daemon.job.hooks")
"""The first and the last. An inbox's own go between them."""
_LOCAL_ONLY = frozenset({"plugins", "tesseract_config"})
NO_LANGUAGE = "is not installed; `tesseract --list-langs` shows those that are"
_OURS = {
    "deskew": "pages are always straightened; the settings for that go in [inbox.deskew]",
    "jobs": "set cores for the whole daemon",
    **dict.fromkeys(("sidecar", "output_file", "output_folder"), "each document has one result"),
    **dict.fromkeys(("input_file", "input_file_or_options"), "documents come from the inbox"),
    **dict.fromkeys(("verbose", "quiet", "progress_bar"), "set log_level for the whole daemon"),
    **dict.fromkeys(("keep_temporary_files", "work_folder"), "each job's files are cleared away"),
    **dict.fromkeys(("use_threads", "plugin_manager", "extra_attrs"), "the daemon sets it"),
}
_PLUGIN_PREFIX = "deskew_vote_"
_MODES = ("mode", "force_ocr", "redo_ocr", "skip_text")
_RIGHT_TO_LEFT = re.compile(
    r"\b(ara|div|fas|heb|pus|snd|syr|uig|urd|yid|Arabic|Hebrew|Syriac|Thaana)\b"
)
_PAGE_SECONDS = 3600
"""OCRmyPDF would give up on a page after 3 minutes and deliver it without text. Our time limit
fails the document instead, where someone sees it."""


def unknown_option(ocr: dict[str, Any]) -> str:
    """What is wrong with the first key that cannot be set, or else nothing."""
    known = _options_of_ocrmypdf(plugins_of(ocr)) - _OURS.keys()
    for key in ocr:
        if key in _OURS:
            return f"ocr.{key} cannot be set: {_OURS[key]}"
        if key.startswith(_PLUGIN_PREFIX):
            return f"ocr.{key} goes in [inbox.deskew], as {key.removeprefix(_PLUGIN_PREFIX)}"
        if key not in known:
            return f"unknown key ocr.{key}{suggestion(key, known)}"
    return ""


def _options_of_ocrmypdf(plugins: list[str]) -> set[str]:
    """Those that `ocr` names, and those that reach a plugin through its further keywords."""
    import ocrmypdf  # Only a job's process has it loaded.
    from ocrmypdf.cli import get_parser

    parser = get_parser()  # type: ignore[no-untyped-call]
    ocrmypdf.api.get_plugin_manager(plugins).add_options(parser=parser)
    flags = vars(parser.parse_args(["in", "out"]))
    named = inspect.signature(ocrmypdf.ocr).parameters
    return {*flags, *named, *ocrmypdf.OcrOptions.model_fields} - {"kwargs"}


def not_for_workers(ocr: dict[str, Any]) -> list[str]:
    """The keys that a worker does not take from a message, since they may name a file or code.

    A number or a switch names neither. A text may, so that of an option which a later OCRmyPDF adds
    is refused. `FILES` pass, and the worker keeps them within its folders.
    """
    return sorted(
        key
        for key, value in ocr.items()
        if key in _OURS
        or key in _LOCAL_ONLY
        or key.startswith(_PLUGIN_PREFIX)
        or not (key in _TEXTS or key in FILES or isinstance(value, int | float))
    )


def plugins_of(ocr: dict[str, Any]) -> list[str]:
    plugins = ocr.get("plugins", [])
    named = [plugins] if isinstance(plugins, str | Path) else plugins
    return [str(each) for each in named if each != "ocrmypdf_deskew_vote"]


def ocr_arguments(ocr: dict[str, Any], *, cores: int, megapixels: float) -> dict[str, Any]:
    """The keyword arguments of `ocrmypdf.ocr`, without the deskew settings."""
    defaults: dict[str, Any] = {
        # PDF/A may go through Ghostscript, which encodes images again.
        "output_type": "pdf",
        "max_image_mpixels": megapixels,
        "tesseract_timeout": _PAGE_SECONDS,
    }
    if not any(ocr.get(key) for key in _MODES):
        defaults["mode"] = "skip"
    if suits_sandwich(ocr):
        defaults["pdf_renderer"] = "sandwich"
    arguments = defaults | ocr
    arguments.pop("image_dpi", None)  # Images are PDFs by then.
    return arguments | {
        "plugins": [PLUGINS[0], *plugins_of(ocr), PLUGINS[1]],
        "jobs": cores,
        "use_threads": True,
        "progress_bar": False,
    }


def suits_sandwich(ocr: dict[str, Any]) -> bool:
    """Tesseract's own text layer spares each job the parsing and subsetting of a font.

    Other engines need not have one, and OCRmyPDF lays out right-to-left text better by itself.
    """
    languages = str(ocr.get("language") or ocr.get("languages") or "")
    return not (ocr.get("ocr_engine") or plugins_of(ocr) or _RIGHT_TO_LEFT.search(languages))


def explain(error: BaseException) -> str:
    """OCRmyPDF's refusal of its options, in one line."""
    invalid = error.__cause__ or error
    if isinstance(invalid, ValidationError):
        return "; ".join(
            f"{'.'.join(['ocr', *map(str, each['loc'][:1])])}: "
            + each["msg"].removeprefix("Value error, ")
            for each in invalid.errors()
        )
    text = describe(error)
    if missing := re.search(r"requested languages: (.*?) Please install", text):
        if not re.fullmatch(r"[a-z]{3}(_\w+)?", missing[1].split()[0]):
            return f"the language {missing[1]} {NO_LANGUAGE}; a code has three letters, as in deu"
        package = "tesseract-ocr-" + missing[1].split()[0].lower().replace("_", "-")
        return (
            f"the language {missing[1]} {NO_LANGUAGE}, "
            f"and on Debian or Ubuntu the package would be {package}"
        )
    if "Could not find program 'tesseract'" in text:
        return f"{text}; install it, on Debian or Ubuntu as the package tesseract-ocr"
    return text
