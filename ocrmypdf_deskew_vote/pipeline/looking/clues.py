"""What is kept of a page so that it can be weighed together with the other pages of its scan."""

import math
from typing import NamedTuple

import numpy as np

from ocrmypdf_deskew_vote.stack.rules import Rules
from ocrmypdf_deskew_vote.vision.blank.ink_map import InkMap
from ocrmypdf_deskew_vote.vision.blank.unexplained import Spot
from ocrmypdf_deskew_vote.vision.detection import Detection
from ocrmypdf_deskew_vote.vision.orientation.vote import Leaning

SAME_SIZE = 0.05
"""The share by which the sides of like pages differ. A scanner that crops cuts each a little."""
SAME_TONE = 25
"""The grey levels by which the paper of like pages differs."""


class Look(NamedTuple):
    """What pages have in common if they are the same paper, from the same scanner."""

    width: float
    height: float
    """The size in inches, or in pixels for an image that states no resolution."""
    paper: float
    """The grey level of the paper."""

    def has_size_of(self, other: "Look") -> bool:
        sides = ((self.width, other.width), (self.height, other.height))
        return all(math.isclose(*pair, rel_tol=SAME_SIZE) for pair in sides)

    def is_like(self, other: "Look") -> bool:
        return self.has_size_of(other) and abs(self.paper - other.paper) <= SAME_TONE


class Clues(NamedTuple):
    look: Look
    leaning: Leaning | None = None
    """Which way up the page seems to be. It is None if that was no question, or it may be blank."""
    ink: InkMap | None = None
    """Where the page has ink, if blank pages are looked for."""
    spots: tuple[Spot, ...] = ()
    """What keeps the page from being blank, if other pages could explain that."""


def clues_of(
    detection: Detection, dpi: float | None, rules: Rules | None, marked: bool = False
) -> Clues:
    """A `marked` page has real text or an annotation, so no other page can make it blank."""
    grey, leaning = detection.grey, detection.leaning
    height, width = (side / (dpi or 1) for side in grey.shape)
    look = Look(width, height, float(np.percentile(grey[::32, ::32], 75)))
    if leaning and not leaning.rotations and detection.blankness.kind != "content":
        leaning = None
    if rules is None:
        return Clues(look, leaning)
    spots = () if marked else detection.blankness.spots
    return Clues(look, leaning, InkMap.of_page(grey, dpi), spots)
