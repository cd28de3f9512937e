"""Two passes through a one-sided feeder: the fronts, and then the backs in reverse."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Duplex:
    """The fronts are the first pages of the scan, and the backs are the rest."""

    fronts: int
    backs: int

    @property
    def can_be_collated(self) -> bool:
        """Whether the counts fit. The last sheet may have been left out if its back is empty."""
        return self.fronts - self.backs in (0, 1)

    @property
    def order(self) -> list[int]:
        numbers = range(1, self.fronts + 1)
        return [side for front in numbers for side in (front, self.other_side(front)) if side]

    def other_side(self, page: int) -> int | None:
        other = self.fronts + self.backs + 1 - page
        return other if (page <= self.fronts) != (other <= self.fronts) else None
