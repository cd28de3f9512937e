"""Boxes, points and affine maps. Points are rows, as in PDF: `a @ b` applies a, then b."""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.model.report import Matrix

Points = NDArray[np.float64]
"""An array of N points, each a row of x and y."""


class Affine(NamedTuple):
    a: float = 1.0
    b: float = 0.0
    c: float = 0.0
    d: float = 1.0
    e: float = 0.0
    f: float = 0.0

    @classmethod
    def shift(cls, x: float, y: float) -> Self:
        return cls(e=x, f=y)

    @classmethod
    def scale(cls, x: float, y: float) -> Self:
        return cls(a=x, d=y)

    @classmethod
    def turn(cls, degrees: float) -> Self:
        """A turn about the origin, counter-clockwise where y points up."""
        cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
        return cls(cos, sin, -sin, cos)

    def __matmul__(self, then: "Affine") -> "Affine":
        a, b, c, d, e, f = self
        return Affine(
            a * then.a + b * then.c,
            a * then.b + b * then.d,
            c * then.a + d * then.c,
            c * then.b + d * then.d,
            *then.point(e, f),
        )

    @property
    def area(self) -> float:
        """The factor by which this map scales areas."""
        return abs(self.a * self.d - self.b * self.c)

    def inverse(self) -> "Affine":
        det = self.a * self.d - self.b * self.c
        linear = Affine(self.d / det, -self.b / det, -self.c / det, self.a / det)
        return Affine.shift(-self.e, -self.f) @ linear

    def point(self, x: float, y: float) -> tuple[float, float]:
        return x * self.a + y * self.c + self.e, x * self.b + y * self.d + self.f

    def points(self, points: Points) -> Points:
        x, y = points.T
        return np.column_stack([x * self.a + y * self.c + self.e, x * self.b + y * self.d + self.f])

    def rounded(self) -> Matrix:
        """The six numbers, rounded exactly as a PDF and a report get them."""
        a, b, c, d, e, f = (round(float(value), 8) + 0.0 for value in self)
        return a, b, c, d, e, f


class Box(NamedTuple):
    x0: float
    y0: float
    x1: float
    y1: float

    @classmethod
    def around(cls, points: Points) -> Self:
        return cls(*points.min(axis=0).tolist(), *points.max(axis=0).tolist())

    @property
    def width(self) -> float:
        return self.x1 - self.x0

    @property
    def height(self) -> float:
        return self.y1 - self.y0

    @property
    def centre(self) -> tuple[float, float]:
        return (self.x0 + self.x1) / 2, (self.y0 + self.y1) / 2

    @property
    def empty(self) -> bool:
        return not (self.width > 0 and self.height > 0)

    @property
    def corners(self) -> Points:
        x0, y0, x1, y1 = self
        return np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]], dtype=np.float64)

    def through(self, matrix: Affine) -> "Box":
        """The upright box around this one's image."""
        return Box.around(matrix.points(self.corners))

    def __and__(self, other: "Box") -> "Box":
        return Box(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))

    def __or__(self, other: "Box") -> "Box":
        return Box(*map(min, self[:2], other[:2]), *map(max, self[2:], other[2:]))

    def from_unit(self) -> Affine:
        """The map of the unit square onto this box."""
        return Affine(self.width, 0, 0, self.height, self.x0, self.y0)


UNIT = Box(0, 0, 1, 1)
