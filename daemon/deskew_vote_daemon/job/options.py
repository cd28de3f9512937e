"""Which of OCRmyPDF's options an inbox may set."""

from typing import Any

from pydantic import ValidationError

from deskew_vote_daemon.config.file import suggestion
from deskew_vote_daemon.config.model import OCR_FILES
from deskew_vote_daemon.system.errors import describe
from ocrmypdf_deskew_vote.model.ocr_options import plugins_of, with_cure

_TEXTS = frozenset(
    """author color_conversion_strategy keywords language languages mode ocr_engine output_type
    pages pdf_renderer pdfa_backend pdfa_image_compression rasterizer subject tagged_pdf_mode
    tesseract_thresholding title unpaper_args""".split()  # noqa: SIM905
)
"""Options whose text is known to name no file and load no code."""
FILES = OCR_FILES
_LOCAL_ONLY = frozenset({"plugins", "tesseract_config"})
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


def unknown_option(ocr: dict[str, Any]) -> str:
    """What is wrong with the first key that cannot be set, or else nothing."""
    # Only a job's process has the pipeline loaded.
    from ocrmypdf_deskew_vote.pipeline.steps.ocr import known_ocr_options

    known = known_ocr_options(plugins_of(ocr)) - _OURS.keys()
    for key in ocr:
        if key in _OURS:
            return f"ocr.{key} cannot be set: {_OURS[key]}"
        if key.startswith(_PLUGIN_PREFIX):
            return f"ocr.{key} goes in [inbox.deskew], as {key.removeprefix(_PLUGIN_PREFIX)}"
        if key not in known:
            return f"unknown key ocr.{key}{suggestion(key, known)}"
    return ""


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


def explain(error: BaseException) -> str:
    """OCRmyPDF's refusal of its options, in one line."""
    invalid = error.__cause__ or error
    if isinstance(invalid, ValidationError):
        return "; ".join(
            f"{'.'.join(['ocr', *map(str, each['loc'][:1])])}: "
            + each["msg"].removeprefix("Value error, ")
            for each in invalid.errors()
        )
    return with_cure(describe(error))
