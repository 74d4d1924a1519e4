"""Look for a strong cycle, which steps can only imitate."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from changepoint.arrays import Floats

LONGEST, FEWEST_CYCLES, NEIGHBOURS = 2**13, 3, 8
PROMINENCE, SHARE = 40, 0.1


def _period(x: Floats, variance: float) -> float | None:
    n = x.size
    time = np.arange(n) - (n - 1) / 2
    level = x - x.mean() - time * (time @ x) / (time @ time)
    # The taper keeps a peak out of its neighbours, wherever it falls between bins.
    taper = 0.7 + 0.3 * np.cos(2 * np.pi * time / n)
    power = np.abs(np.fft.rfft(level * taper, 4 * n) / taper.sum()) ** 2
    coarse = np.pad(power[4::4], NEIGHBOURS, "reflect")
    sides = sliding_window_view(coarse, 2 * NEIGHBOURS + 1)
    bins = np.arange(4 * FEWEST_CYCLES, 4 * (n // 2) + 1)
    bins = bins[2 * power[bins] > SHARE * variance]
    around = np.median(sides[(bins - 2) // 4], axis=1)
    # A wandering level has most of its power in the lowest bins, and no peak.
    lower = np.median(sides[(bins - 2) // 4, :NEIGHBOURS], axis=1)
    peaks = bins[(power[bins] > PROMINENCE * around) & (power[bins] > 15 * lower)]
    return float(4 * n / peaks[power[peaks].argmax()]) if peaks.size else None


def cycle_length(x: Floats, sums: Floats, variance: float) -> float | None:
    """Return the period of a cycle that is large beside noise of this variance."""
    if x.size < 2 * NEIGHBOURS + 4:
        return None
    period, width = _period(x[:LONGEST], variance), -(-x.size // LONGEST)
    if period is None and width > 1:
        period = _period(np.diff(sums[::width]) / width, variance)
        return period and period * width
    return period
