"""Whether the second reader is installed. Finding out loads neither it nor OpenCV."""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from ocrmypdf_deskew_vote.model.errors import UsageError
from ocrmypdf_deskew_vote.model.settings import Settings


def rapidocr_models() -> tuple[Path, Path] | None:
    """Return the networks that find lines and that read them, or None if they cannot be run."""
    try:
        folder = Path(import_module("rapidocr").__file__ or "").with_name("models")
    except (ImportError, ValueError):
        return None
    finding, reading = (sorted(folder.glob(f"*_{job}_*.onnx")) for job in ("det", "rec"))
    return (finding[-1], reading[-1]) if finding and reading and find_spec("onnxruntime") else None


def check_second_reader(settings: Settings) -> None:
    if settings.second_reader in ("doubt", "always") and not rapidocr_models():
        raise UsageError(
            "the second reader needs RapidOCR: install ocrmypdf-deskew-vote again with its extra, "
            "as in `pip install '.[rapidocr]'`"
        )
