"""The one model of the noise: from white, through autocorrelated, to a random walk.

``e[t] = phi1 e[t-1] + phi2 e[t-2] + u[t] - theta u[t-1]``, for independent innovations
``u``. With `theta` it is AR(1) plus white noise; with `phi2`, a loose cycle or a smooth
path; with both, a slow swing under quick autocorrelated noise.
"""

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np
import scipy

from changepoint.series import Floats, Integers

BANDS = 32  # of frequency: this many even ones, cut again by as many geometric ones
LONGEST_MEMORY = 10**4  # values; beyond it a double root loses its digits
CHANCE = 3.0  # standard errors, which an autocorrelation seldom passes in white noise
GRID_STEP = 0.15  # between neighbouring members of the family, in Fisher's z


def recurse(rows: Floats, theta: float) -> Floats:
    """Return ``y[t] = rows[t] + theta * y[t - 1]`` along each row."""
    if not theta:
        return rows
    band = np.full((2, rows.shape[-1]), -theta, order="F")
    solved, _ = scipy.linalg.lapack.dtbtrs(band, rows.T, uplo="L", diag="U")
    return np.asarray(solved).T


class Arma(NamedTuple):
    """The noise's correlations. The default is white noise."""

    rho: float = 0.0  # the lag-one autocorrelation of the autoregressive part
    phi2: float = 0.0
    theta: float = 0.0

    @property
    def phi1(self) -> float:
        """The weight of the last value."""
        return self.rho * (1 - self.phi2)

    @property
    def variance(self) -> float:
        """The variance of one value, for innovations of variance 1."""
        moving_average = 1 + self.theta**2 - 2 * self.theta * self.rho
        return moving_average / (1 - self.rho**2) / (1 - self.phi2**2)

    @property
    def autocorrelation(self) -> float:
        """The correlation of neighbours."""
        rho, phi2, theta = self
        lag_two = self.phi1 * rho + phi2
        covariance = (1 + theta**2) * rho - theta * (1 + lag_two)
        return covariance / (1 + theta**2 - 2 * theta * rho)

    @property
    def long_run_variance(self) -> float:
        """The variance of a long sum, for each value in it."""
        return ((1 - self.theta) / (1 - self.phi1 - self.phi2)) ** 2

    @property
    def persistence(self) -> float:
        """The rho of the AR(1) noise whose long sums are as much inflated."""
        return _persistence(self)

    def whiten(self, rows: Floats) -> Floats:
        """Turn each row into innovations, taking all that came before it for zero."""
        filtered = rows.copy()
        if self.rho:
            filtered[:, 1:] -= self.phi1 * rows[:, :-1]
        if self.phi2:
            filtered[:, 2:] -= self.phi2 * rows[:, :-2]
        return recurse(filtered, self.theta)

    def whiten_backward(self, rows: Floats) -> Floats:
        """Apply the transpose of `whiten`."""
        return self.whiten(rows[:, ::-1])[:, ::-1]

    def start(self, n: int) -> Floats:
        """Return what the unseen past adds to the innovations.

        It is two rows, each times an independent standard normal variable.
        """
        rows = np.zeros((2, n))
        variance = self.variance
        if variance > 1:
            # The past reaches the first two values; this is the Cholesky factor.
            rows[0, 0] = math.sqrt(variance - 1)
            rows[0, 1] = self.phi2 * variance * self.autocorrelation / rows[0, 0]
            rows[1, 1] = math.sqrt(max(self.phi2**2 * variance - rows[0, 1] ** 2, 0))
        return recurse(rows, self.theta)

    def slow_part(self, noise: Floats) -> Floats:
        """Return the best estimate of `noise` without the quick noise on top of it."""
        if not self.theta:
            return noise
        # The noise is a slow AR(1) part plus a quick one. Their weights come from the
        # partial fractions of its spectrum, and the slow part's filter is symmetric.
        slow, quick = sorted(np.roots([1, -self.phi1, -self.phi2]).real, reverse=True)
        theta = self.theta
        share = (
            (slow - theta) * (1 - slow * theta) / (slow - quick) / (1 - slow * quick)
        )
        cosine = np.cos(np.pi / noise.size * np.arange(noise.size))
        gain = share * (1 + quick**2 - 2 * quick * cosine)
        gain /= 1 + theta**2 - 2 * theta * cosine
        return np.asarray(scipy.fft.idct(gain * scipy.fft.dct(noise)))


WHITE = Arma()


@functools.lru_cache(256)
def _persistence(noise: Arma) -> float:
    inflation = max(noise.long_run_variance / noise.variance, 1)
    return (inflation - 1) / (inflation + 1)


def is_plainly_white(residuals: Floats) -> bool:
    """Tell whether neighbours are uncorrelated, and so are sums of 4, 16, 64, ..."""
    sums = residuals
    while sums.size >= BANDS:
        centre = sums.sum() ** 2 / sums.size
        squares = sums @ sums - centre
        if sums[1:] @ sums[:-1] - centre > CHANCE * squares / math.sqrt(sums.size):
            return False
        sums = sums[: sums.size // 4 * 4].reshape(-1, 4) @ np.ones(4)
    return True


def smooth_curve(n: int) -> Arma:
    """Return the noise whose slope is a random walk, as nearly as `n` values can tell.

    The grid cannot propose it, since the cosine transform folds a kink into each end.
    """
    root = 1 - 1 / min(n, LONGEST_MEMORY)
    return Arma(2 * root / (1 + root**2), -(root**2))


class ArmaGrid(NamedTuple):
    """The members of the family that are tried, and their spectra in bands."""

    members: Floats  # a row each: rho, phi2 and theta
    variances: Floats
    band_starts: Integers
    precisions: Floats  # one over each member's spectrum, in each band
    log_determinants: Floats

    def squares(self, residuals: Floats) -> Floats:
        """Return about the sum of the squared innovations, under each member.

        The cosine transform makes stationary noise and walks all but uncorrelated.
        """
        power = scipy.fft.dct(residuals, norm="ortho")[1:]
        power *= power
        return np.asarray(self.precisions @ np.add.reduceat(power, self.band_starts))


def _members(n: int, correlated: bool) -> Floats:
    walk = math.atanh(1 - 0.25 / n)  # as near 1 as n values can tell
    rhos = np.tanh(np.append(np.arange(0, walk, GRID_STEP), walk))
    if not correlated:
        return np.array([(0, 0, 0), *((rhos[-1], 0, theta) for theta in rhos[:-1])])
    finer = np.tanh(np.append(np.arange(0, walk, GRID_STEP / 5), walk))
    phi2s = -np.tanh(GRID_STEP * np.arange(1, 21))
    members = [(rho, 0, 0) for rho in finer]
    members += [(rho, 0, theta) for rho in rhos for theta in rhos if 0 < theta < rho]
    # Noise whose long sums vary less than its innovations do would flatter a change.
    members += [(r, p, 0) for r in rhos for p in phi2s if r * (1 - p) + p > 0]
    for quick, slow in itertools.product(rhos[1:10:2], rhos[::-3]):
        for theta in rhos[(quick < rhos) & (rhos < slow)]:
            members.append(((slow + quick) / (1 + slow * quick), -slow * quick, theta))
    return np.array(members)


@functools.lru_cache(32)
def arma_grid(n: int, correlated: bool) -> ArmaGrid:
    """Lay out the family for `n` values. If not `correlated`, it is white or a walk."""
    cuts = np.append(np.geomspace(1, n, BANDS), np.linspace(1, n, BANDS))
    edges = np.unique(cuts.round().astype(np.intp))
    angles = np.pi / n * (edges[1:] + edges[:-1] - 1) / 2
    members = _members(n, correlated)
    rho, phi2, theta = members.T[..., None]
    lag = np.exp(1j * angles)
    response = (1 - rho * (1 - phi2) * lag - phi2 * lag**2) / (1 - theta * lag)
    precisions = np.abs(response) ** 2
    log_determinants = -np.log(precisions) @ np.diff(edges)
    variances = Arma(*members.T).variance
    return ArmaGrid(
        members, np.asarray(variances), edges[:-1] - 1, precisions, log_determinants
    )
