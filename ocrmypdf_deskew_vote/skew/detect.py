"""Pixels in, verdict out."""

from ocrmypdf_deskew_vote.settings import Settings
from ocrmypdf_deskew_vote.skew.election import Election
from ocrmypdf_deskew_vote.skew.pixels import Source, to_grey
from ocrmypdf_deskew_vote.verdict import Verdict


def detect_skew(image: Source, settings: Settings | None = None) -> Verdict:
    """Find the skew of one page, given as a NumPy array, a Pillow image or a path.

    Raises `DeskewError` for what is no image, is damaged, or has too many pixels.
    """
    return Election.of(to_grey(image)).verdict(settings or Settings()).value
