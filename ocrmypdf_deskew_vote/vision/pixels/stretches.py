"""The stretches of a row in which something holds."""

import numpy as np
from numpy.typing import NDArray


def stretches(row: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Return one pair for each stretch of true values: its first index, and the one after it."""
    return np.flatnonzero(np.diff(row, prepend=False, append=False)).reshape(-1, 2)
