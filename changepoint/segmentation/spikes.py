"""Pull isolated spikes in, so that none is taken for a pair of changes."""

import numpy as np

from changepoint.arrays import Floats, Integers

REACH = 3.5  # in noise widths from the running median
LONGEST_SPIKE = 4


def clip_spikes(x: Floats, scale: float, min_size: int) -> tuple[Integers, Floats]:
    """Return where `x` strays from its running median, and the values to use there."""
    half = min(min_size - 1, LONGEST_SPIKE, (x.size - 1) // 2)
    steps = np.diff(x)
    leaps = np.flatnonzero(np.abs(steps, out=steps) > REACH * scale)
    # Only a value near a leap can stray, and that spares a pass over all the rest.
    near = np.zeros(x.size, bool)
    reach = (half + 1) // 2
    near[(leaps[:, None] + np.arange(1 - reach, 1 + reach)).clip(0, x.size - 1)] = True
    suspects = np.flatnonzero(near)
    starts = (suspects - half).clip(0, x.size - 2 * half - 1)
    median = np.sort(x[starts[:, None] + np.arange(2 * half + 1)], axis=1)[:, half]
    pulled = x[suspects].clip(median - REACH * scale, median + REACH * scale)
    moved = pulled != x[suspects]
    return suspects[moved], pulled[moved]
