"""What a user can choose by name. Kept apart from the code so that `--help` needs no OpenCV."""

from typing import Literal

DETECTORS = (
    "fourier",
    "rows",
    "lines",
    "entropy",
    "hough",
    "contour",
    "hough-median",
    "projection",
)
POLICIES = ("consensus", "best-first", "best-two", "weighted", "unanimous", "ensemble")
DEFAULT_POLICY = "consensus"
LOOKS = (
    "plain",
    "bitonal",
    "dark-bed",
    "streaks",
    "negative",
    "faint",
    "frame",
    "stamp",
    "fax-header",
)

Reader = Literal["tesseract", "rapidocr"]
