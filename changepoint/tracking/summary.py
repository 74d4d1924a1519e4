"""From a mixture at each time to its mean, spread, band and chance of a jump."""

from collections.abc import Iterable, Iterator

import numpy as np
import scipy

from changepoint.arrays import Floats
from changepoint.tracking.mixture import Mixture

CLASSES = 6  # of laws by their width; one more holds those that have just jumped
CHUNK = 2**13


def _pooled(mixtures: list[Mixture]) -> Floats:
    """Pool each mixture into a few laws: return their weights, means and variances."""
    sizes = np.array([laws.mean.size for laws in mixtures])
    starts = np.cumsum(sizes) - sizes
    log_weight, mean, variance = map(np.concatenate, zip(*mixtures, strict=True))
    log_weight -= np.maximum.reduceat(log_weight, starts).repeat(sizes)
    weight = np.exp(np.maximum(log_weight, -600))
    # The variance of a law is about one over the time since it last jumped.
    narrowest = np.minimum.reduceat(variance, starts).repeat(sizes)
    width = np.minimum(np.log(variance / narrowest) / 1.6, CLASSES - 1).astype(np.intp)
    width[np.arange(width.size) >= (starts + (sizes + 1) // 2).repeat(sizes)] = CLASSES
    cell = width + (CLASSES + 1) * np.arange(sizes.size).repeat(sizes)
    cells = (CLASSES + 1) * sizes.size
    total = np.bincount(cell, weight, cells)
    weight /= total[cell]
    centre = np.bincount(cell, weight * mean, cells)
    spread = np.bincount(cell, weight * (variance + (mean - centre[cell]) ** 2), cells)
    return np.array([total, centre, spread], np.float64).reshape(3, sizes.size, -1)


def _chunks(mixtures: Iterable[Mixture]) -> Iterator[Floats]:
    pooled: list[Floats] = []
    waiting: list[Mixture] = []
    size = 0
    for laws in mixtures:
        if size > CHUNK:
            pooled.append(_pooled(waiting))
            waiting, size = [], 0
            if len(pooled) == 64:
                yield np.concatenate(pooled, axis=1)
                pooled = []
        waiting.append(laws)
        size += laws.mean.size
    yield np.concatenate([*pooled, _pooled(waiting)], axis=1)


def _lower_point(weight: Floats, offset: Floats, sd: Floats, tail: float) -> Floats:
    """Find by bisection the `tail` point of standardised mixtures."""
    # Cantelli's inequality brackets it.
    point, step = np.zeros((len(weight), 1)), np.arcsinh(tail**-0.5)
    for _ in range(14):
        below = scipy.special.ndtr((np.sinh(point) - offset) / sd)
        step /= 2
        point += step * np.sign(tail - np.sum(weight * below, axis=1, keepdims=True))
    return np.sinh(point[:, 0])


def summarise(mixtures: Iterable[Mixture], level: float) -> Floats:
    """Return five rows: mean, sd, lower, upper, and the chance of a fresh jump."""
    parts = []
    for total, centre, variance in _chunks(mixtures):
        weight = total / total.sum(axis=1, keepdims=True)
        mean = np.sum(weight * centre, axis=1)
        offset = centre - mean[:, None]
        sd = np.sqrt(np.sum(weight * (variance + offset**2), axis=1))
        offset /= sd[:, None]
        widths = np.sqrt(np.maximum(variance, 1e-100)) / sd[:, None]
        lower = mean + sd * _lower_point(weight, offset, widths, (1 - level) / 2)
        upper = mean - sd * _lower_point(weight, -offset, widths, (1 - level) / 2)
        parts.append([mean, sd, lower, upper, weight[:, CLASSES]])
    return np.concatenate(parts, axis=1)
