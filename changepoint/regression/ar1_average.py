"""The generalised least-squares fits of one coefficient, over the likely values of rho.

A single estimate of rho is too uncertain to be taken as true. Each value is weighted
by its restricted likelihood, under a flat prior on arcsin(rho), which is Jeffreys's.
"""

import math
from typing import NamedTuple

import numpy as np

from changepoint.series import Floats

NODES = 40  # values of rho
PASSES = 3  # each narrows them to those that have any weight
NEGLIGIBLE = 25  # a fall in the log likelihood that leaves no weight
WIDEST = math.asin(1 - 1e-6)  # nearer to a unit root, the products lose their digits
ENTRIES_AT_ONCE = 2**20


class Fits(NamedTuple):
    """A fit for each series and each value of rho."""

    weight: Floats  # summing to one for each series
    coefficient: Floats
    error: Floats  # its standard error


class _Products(NamedTuple):
    """Sums over the neighbours that are `lag` apart, of each column with each."""

    lag: float
    pairs: int
    steps: Floats  # difference by difference
    mixed: Floats  # difference by earlier value, and the reverse
    levels: Floats  # earlier value by earlier value


def fits_over_rho(
    y: Floats, columns: Floats, lags: Floats, sigma: Floats | None
) -> Fits:
    """Fit the last of `columns`, beside the others, to each row of `y`.

    `lags` are the whole numbers of time steps between neighbours. No row may be a
    combination of the columns. `sigma` has an entry a row, if it is known.
    """
    size = len(columns) + 1
    at_once = max(1, ENTRIES_AT_ONCE // (size * max(NODES * size, y.shape[1])))
    parts = []
    for start in range(0, len(y), at_once):
        rows = slice(start, start + at_once)
        shared = np.broadcast_to(columns, (len(y[rows]), *columns.shape))
        table = np.concatenate([shared, y[rows, None]], axis=1)
        parts.append(
            _narrowed(table, lags, None if sigma is None else sigma[rows, None])
        )
    return Fits(*(np.vstack(field) for field in zip(*parts, strict=True)))


def _narrowed(table: Floats, lags: Floats, sigma: Floats | None) -> Fits:
    products = [_products(table, lags, lag) for lag in np.unique(lags)]
    low = np.full((len(table), 1), -WIDEST)
    high = -low
    for _ in range(PASSES):
        width = (high - low) / NODES
        angles = low + width * (np.arange(NODES) + 0.5)
        fits = _fits(table, products, np.sin(angles), sigma)
        likely = fits.weight > math.exp(-NEGLIGIBLE)
        first = np.min(angles, 1, keepdims=True, where=likely, initial=WIDEST)
        last = np.max(angles, 1, keepdims=True, where=likely, initial=-WIDEST)
        low = np.maximum(first - width, -WIDEST)
        high = np.minimum(last + width, WIDEST)
    return fits


def _products(table: Floats, lags: Floats, lag: float) -> _Products:
    at = np.flatnonzero(lags == lag)
    earlier = table[..., at]
    steps = table[..., at + 1] - earlier
    mixed = steps @ earlier.mT
    return _Products(
        lag, at.size, steps @ steps.mT, mixed + mixed.mT, earlier @ earlier.mT
    )


def _fits(
    table: Floats, products: list[_Products], rho: Floats, sigma: Floats | None
) -> Fits:
    """Whiten the products at each rho, and read the fit from their Cholesky factor."""
    first = table[:, None, :, :1]
    gram = first * first.mT
    log_determinant = np.zeros(rho.shape)
    for lag, pairs, steps, mixed, levels in products:
        memory = rho**lag
        variance = 1 - memory**2  # of an innovation
        lost = (1 - memory)[..., None, None]
        white = steps[:, None] + lost * (mixed[:, None] + lost * levels[:, None])
        gram = gram + white / variance[..., None, None]
        log_determinant += pairs * np.log(variance)
    factor = np.linalg.cholesky(gram)
    lengths = np.diagonal(factor, axis1=-2, axis2=-1)
    residual = lengths[..., -1]
    log_weight = -log_determinant / 2 - np.log(lengths[..., :-1]).sum(axis=-1)
    if sigma is None:
        dof = table.shape[2] - table.shape[1] + 1
        log_weight -= dof * np.log(residual)
        sigma = residual / math.sqrt(dof)
    else:
        log_weight -= (residual / sigma) ** 2 / 2
    weight = np.exp(log_weight - log_weight.max(axis=1, keepdims=True))
    weight /= weight.sum(axis=1, keepdims=True)
    spread = lengths[..., -2]
    return Fits(weight, factor[..., -1, -2] / spread, sigma / spread)
