"""Estimates of the current mean that are weighted averages of the observations."""

import itertools
import math

import numpy as np

from changepoint.arrays import Floats
from changepoint.tracking.model import Model


def _weights(gains: Floats) -> Floats:
    """Return each value's final weight, if it moved the estimate by its gain."""
    kept: Floats = np.append(np.cumprod(1 - gains[:0:-1])[::-1], 1)
    return gains * kept


def best_weights(drifts: Floats) -> Floats:
    """Return the weights of least variance, given the drift's variance in each gap."""
    gains = itertools.accumulate(
        drifts.tolist(), lambda gain, c: (gain + c) / (gain + c + 1), initial=1.0
    )
    return _weights(np.fromiter(gains, float))


def linear(x: Floats, model: Model) -> Floats:
    """Return Chernoff and Zacks's (3.1). All rows have the same values missing."""
    seen = np.flatnonzero(~np.isnan(x[0]))
    return x[:, seen] @ best_weights(model.rate * model.jump**2 * np.diff(seen))


def smoothing_constant(drift: float) -> float:
    """Return A, the share of the old estimate that exponential smoothing keeps."""
    return 1 / (1 + drift / 2 + math.sqrt(drift) * math.sqrt(1 + drift / 4))


def barnard(x: Floats, model: Model) -> Floats:
    """Smooth exponentially from the first value: the survey's (2.2)."""
    gains = np.full(x.shape[1], 1 - smoothing_constant(model.rate * model.jump**2))
    gains[0] = 1
    return x @ _weights(gains)


def estimated_drift(x: Floats) -> Floats:
    """Return Mustafi's estimate of the drift in each row: the survey's (2.8)."""
    first = np.mean(np.diff(x) ** 2, axis=-1)
    second = np.mean(np.diff(x, 2) ** 2, axis=-1)
    with np.errstate(divide="ignore", invalid="ignore"):
        drift = (6 * first - 2 * second) / (second - 2 * first)
    # The denominator estimates the noise. If that is none, all is drift.
    return np.where(second > 2 * first, drift, np.inf)


def mustafi(x: Floats, model: Model) -> Floats:
    """Apply `linear` with the drift estimated from each row; `model` is not used."""
    if x.shape[1] < 3:
        return np.asarray(x.mean(axis=1))
    pairs = zip(x, estimated_drift(x).clip(0, 1e16), strict=True)
    return np.array([row @ best_weights(np.full(row.size - 1, c)) for row, c in pairs])
