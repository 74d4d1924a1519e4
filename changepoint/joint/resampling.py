"""Tables like the one observed, in which nothing shifts."""

import numpy as np
import scipy

from changepoint.joint.scan import Terms
from changepoint.models.ar1 import innovation_scale, whiten
from changepoint.models.noise import corrected_rho, lag_one
from changepoint.series import Booleans, Floats

MOST_FACTORS = 5
LEAST_SHARE = 0.25  # of a factor's series, from which to scale it up to them all


def standardised(rows: Floats, seen: Booleans) -> Floats:
    """Give each row a mean square of 1 where it is seen, unless it is all zeros."""
    sizes = np.sqrt(np.sum(rows**2, axis=1) / seen.sum(axis=1).clip(1))
    return np.asarray(rows / np.where(sizes > 0, sizes, 1)[:, None])


def principal_directions(rows: Floats) -> tuple[Floats, Floats]:
    """Return the leading principal components' variances, and their weights as rows."""
    p, n = rows.shape
    gram = rows @ rows.T if p <= n else rows.T @ rows
    leading = [max(len(gram) - MOST_FACTORS, 0), len(gram) - 1]
    squares, vectors = scipy.linalg.eigh(gram, subset_by_index=leading)
    weights = (vectors if p <= n else rows @ vectors).T[::-1]
    lengths = np.linalg.norm(weights, axis=1, keepdims=True)
    return squares[::-1] / n, weights / np.where(lengths > 0, lengths, 1)


def _factors(noise: Floats, seen: Booleans, rho: Floats) -> Floats:
    """Return the strongest common component, and any other that stands out."""
    p, n = noise.shape
    white = standardised(whiten(noise, rho[:, None]) * seen, seen)
    variances, weights = principal_directions(white)
    chance = seen.mean() * (1 + np.sqrt(p / n)) ** 2  # Marchenko and Pastur's edge
    weights = weights[: max(1, np.count_nonzero(variances > chance))]
    return np.asarray(weights @ noise / np.maximum(weights**2 @ seen, LEAST_SHARE))


def _filled(rows: Floats, seen: Booleans, rng: np.random.Generator) -> Floats:
    """Fill each gap from a random row, which series that share the gap share too."""
    order = rng.permutation(seen.shape[1])
    filled = rows.copy()
    for j in np.flatnonzero(seen.any(axis=1) & ~seen.all(axis=1)):
        donors = order[seen[j, order]]
        filled[j, ~seen[j]] = rows[j, np.resize(donors, np.count_nonzero(~seen[j]))]
    return filled


class Resampler:
    """Draws tables by permuting whole rows, which keeps the series' correlation.

    Autocorrelated noise is split into common factors and a part for each series, and
    the rows permuted are those of their innovations. A slow factor that is faint in
    each series would otherwise add up to a change. The factors also fill any gaps.
    """

    def __init__(self, noise: Floats, terms: Terms, correlated: bool, seed: int) -> None:
        self._rng = np.random.default_rng(seed)
        self._loadings = None
        self._rho = None
        seen = terms.seen
        p, n = seen.shape
        parts = standardised(noise, seen)
        if correlated or not terms.complete:
            factors = _factors(parts, seen, terms.rho(parts) * correlated)
            grams = np.einsum("jt,at,bt->jab", seen, factors, factors)
            inverses = np.linalg.pinv(grams, hermitian=True)
            loadings = np.einsum("jab,jb->ja", inverses, parts @ factors.T)
            own = (parts - loadings @ factors) * seen
            parts = np.vstack([own, factors])
            seen = np.vstack([seen, np.ones(factors.shape, bool)])
            self._loadings = loadings.astype(np.float32)
            if correlated:
                rho = np.append(terms.rho(own), corrected_rho(lag_one(factors), n))
                white = whiten(parts, rho[:, None])
                # A value after a gap has no neighbour to be predicted from.
                white[:, 1:] *= np.where(seen[:, :-1], 1, innovation_scale(rho)[:, None])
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
                part[:] = scipy.signal.lfilter(one, np.array([1, -rho], np.float32), part)
        tables = parts[: self._p]
        if self._loadings is not None:
            tables += np.tensordot(self._loadings, parts[self._p :], 1)
        return np.asarray(tables.swapaxes(0, 1))
