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
    near[(leaps[:, None] + np.arange(1 - half, 1 + half)).clip(0, x.size - 1)] = True
    suspects = np.flatnonzero(near)
    starts = (suspects - half).clip(0, x.size - 2 * half - 1)
    median = np.sort(x[starts[:, None] + np.arange(2 * half + 1)], axis=1)[:, half]
    offset = x[suspects] - median
    # The wilder a value, the less of it is kept, and past twice the reach nothing.
    kept = np.sign(offset) * np.maximum(2 * REACH * scale - np.abs(offset), 0)
    strays = np.abs(offset) > REACH * scale
    return suspects[strays], (median + kept)[strays]
