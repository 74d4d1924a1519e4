"""The rival to steps: a level that slopes or wanders, with a few sharp jumps.

The differences of such a series are a slope plus noise with a tridiagonal
covariance. A jump is one difference that tells us nothing.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from changepoint.arrays import Floats, Integers
from changepoint.segmentation.steps import SMALLEST_SIGMA

UNINFORMATIVE = 1e30
MOST_ROUNDS = 12


class Drift(NamedTuple):
    """A fit in which `wander` is the share of a difference's variance that lasts."""

    wander: float
    jumps: Integers
    deviance: float
    variance: float
    slope: float
    weighted: Floats  # the differences' residuals, times their inverse covariance
    leverage: Floats  # a constant, treated likewise

    def level(self, x: Floats) -> Floats:
        """Return the smoothed level."""
        return x + (1 - self.wander) * np.diff(self.weighted, prepend=0, append=0)


def _factor(size: int, wander: float, jumps: Integers) -> tuple[Floats, Floats]:
    diagonal = np.full(size, 2.0 - wander)
    diagonal[jumps - 1] = UNINFORMATIVE
    pivots, below, _ = scipy.linalg.lapack.dpttrf(
        diagonal, np.full(size - 1, wander - 1)
    )
    return pivots, below


def fit_drift(x: Floats, wander: float, jumps: Integers) -> Drift:
    """Fit the slope by generalised least squares."""
    steps = np.diff(x)
    pivots, below = _factor(steps.size, wander, jumps)
    steps[jumps - 1] = 0
    sides = np.array([steps, np.ones(steps.size)]).T
    solved, leverage = scipy.linalg.lapack.dpttrs(pivots, below, sides)[0].T
    slope = solved.sum() / leverage.sum()
    weighted = solved - slope * leverage
    variance = max((steps - slope) @ weighted / x.size, SMALLEST_SIGMA**2)
    # Counted so that with no wander it is the deviance of least squares.
    lengths = np.diff(jumps, prepend=0, append=x.size)
    volume = np.log(np.delete(pivots, jumps - 1)).sum() - np.log(lengths).sum()
    deviance = x.size * math.log(variance) + volume
    return Drift(wander, jumps, deviance, variance, slope, weighted, leverage)


def _best_wander(x: Floats, jumps: Integers) -> Drift:
    shares = [0, 0.85, 0.65, *np.geomspace(x.size**-2.0 * 10, 0.45, 9), 1]
    fits = (fit_drift(x, share, jumps) for share in shares)
    return min(fits, key=lambda fit: fit.deviance)


def _jump_evidence(x: Floats, fit: Drift) -> Floats:
    """Return z squared for a jump at each index from 1, given the other jumps."""
    size, link = x.size - 1, 1 - fit.wander
    forward = _factor(size, fit.wander, fit.jumps)[0]
    backward = _factor(size, fit.wander, x.size - fit.jumps)[0][::-1]
    # The variance of each difference, given all the others.
    unknown = np.full(size, 2.0 - fit.wander)
    unknown[1:] -= link**2 / forward[:-1]
    unknown[:-1] -= link**2 / backward[1:]
    free = 1 / unknown - fit.leverage**2 / fit.leverage.sum()
    evidence = fit.weighted**2 / np.maximum(free, 1e-12)
    sizes = np.diff(fit.level(x))[fit.jumps - 1] - fit.slope
    evidence[fit.jumps - 1] = sizes**2 / unknown[fit.jumps - 1]
    return np.asarray(evidence / fit.variance)


def drift_with_jumps(
    x: Floats, alpha: float, shortest: int, likely: Integers | None = None
) -> Drift:
    """Fit a drift, adding the jumps that stand out from it at level `alpha`."""
    hurdle = scipy.special.stdtrit(max(x.size - 3, 1), alpha / (2 * x.size)) ** 2
    fit = _best_wander(x, np.array([], np.intp) if likely is None else likely)
    for _ in range(MOST_ROUNDS if likely is None else 2):
        evidence = np.append(0, _jump_evidence(x, fit))
        kept = fit.jumps[evidence[fit.jumps] > hurdle]
        edges = np.concatenate([[0], fit.jumps, [x.size]])
        evidence[
            (edges[:, None] + np.arange(1 - shortest, shortest)).clip(0, x.size - 1)
        ] = 0
        best = np.maximum.reduceat(evidence, edges[:-1]).repeat(np.diff(edges))
        peaks = np.flatnonzero((evidence == best) & (evidence > hurdle))
        fresh = peaks[np.unique(np.searchsorted(edges, peaks), return_index=True)[1]]
        if not fresh.size and kept.size == fit.jumps.size:
            break
        fit = _best_wander(x, np.union1d(kept, fresh))
    return fit
