"""One cycle: the phase of each value, and a shape fitted to the phases."""

import functools
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy

from changepoint.inputs.time_axis import TimeAxis
from changepoint.seasonality.background import detrended
from changepoint.seasonality.harmonics import analysis, synthesis
from changepoint.series import Floats, Integers

FINE = 2**15  # phases, of a period that is not whole
RESOLVED = 1e-3  # of such a cycle's size: what is smaller may be the error of its fit
MOST_HARMONICS = 64  # beyond these, only a mean for each phase is tried
FEW_HARMONICS = 4  # enough to measure a period by
RIDGE = 1e-10  # makes the harmonics unique where some phases are never seen


@dataclass(frozen=True, eq=False)
class Cycle:
    """A period, and how finely its shape is drawn."""

    period: float
    phases: Integers  # of each value, from 0 up to the number of counts
    counts: Integers  # of the values at each phase
    turns: float  # that the series spans
    harmonics: int = 1

    @functools.cached_property
    def dof(self) -> int:
        """The number of parameters in the shape."""
        return min(2 * self.harmonics, int(np.count_nonzero(self.counts)) - 1)

    @functools.cached_property
    def _factor(self) -> Any:
        """Cholesky's factor for harmonics -k to k, whose normal matrix is Toeplitz."""
        moments = analysis(self.counts, 2 * self.harmonics)
        moments[0] *= 1 + RIDGE
        orders = np.arange(moments.size)
        lower = moments[orders[:, None] - orders]  # the upper half is not read
        return scipy.linalg.lapack.zpotrf(lower, lower=True)[0]

    def slip(self, period: float) -> float:
        """Return the turns that another period gains or loses, over the series."""
        return abs(self.period / period - 1) * self.turns

    def refinements(self) -> list["Cycle"]:
        """Return the cycle with 1, 2, 4, ... harmonics, as far as the data allow."""
        most = max(min(self.counts.size, math.ceil(self.period) - 1) // 2, 1)
        counts = [2**j for j in range(MOST_HARMONICS.bit_length()) if 2**j < most]
        if self.counts.size != FINE:
            counts.append(self.counts.size // 2)
        elif most <= MOST_HARMONICS:
            counts.append(most)
        shapes = [replace(self, harmonics=count) for count in counts]
        return shapes[:1] + [s for s in shapes[1:] if 2 * s.dof < self.phases.size]

    def sums(self, x: Floats) -> Floats:
        """Return the sum of x at each phase."""
        return np.asarray(np.bincount(self.phases, x, self.counts.size), float)

    def shape(self, x: Floats) -> Floats:
        """Return the least-squares fit to x at each phase, less its constant."""
        return self.shape_of_sums(self.sums(x))

    def shape_of_sums(self, sums: Floats) -> Floats:
        """Return that fit, given the sums."""
        size = self.counts.size
        if 2 * self.harmonics + 1 >= size:
            seen = self.counts > 0
            means = sums / np.maximum(self.counts, 1)
            return np.asarray(means - means[seen].mean())
        k = self.harmonics
        products = analysis(sums, k)
        products = np.concatenate([products[:0:-1].conj(), products])  # from -k to k
        waves = scipy.linalg.lapack.zpotrs(self._factor, products, lower=True)[0][k:]
        waves[0] = 0
        return synthesis(waves, size)

    def fit(self, x: Floats) -> Floats:
        """Return that fit at each value."""
        return self.shape(x)[self.phases]

    def level(self, x: Floats, turns: int = 1) -> Floats:
        """Return the running mean over whole turns. Its ends follow the trend."""
        rest = detrended(x)
        half = min(int(turns * x.size / self.turns / 2), (x.size - 1) // 2)
        means = scipy.ndimage.uniform_filter1d(rest, 2 * half + 1)
        means[:half] = means[half]
        means[x.size - half :] = means[-half - 1]
        means += x
        means -= rest
        return np.asarray(means)

    def pattern(self, x: Floats) -> Floats:
        """Return x less its level, which is fitted in turns with the cycle."""
        rest = detrended(x)
        for _ in range(2):
            rest = x - self.level(x - self.fit(rest))
        return rest


def phases_of(clock: TimeAxis, period: float) -> tuple[Integers, int]:
    """Return the phase of each time, and how many phases there are."""
    if clock.month is not None and period == clock.month.period:
        return clock.month.days.astype(np.intp), clock.month.longest
    turned = clock.times / period
    turned -= np.floor(turned)
    whole = period % 1 == 0 and (clock.times == np.rint(clock.times)).all()
    size = int(period) if whole else FINE
    turned *= size
    phases = np.rint(turned, out=turned).astype(np.intp)
    phases[phases == size] = 0
    return phases, size


def cycle_of(clock: TimeAxis, period: float, harmonics: int = 1) -> Cycle:
    """Return the cycle of this period, for values at the clock's times."""
    phases, size = phases_of(clock, period)
    turns = (float(np.ptp(clock.times)) + 1) / period
    counts = np.bincount(phases, minlength=size)
    return Cycle(period, phases, counts, turns, harmonics)
