"""When to draw a joined image, so that layers whose strips alternate keep their order."""

import numpy as np

from ocrmypdf_deskew_vote.pdf.turn.strips.content import Drawn
from ocrmypdf_deskew_vote.pdf.turn.strips.layout import SLACK, Picture


class PaintingOrder:
    def __init__(self, images: list[Drawn]) -> None:
        self._rows = {image: row for row, image in enumerate(images)}
        self._turns = np.array([image.index for image in images])
        self._boxes = np.array([image.box for image in images])

    def place_for(self, picture: Picture) -> Drawn | None:
        """The strip at whose turn to draw the picture, or None.

        It is the first or the last, if the others can get there past no image that they overlap.
        """
        strips = sorted((piece.drawn for piece in picture.pieces), key=lambda each: each.index)
        others = np.ones(len(self._turns), bool)
        others[[self._rows[strip] for strip in strips]] = False
        turns, boxes = self._turns[others], self._boxes[others]

        def is_blocked(strip: Drawn, goal: Drawn) -> bool:
            box, passed = np.array(strip.box), boxes[(turns < strip.index) != (turns < goal.index)]
            shared = np.minimum(box[2:], passed[:, 2:]) - np.maximum(box[:2], passed[:, :2])
            thinnest = np.minimum(box[2:] - box[:2], passed[:, 2:] - passed[:, :2])
            return bool((shared > np.minimum(SLACK, thinnest / 2)).all(axis=1).any())

        for goal in (strips[0], strips[-1]):
            if not any(is_blocked(strip, goal) for strip in strips):
                return goal
        return None

    def move(self, picture: Picture, goal: Drawn) -> None:
        self._turns[[self._rows[piece.drawn] for piece in picture.pieces]] = goal.index
