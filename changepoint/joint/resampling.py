"""Tables like the one observed, in which nothing shifts."""

from typing import NamedTuple

import numpy as np
import scipy

from changepoint.joint.factors import factors_of, slopes_on, standardised
from changepoint.joint.scan import Terms
from changepoint.models.ar1 import innovation_scale, whiten
from changepoint.models.noise import corrected_rho, lag_one
from changepoint.series import Booleans, Floats


def _filled(rows: Floats, seen: Booleans, rng: np.random.Generator) -> Floats:
    """Fill each gap from a random row, which series that share the gap share too."""
    order = rng.permutation(seen.shape[1])
    filled = rows.copy()
    for j in np.flatnonzero(seen.any(axis=1) & ~seen.all(axis=1)):
        donors = order[seen[j, order]]
        filled[j, ~seen[j]] = rows[j, np.resize(donors, np.count_nonzero(~seen[j]))]
    return filled


def _lagged(rows: Floats) -> Floats:
    earlier = np.zeros_like(rows)
    earlier[..., 1:] = rows[..., :-1]
    return earlier


def _coloured(white: Floats, rho: Floats) -> Floats:
    """Turn innovations into AR(1) noise, in place, with a rho for each first index."""
    one = np.ones(1, white.dtype)
    for part, own in zip(white, rho, strict=True):
        part[:, 0] /= innovation_scale(own)
        part[:] = scipy.signal.lfilter(one, np.array([1, -own], white.dtype), part)
    return white


class Dynamics(NamedTuple):
    """AR(1) factors, and own parts that follow their last value and the factors."""

    own_rho: Floats
    factor_rho: Floats
    response: Floats  # of each own part to the factors now, and one row earlier

    def coloured(self, own: Floats, factors: Floats) -> tuple[Floats, Floats]:
        """Turn both kinds of innovation into noise."""
        factors = _coloured(factors, self.factor_rho)
        own += np.tensordot(self.response, np.vstack([factors, _lagged(factors)]), 1)
        return _coloured(own, self.own_rho), factors


def _fit_dynamics(
    own: Floats, factors: Floats, seen: Booleans
) -> tuple[Dynamics, Floats]:
    """Return the dynamics, and the innovations of the own parts above the factors'."""
    n = seen.shape[1]
    highest = max(1 - 3 / n, 0.5)
    drivers = np.vstack([factors, _lagged(factors)])
    driven = Terms(drivers / np.sqrt(np.mean(drivers**2) or 1), seen)
    earlier = _lagged(own) * seen
    unexplained = driven.residuals(earlier)
    squares = np.sum(unexplained**2, axis=1)
    rho = np.sum(unexplained * own, axis=1) / np.where(squares > 0, squares, 1)
    rho += (2 + 4 * rho) / driven.counts.clip(2)  # the bias from fitting two means
    rho = rho.clip(-highest, highest)
    fresh = own - rho[:, None] * earlier
    response = slopes_on(drivers, fresh, seen)
    fresh -= response @ drivers
    # A slow factor raises the statistics steeply, so its rho gains a standard error.
    slow = corrected_rho(lag_one(factors), n)
    slow = np.minimum(slow + innovation_scale(slow) / np.sqrt(n), highest)
    innovations = np.vstack([fresh * seen, whiten(factors, slow[:, None])])
    return Dynamics(rho, slow, response.astype(np.float32)), innovations


class Resampler:
    """Draws tables by permuting whole rows, which keeps the series' correlation.

    Autocorrelated noise is split into common factors and a part for each series, and
    the rows permuted are those of their innovations. A slow factor that is faint in
    each series would otherwise add up to a change. The factors also fill any gaps.
    """

    def __init__(
        self, noise: Floats, terms: Terms, correlated: bool, seed: int
    ) -> None:
        self._rng = np.random.default_rng(seed)
        self._loadings = None
        self._dynamics = None
        self._p = p = len(noise)
        parts = standardised(noise, terms.seen)
        if correlated or not terms.complete:
            factors = factors_of(
                parts, terms.seen, terms.rho(parts) * correlated, fewest=1
            )
            self._loadings = factors.loadings.astype(np.float32)
            parts, seen = factors.parts(parts, terms.seen)
            if correlated:
                self._dynamics, parts = _fit_dynamics(parts[:p], parts[p:], terms.seen)
            parts = _filled(parts, seen, self._rng)
        self._parts: Floats = np.asarray(parts.astype(np.float32))

    def draw(self, count: int) -> Floats:
        """Return so many tables, in single precision."""
        n = self._parts.shape[1]
        orders = self._rng.permuted(np.tile(np.arange(n), (count, 1)), axis=1)
        tables, factors = np.split(self._parts.take(orders, axis=1), [self._p])
        if self._dynamics is not None:
            tables, factors = self._dynamics.coloured(tables, factors)
        if self._loadings is not None:
            tables += np.tensordot(self._loadings, factors, 1)
        return np.asarray(tables.swapaxes(0, 1))
