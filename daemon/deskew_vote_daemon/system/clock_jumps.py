"""Noticing that the clock was set forward, which makes everything look older than it is."""

import time

_SMALLEST_SECONDS = 60


class ClockJumps:
    """It compares the clock with the time since the boot, which nobody can set."""

    def __init__(self) -> None:
        self._jumps: list[tuple[float, float]] = []
        """For each jump, the time since the boot at which it was noticed, and its seconds."""
        self._offset = time.time() - _since_boot()

    def within(self, seconds: float) -> float:
        """Return by how much the clock was set forward during the last so many seconds."""
        now = _since_boot()
        offset = time.time() - now
        if offset - self._offset > _SMALLEST_SECONDS:
            self._jumps.append((now, offset - self._offset))
        self._offset = offset
        return sum(size for noticed, size in self._jumps if noticed >= now - seconds)


def _since_boot() -> float:
    """Unlike the monotonic clock, this one goes on while the machine sleeps."""
    return time.clock_gettime(time.CLOCK_BOOTTIME)
