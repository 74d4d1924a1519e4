"""What the tests at a known date share: tails, and the search for an interval."""

from collections.abc import Callable

import numpy as np

from changepoint.detection.method import Setting
from changepoint.reporting.prose import SIGNIFICANT
from changepoint.series import Floats

MOST_STEPS = 100
TOLERANCE = 1e-10  # of a probability


def tail_level(setting: Setting) -> float:
    """Return the probability that a 95% interval leaves beyond one finite end."""
    return SIGNIFICANT / len(setting.signs)


def pvalue_of(rise: Floats, fall: Floats, setting: Setting) -> Floats:
    """Choose between the p-values of a rise and a fall, or double the smaller."""
    if setting.two_sided:
        return np.asarray(np.minimum(2 * np.minimum(rise, fall), 1))
    return rise if setting.alternative == "greater" else fall


def interval_of(low: Floats, high: Floats, setting: Setting) -> Floats:
    """Stack the two ends. A one-sided test bounds the shift on one side only."""
    interval = np.array([low, high])
    if setting.alternative == "greater":
        interval[1] = np.inf
    if setting.alternative == "less":
        interval[0] = -np.inf
    return interval


def quantile(
    cdf: Callable[[Floats], Floats], level: float, low: Floats, high: Floats
) -> Floats:
    """Solve ``cdf(x) = level`` in each row's bracket, by the Illinois method."""
    old, new = low, high
    old_miss, new_miss = cdf(old) - level, cdf(new) - level
    for _ in range(MOST_STEPS):
        active = (np.abs(new_miss) > TOLERANCE) & (old_miss * new_miss < 0)
        active &= old != new
        if not active.any():
            break
        share = active * new_miss / np.where(active, new_miss - old_miss, 1)
        guess = new - share * (new - old)
        miss = cdf(guess) - level
        crossed = miss * new_miss < 0
        old = np.where(crossed, new, old)
        old_miss = np.where(crossed, new_miss, old_miss / 2)
        new, new_miss = guess, miss
    return new
