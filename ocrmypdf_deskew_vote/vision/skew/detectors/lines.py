"""The page's axes, from sets of parallel line segments (Boiangiu et al. 2020, section 2.3).

The probabilistic Hough transform finds segments in the ink's edges. They are grouped into sets of
parallels. The longest set is one axis, a set perpendicular to it is the other, and the skew is
their mean, weighted by length. It is best on tables and forms, where it is good to about 0.05°.
The confidence is the paper's equation 4: parallelism × squareness × share of all length.
Departures:

- A set is the segments near a peak of length over direction. The paper joins every near-parallel
  pair, which over all directions chains the whole page into one set.
- The edges are Canny's (Sobel's, thinned) of the blurred ink, so that words have straight edges.
- Squareness is 1 − |cos| of the angle between the axes. As printed, the term has an arccos that
  takes 9% off for half a degree.
- A single set also answers for its share of the length, or one stray segment would score 1.
"""

from dataclasses import dataclass

import numpy as np

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats
from ocrmypdf_deskew_vote.vision.pixels.prepare import Page
from ocrmypdf_deskew_vote.vision.skew.detectors.base import Reading
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import distance, fold_all, mean_angle
from ocrmypdf_deskew_vote.vision.skew.measuring.segments import density, find_segments

SHORTEST, GAP = 40, 5
"""The shortest segment (two words) and widest gap (a space), in pixels at half size."""
PARALLEL = 1.5
"""How many degrees a segment may be off its set. One pixel at the end of the shortest is 1.4°."""
SQUARE = 1.0
"""How many degrees two axes may miss a right angle by."""
CANDIDATES = 4
"""How many of the longest sets the second axis is looked for among, as in the paper."""

_DIRECTIONS = np.arange(-90, 90, 0.25)


@dataclass(frozen=True)
class _Parallels:
    direction: float
    length: float
    parallelism: float
    """The mean dot product of the directions of all pairs of segments."""


def detect(page: Page) -> Reading:
    directions, lengths = find_segments(page, SHORTEST, GAP)
    if len(lengths) < 2:
        return Reading()
    first, *others = _longest_sets(directions, lengths)
    axes = [first, *[s for s in others if distance(s.direction, first.direction) < SQUARE][:1]]
    angle = mean_angle([axis.direction for axis in axes], [axis.length for axis in axes])
    squareness = 1 - np.sin(np.radians(distance(axes[-1].direction, first.direction)))
    share = sum(axis.length for axis in axes) / lengths.sum()
    strength = float(np.prod([axis.parallelism for axis in axes]) * squareness * share)
    return Reading(
        angle, strength, _DIRECTIONS, density(directions, lengths, _DIRECTIONS, PARALLEL)
    )


def _longest_sets(directions: Floats, lengths: Floats) -> list[_Parallels]:
    sets: list[_Parallels] = []
    while len(lengths) and len(sets) < CANDIDATES:
        peak = _DIRECTIONS[density(directions, lengths, _DIRECTIONS, PARALLEL).argmax()]
        apart = fold_all(directions - peak, 180)
        near = np.abs(apart) <= PARALLEL
        direction = float(peak + np.average(apart[near], weights=lengths[near]))
        parallelism = float(abs(np.exp(1j * np.radians(apart[near])).mean()) ** 2)
        sets.append(_Parallels(direction, float(lengths[near].sum()), parallelism))
        directions, lengths = directions[~near], lengths[~near]
    return sets
