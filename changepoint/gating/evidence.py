"""The Shiryaev-Roberts statistic of a stretch whose mean and variance are unknown."""

import functools
from typing import NamedTuple

import numpy as np

from changepoint.models.cumulative import running
from changepoint.monitoring.shiryaev import ShiryaevRoberts
from changepoint.series import Floats, Integers

HORIZON = 200  # builds, over which `alpha` bounds the probability of a false failure
PRIOR_SHIFT = 2.5  # the prior standard deviation of a shift, in sigmas
FEWEST = 3  # builds on each side of a change, so that two odd ones are never one
WATCHED = 2 / 3  # of the monitor's false alarms come from changes as old as that
GROWTH = 1.1  # from one age of a change to the next that is tried


class Noise(NamedTuple):
    """What earlier levels showed of the noise."""

    squares: float = 0.0
    dof: int = 0


@functools.lru_cache(32)
def log_threshold(alpha: float) -> float:
    """Return the threshold that noise crosses upwards with probability `alpha`."""
    # Half the alarms of a two-sided monitor are of gains, and fail nothing.
    arl = WATCHED * HORIZON / min(2 * alpha, 1)
    monitor = ShiryaevRoberts(mean=0, sigma=1, shift=PRIOR_SHIFT, arl=arl)
    return float(np.log(monitor.threshold))


def ages_of_changes(n: int) -> Integers:
    """Return how many builds ago a change is sought: each at first, and then fewer."""
    count = int(np.log(max(n, FEWEST)) / np.log(GROWTH)) + 1
    ages = np.unique(np.rint(GROWTH ** np.arange(count)).astype(np.intp))
    return ages[ages >= FEWEST]


def log_bayes_factors(
    y: Floats, lengths: Integers, ages: Integers, noise: Noise, inflation: float = 1.0
) -> Floats:
    """Return the evidence for a change of each age (columns) after each length (rows).

    Autocorrelation makes the variance of a mean `inflation` times as large.
    """
    y = y - y[0]
    sums = running(y)
    n = lengths[:, None]
    before = (n - ages).clip(1)
    total = running(y * y)[n] - sums[n] ** 2 / n + noise.squares
    effective = before * ages / n
    shift = (sums[n] - sums[before]) / ages - sums[before] / before
    explained = np.minimum(effective * shift**2, total)
    scaled = explained / inflation
    share = scaled / np.maximum(total - explained + scaled, np.finfo(float).tiny)
    spread = 1 + PRIOR_SHIFT**2 * effective
    dof = noise.dof + n - 1
    logs = -(np.log(spread) + dof * np.log1p(share * (1 / spread - 1))) / 2
    return np.where(n - ages >= FEWEST, logs, -np.inf)


def log_statistic(log_factors: Floats, ages: Integers) -> Floats:
    """Add the Bayes factors over the ages, each for as many as it stands for."""
    counts = np.diff(ages, prepend=FEWEST - 1)
    return np.asarray(np.logaddexp.reduce(log_factors + np.log(counts), axis=1))
