"""Tables like the one observed, in which nothing shifts."""

import numpy as np
import scipy

from changepoint.joint.factors import factors_of, standardised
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


def _autocorrelations(parts: Floats, terms: Terms) -> Floats:
    """Estimate rho for each series' own part, and then for each factor.

    A factor that is slower than the rest raises the statistics, so its estimate errs
    high. The others are only freed of the bias from fitting two means.
    """
    p, n = terms.seen.shape
    own = terms.lag_one(parts[:p])
    own += (2 + 4 * own) / terms.counts.clip(2)
    common = corrected_rho(lag_one(parts[p:]), n)
    highest = max(1 - 3 / n, 0.5)
    return np.append(own.clip(-highest, highest), common)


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
        self._rho = None
        seen = terms.seen
        p = len(seen)
        parts = standardised(noise, seen)
        if correlated or not terms.complete:
            factors = factors_of(parts, seen, terms.rho(parts) * correlated, fewest=1)
            parts, seen = factors.parts(parts, seen)
            self._loadings = factors.loadings.astype(np.float32)
            if correlated:
                rho = _autocorrelations(parts, terms)
                white = whiten(parts, rho[:, None])
                # A value after a gap has no neighbour to be predicted from.
                white[:, 1:] *= np.where(
                    seen[:, :-1], 1, innovation_scale(rho)[:, None]
                )
                parts = white * seen
                self._rho = rho
            parts = _filled(parts, seen, self._rng)
        self._p = p
        self._parts = parts.astype(np.float32)

    def draw(self, count: int) -> Floats:
        """Return so many tables, in single precision."""
        n = self._parts.shape[1]
        orders = self._rng.permuted(np.tile(np.arange(n), (count, 1)), axis=1)
        parts = self._parts.take(orders, axis=1)
        if self._rho is not None:
            one = np.ones(1, np.float32)
            for part, rho in zip(parts, self._rho, strict=True):
                part[:, 0] /= innovation_scale(rho)
                part[:] = scipy.signal.lfilter(
                    one, np.array([1, -rho], np.float32), part
                )
        tables = parts[: self._p]
        if self._loadings is not None:
            tables += np.tensordot(self._loadings, parts[self._p :], 1)
        return np.asarray(tables.swapaxes(0, 1))
