"""How much a difference between two stretches means, in noise that is not ideal."""

import math
from typing import NamedTuple

import numpy as np

from changepoint.arrays import Floats, Integers

DEVIATIONS = np.sinh(np.linspace(-12, 12, 161))  # in noise widths
TILTS = np.sinh(np.linspace(-2.5, 2.5, 60))
WILDEST = 7.0
TAIL_SHARE, TAIL_POWER = 0.7, 3


class Noise(NamedTuple):
    """AR(1) noise, and how far its tails cheapen each of the `DEVIATIONS`."""

    sigma: float
    rho: float = 0.0
    dof: float = math.inf
    discount: Floats | None = None

    @property
    def long_run_variance(self) -> float:
        """The variance of a long sum, for each value in it."""
        return self.sigma**2 * (1 + self.rho) / (1 - self.rho)

    def evidence(self, left: Integers, right: Integers, rise: Floats) -> Floats:
        """Return z squared for a rise between adjacent stretches of these lengths."""
        rho, rise = self.rho, rise / self.sigma
        variance = (1 / left + 1 / right) * (1 + rho) / (1 - rho)
        if rho:
            a, b = (-np.expm1(m * math.log(rho)) / m for m in (left, right))
            variance -= 2 * rho / (1 - rho) ** 2 * (a / left + b / right + a * b)
        squared: Floats = rise**2 / variance
        if self.discount is not None:
            # It is the shorter stretch that chance would have had to displace.
            displaced = np.where(right < left, rise, -rise)
            squared *= np.interp(displaced, DEVIATIONS, self.discount)
        return (
            squared if math.isinf(self.dof) else self.dof * np.log1p(squared / self.dof)
        )


def tail_discount(residuals: Floats) -> Floats:
    """Return the share of a deviation's normal-theory evidence that this noise allows.

    A stretch of m values has mean d with chance about exp(-m I(d)). For normal noise
    I(d) is d^2 / 2. The residuals, in noise widths, show what it really is.
    """
    size, ordered, n = np.abs(DEVIATIONS), np.sort(residuals), residuals.size
    # One or two wild values are spikes, and say nothing of how stretches behave.
    ends = ordered[[2, -3]].clip(-WILDEST, WILDEST) if n > 20 else (-WILDEST, WILDEST)
    grid, counts = np.unique(ordered.clip(*ends).round(1), return_counts=True)
    values = grid - counts @ grid / n
    log_mgf = np.log(np.exp(np.outer(TILTS, values)) @ counts / n)
    rate = np.max(np.outer(DEVIATIONS, TILTS) - log_mgf, axis=1)
    rate[(DEVIATIONS > values[-1]) | (DEVIATIONS < values[0])] = np.inf
    # It is no harder than for most values to be that large, each by itself.
    rising = DEVIATIONS > 0
    below = np.searchsorted(ordered, DEVIATIONS)
    beyond = np.where(rising, n - below, below)
    farthest = np.maximum(np.where(rising, ordered[-1], -ordered[0]), 1)
    rarity = np.log(n / np.maximum(beyond, 1))
    rarity += TAIL_POWER * np.log(np.maximum(size / farthest, 1))
    rate = np.minimum(rate, np.where(size > 1, TAIL_SHARE * rarity, np.inf))
    discount: Floats = np.minimum(2 * rate / np.maximum(size, 0.1) ** 2, 1)
    discount[size < 0.2] = 1
    return discount
