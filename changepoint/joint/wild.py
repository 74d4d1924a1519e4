"""Isolated wild values, which would otherwise pass for a change near an end."""

import numpy as np
import scipy

from changepoint.joint.scan import ROUNDING, Terms
from changepoint.models.noise import NORMAL_MAD, difference_scale
from changepoint.series import Booleans, Floats

WILD = 4.5  # standard deviations from the median of a value's neighbours
WILD_ROW = 6.0  # the same for the size of a whole row, whose law is skewed
MOST_ROUNDS = 30
FEWEST = 10  # values from which to tell what is wild


def _widened(limit: float, count: float) -> float:
    """Widen a normal limit into Student's, for a robust scale from `count` values."""
    return -float(scipy.special.stdtrit(count / 2, float(scipy.special.ndtr(-limit))))


def _departures(values: Floats, width: int) -> tuple[Floats, float]:
    """Return each value less the median around it, and the size of the noise."""
    around = scipy.ndimage.median_filter(values, width, mode="mirror")
    # A lone spike makes two moves, which must not be the measure of themselves.
    moves = np.sort(np.abs(np.diff(values)))[:-2]
    return values - around, max(difference_scale(moves), ROUNDING * np.ptp(values))


def _wild_rows(sizes: Floats, seen: Booleans) -> Booleans:
    """Find the times at which the series are far out together."""
    rows = np.sqrt(
        np.sum(np.minimum(sizes, WILD) ** 2, axis=0) / seen.sum(axis=0).clip(1)
    )
    usual = np.median(rows)
    spread = np.median(np.abs(rows - usual)) / NORMAL_MAD
    return np.asarray(
        (rows > max(usual + _widened(WILD_ROW, rows.size) * spread, 2 * usual))
        & (spread > 0)
    )


def tamed(x: Floats, terms: Terms, min_size: int = 3) -> tuple[Floats, Booleans]:
    """Put the median of its neighbours in place of each wild value, and mark those."""
    width = 2 * min(min_size, 3) - 1
    x = x.copy()
    wild = np.zeros(x.shape, bool)
    departures = np.zeros(x.shape)
    sizes = np.zeros(x.shape)
    pending = terms.counts >= FEWEST
    limits = np.array([[_widened(WILD, max(count, FEWEST))] for count in terms.counts])
    for _ in range(MOST_ROUNDS):
        residuals = terms.residuals(x)
        for j in np.flatnonzero(pending):
            seen = terms.seen[j]
            departures[j, seen], sigma = _departures(residuals[j, seen], width)
            floor = ROUNDING * np.abs(x[j]).max()
            sizes[j] = np.abs(departures[j]) / (max(sigma, floor) or 1)
        # The worst go first, since they drag the fitted terms away from good values.
        worst = (sizes > limits) & (sizes > sizes.max(axis=1, keepdims=True) / 2)
        pending = worst.any(axis=1)
        if not pending.any():
            break
        wild |= worst
        x -= departures * (wild & pending[:, None])
    together = (
        _wild_rows(sizes, terms.seen) & terms.seen & (terms.counts >= FEWEST)[:, None]
    )
    return x - departures * together, wild | together
