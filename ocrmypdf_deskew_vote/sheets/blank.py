"""Whether a page is blank: it has no mark as large as a letter, away from its edges."""

from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from ocrmypdf_deskew_vote.sheets.scale import MM_PER_INCH, Grey, likely_dpi


@dataclass(frozen=True)
class Blankness:
    kind: Literal["blank", "doubtful", "content"]
    reason: str = ""
    """Why the page is doubtful, in words for a person."""


def judge_blank(grey: Grey, dpi: float | None = None) -> Blankness:
    mm = likely_dpi(grey, dpi) / MM_PER_INCH
    ink = cv2.absdiff(grey, np.full_like(grey, np.median(grey[::8, ::8]))) > 25
    left, top, width, height, _ = cv2.connectedComponentsWithStats(ink.view(np.uint8))[2][1:].T
    inside = (left + width > 4 * mm) & (left < grey.shape[1] - 4 * mm)
    inside &= (top + height > 4 * mm) & (top < grey.shape[0] - 4 * mm)
    marks = int((inside & (np.maximum(width, height) > 1.5 * mm)).sum())
    if marks > 5:
        return Blankness("content")
    return Blankness("doubtful", "it has only a few marks") if marks else Blankness("blank")
