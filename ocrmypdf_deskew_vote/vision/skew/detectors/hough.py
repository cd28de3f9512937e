"""The standard Hough transform over ±90° (Vučković and Arizanović 2017).

Every block of ink votes for all lines (ρ, θ) through it, with sines and cosines from a lookup
table, and the fullest cells of the accumulator give the angle. It is the only detector that tells
60° from −30°, and is good to about 0.1°. Departures:

- Blocks vote and not pixels, as the paper's conclusion proposes. In place of the block adjacency
  graph, which is built run by run, each mark is cut into pieces of a letter's size in one pass.
- An angle scores its few fullest cells, less the cells around them. The one fullest cell is often
  a diagonal through a dark picture.
- A second pass in tenths follows the paper's whole degrees, here halves.
- The paper has no confidence. Ours is the prominence of the best angle.
- OpenCV's warp stands in for the paper's rotation in machine code: see `benchmarks/warp.py`.
"""

import numpy as np

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats
from ocrmypdf_deskew_vote.vision.pixels.prepare import Page
from ocrmypdf_deskew_vote.vision.skew.detectors.base import Reading, prominence
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import around, fold, summit
from ocrmypdf_deskew_vote.vision.skew.measuring.projections import histograms, offsets, smoothed

BLOCK = 16
"""The side of a block, in pixels. One letter of body text fits in it."""
MOST_BLOCKS = 5_000
"""The most blocks that vote, the heaviest first. A dense page has about this many letters."""
RHO = 3.0
"""The width of an accumulator cell, in pixels. Letters' centres scatter so far about their line."""
FULLEST = 12
"""How many of its fullest cells make up an angle's score."""
SURROUNDINGS = 9
"""How many cells count as a cell's surroundings: a line of text and its gaps."""

_THETAS = np.arange(-90, 90, 0.5)


def detect(page: Page) -> Reading:
    centres, weights = _blocks(page)
    scores = _fullest_cells(centres, weights, _THETAS)
    fine = around(_THETAS[scores.argmax()], 0.6, 0.1)
    angle = summit(fine, _fullest_cells(centres, weights, fine))
    return Reading(fold(angle, 180), prominence(scores), _THETAS, scores)


def _blocks(page: Page) -> tuple[Floats, Floats]:
    """The centre and the weight of each block. Each mark is cut on a grid of its own."""
    span = 2 * (max(page.grey.shape) // BLOCK + 2)
    column = np.rint((page.x - page.marks.x[page.mark]) / BLOCK).astype(np.int64)
    row = np.rint((page.y - page.marks.y[page.mark]) / BLOCK).astype(np.int64)
    _, block = np.unique((page.mark * span + row) * span + column, return_inverse=True)
    weights = np.asarray(np.bincount(block, page.weight), np.float64)
    centres = np.stack([np.bincount(block, page.weight * v) / weights for v in (page.x, page.y)])
    heaviest = np.argsort(-weights, kind="stable")[:MOST_BLOCKS]
    return centres[:, heaviest], weights[heaviest]


def _fullest_cells(centres: Floats, weights: Floats, thetas: Floats) -> Floats:
    accumulator = histograms(offsets(centres, thetas), RHO, weights)
    excess = np.sort(accumulator - smoothed(accumulator, SURROUNDINGS), axis=1)
    return np.asarray(excess[:, -FULLEST:].sum(axis=1), np.float64)
