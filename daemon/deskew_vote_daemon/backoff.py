"""How long to wait before trying again."""

LONGEST_WAIT = 60.0
"""Seconds. After a repair, nobody should stand by the folder for longer than this."""


def backoff(failures: int) -> float:
    """1, 2, 4, ... seconds after the first, second, third, ... failure in a row."""
    return min(LONGEST_WAIT, 2.0 ** min(failures - 1, 16))
