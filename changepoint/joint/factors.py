"""The noise that several series have in common."""

from typing import NamedTuple

import numpy as np
import scipy

from changepoint.models.ar1 import whiten
from changepoint.series import Booleans, Floats

MOST_FACTORS = 5
LEAST_SHARE = 0.25  # of a factor's series, from which to scale it up to them all


def sizes_of(rows: Floats, seen: Booleans) -> Floats:
    """Return a column of root mean squares, with 1 for a row of zeros."""
    sizes = np.sqrt(np.sum(rows**2, axis=1) / seen.sum(axis=1).clip(1))
    return np.where(sizes > 0, sizes, 1)[:, None]


def standardised(rows: Floats, seen: Booleans) -> Floats:
    """Give each row a mean square of 1 where it is seen."""
    return rows / sizes_of(rows, seen)


def principal_directions(rows: Floats) -> tuple[Floats, Floats]:
    """Return the leading principal components' variances, and their weights as rows."""
    p, n = rows.shape
    gram = rows @ rows.T if p <= n else rows.T @ rows
    leading = [max(len(gram) - MOST_FACTORS, 0), len(gram) - 1]
    squares, vectors = scipy.linalg.eigh(gram, subset_by_index=leading)
    weights = (vectors if p <= n else rows @ vectors).T[::-1]
    lengths = np.linalg.norm(weights, axis=1, keepdims=True)
    return squares[::-1] / n, weights / np.where(lengths > 0, lengths, 1)


def slopes_on(drivers: Floats, rows: Floats, seen: Booleans) -> Floats:
    """Regress each row on the `drivers`, where it is seen."""
    grams = np.einsum("jt,at,bt->jab", seen, drivers, drivers)
    return np.asarray(np.einsum("jab,jb->ja", np.linalg.pinv(grams), rows @ drivers.T))


def _scores(weights: Floats, rows: Floats, seen: Booleans) -> Floats:
    return np.asarray(weights @ rows / np.maximum(weights**2 @ seen, LEAST_SHARE))


class Factors(NamedTuple):
    """Common components: how they are made from the series, and enter each."""

    weights: Floats
    loadings: Floats

    def parts(self, rows: Floats, seen: Booleans) -> tuple[Floats, Booleans]:
        """Stack each series' own part above the factors, and say where each is seen."""
        scores = _scores(self.weights, rows, seen)
        own = (rows - self.loadings @ scores) * seen
        return np.vstack([own, scores]), np.vstack([seen, np.ones(scores.shape, bool)])


def factors_of(noise: Floats, seen: Booleans, rho: Floats, fewest: int = 0) -> Factors:
    """Find the components of standardised noise that stand out from chance."""
    p, n = noise.shape
    white = standardised(whiten(noise, rho[:, None]) * seen, seen)
    variances, weights = principal_directions(white)
    chance = seen.mean() * (1 + np.sqrt(p / n)) ** 2  # Marchenko and Pastur's edge
    weights = weights[: max(fewest, int(np.count_nonzero(variances > chance)))]
    return Factors(weights, slopes_on(_scores(weights, noise, seen), noise, seen))
