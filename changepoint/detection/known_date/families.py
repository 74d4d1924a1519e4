"""Exact tests at a known date for counts and waits, and intervals that agree with them.

Given the total, the part that comes after the date is binomial for Poisson counts,
hypergeometric for Bernoulli trials, and beta for exponential waits. Those laws bound a
ratio. The interval of the difference melds the exact limits of the two means.
"""

from typing import NamedTuple

import numpy as np
import scipy

from changepoint.detection.known_date import intervals
from changepoint.detection.method import BlockResult, Setting
from changepoint.models import splits
from changepoint.models.families import checked_family
from changepoint.series import Booleans, Floats

MOST_TRIALS = 2**31  # that SciPy's hypergeometric distribution can count
NO_SHAPE = 1e-30  # stands for a shape of zero, which puts all the mass at one end
SCORES = np.linspace(-6, 6, 61)  # the normal scores at which a mean is integrated


class _Side(NamedTuple):
    """One side of the date, and the exact lower or upper limits of its mean."""

    family: str
    total: Floats  # a column
    exposure: float
    upper: bool = False

    def _shapes(self) -> tuple[Floats, Floats]:
        events = self.total + self.upper
        others = self.exposure + 1 - events
        return np.maximum(events, NO_SHAPE), np.maximum(others, NO_SHAPE)

    def limit(self, level: Floats | float) -> Floats:
        """Return the mean at which `level` is reached."""
        if self.family == "exponential":
            return np.asarray(
                self.total / scipy.special.gammainccinv(self.exposure, level)
            )
        events, others = self._shapes()
        if self.family == "poisson":
            return np.asarray(scipy.special.gammaincinv(events, level) / self.exposure)
        limit = scipy.special.betaincinv(events, others, level)
        return np.select([events == NO_SHAPE, others == NO_SHAPE], [0.0, 1.0], limit)

    def level(self, mean: Floats | float) -> Floats:
        """Return the chance at `mean` of this total or more; if `upper`, of more."""
        mean = np.maximum(mean, np.finfo(float).tiny)
        if self.family == "exponential":
            with np.errstate(over="ignore"):
                return np.asarray(
                    scipy.special.gammaincc(self.exposure, self.total / mean)
                )
        events, others = self._shapes()
        if self.family == "poisson":
            return np.asarray(scipy.special.gammainc(events, mean * self.exposure))
        return np.asarray(scipy.special.betainc(events, others, np.minimum(mean, 1)))


class _Melded:
    """The lower limits of one side's mean, less the upper limits of the other's."""

    def __init__(self, first: _Side, second: _Side) -> None:
        self._first = first
        self._second = second._replace(upper=True)
        levels = scipy.special.ndtr(SCORES)
        self._limits = np.array([first.limit(levels), self._second.limit(levels)])

    def level(self, difference: Floats) -> Floats:
        """Integrate over the narrower side, across which the other is smooth."""
        first, second = self._limits
        spread = np.ptp(self._limits[..., np.abs(SCORES) < 2], axis=2)
        over_first = 1 - self._second.level(first - difference[:, None])
        over_second = self._first.level(second + difference[:, None])
        levels = np.where((spread[0] < spread[1])[:, None], over_first, over_second)
        return np.asarray(np.average(levels, 1, np.exp(-(SCORES**2) / 2)))

    def limit(self, level: float) -> Floats:
        """Return the difference at which `level` is reached."""
        low = self._first.limit(level / 4) - self._second.limit(1 - level / 4)
        high = self._first.limit(0.5) - self._second.limit(0.5)
        return intervals.quantile(self.level, level, low[:, 0], high[:, 0])


def _tail(first: _Side, second: _Side) -> Floats:
    """Return the chance that `first` has so much of the total, or more."""
    own, other = first.total[:, 0], second.total[:, 0]
    exposure = first.exposure + second.exposure
    if first.family == "exponential":
        share = other / (own + other)
        return np.asarray(scipy.special.betainc(second.exposure, first.exposure, share))
    if first.family == "poisson":
        tail = scipy.stats.binom.sf(own - 1, own + other, first.exposure / exposure)
    elif exposure < MOST_TRIALS:
        tail = scipy.stats.hypergeom.sf(own - 1, exposure, own + other, first.exposure)
    else:  # the same probability, by quadrature
        tail = _Melded(first, second).level(np.zeros(own.size))
    return np.asarray(tail)


def _against_a_mean(after: _Side, mean: float) -> tuple[Floats, Floats]:
    """Return the p-values of a rise and of a fall from a known mean."""
    total = after.total[:, 0]
    if after.family == "poisson":
        fall = scipy.special.pdtr(total, mean * after.exposure)
    elif after.family == "bernoulli":
        fall = scipy.stats.binom.cdf(total, after.exposure, mean)
    else:
        fall = scipy.special.gammainc(after.exposure, total / mean)
    return after.level(mean)[:, 0], np.asarray(fall)


def conditional(x: Floats, setting: Setting) -> BlockResult:
    """Test each row by its total after the date, given its whole total or `mean`."""
    family = checked_family(setting.family, setting.mean, setting.sigma)
    exposure = setting.exposure
    if exposure is None:
        family.check_values(x)
        exposure = np.ones(x.shape[1])
    totals = np.add.reduceat(x, [0, setting.split], axis=1)
    exposures = np.add.reduceat(exposure, [0, setting.split])
    exact = (
        family.name != "bernoulli"
        or setting.known_mean
        or exposures.sum() < MOST_TRIALS
    )
    no_waits: Booleans = np.zeros(len(x), bool)
    if family.name == "exponential" and not totals.all():
        # Waits that are all zero were rounded, and would give infinite evidence.
        no_waits = (x.sum(axis=1) == 0) & (not setting.known_mean)
        shortest = np.where(x.any(axis=1), family.without_zeros(x).min(axis=1), 1e-100)
        totals = np.where(totals > 0, totals, shortest[:, None] * exposures)
        exact = False
    totals, row = np.unique(totals, axis=0, return_inverse=True)
    row = row.ravel()
    before = _Side(family.name, totals[:, :1], exposures[0])
    after = _Side(family.name, totals[:, 1:], exposures[1])

    level = intervals.tail_level(setting)
    early, late = totals.T
    if setting.mean is None:
        rise, fall = _tail(after, before), _tail(before, after)
        low = _Melded(after, before).limit(level)
        high = -_Melded(before, after).limit(level)
        shift = late / exposures[1] - early / exposures[0]
        pooled = (early + late) / exposures.sum()
        root = family.signed_root(exposures[0], early, exposures[1], late, pooled)
    else:
        rise, fall = _against_a_mean(after, setting.mean)
        low = after.limit(level)[:, 0] - setting.mean
        high = after._replace(upper=True).limit(1 - level)[:, 0] - setting.mean
        shift = late / exposures[1] - setting.mean
        root = family.signed_root(exposures[0], None, exposures[1], late, setting.mean)
    shift, low, high = np.where(no_waits, 0.0, np.array([shift, low, high])[:, row])
    return BlockResult(
        splits.oriented(root[row], setting.alternative),
        intervals.pvalue_of(rise, fall, setting)[row],
        np.where(no_waits, 0, setting.split),
        shift,
        "exact" if exact else "approximate",
        interval=intervals.interval_of(low, high, setting),
    )
