"""Helpers that several test files share."""

from pathlib import Path

import numpy as np

ROOT = Path(__file__).parent.parent


def noise(seed, shape):
    return np.random.default_rng(seed).standard_normal(shape)


def step(n, index, shift=1.0):
    return shift * (np.arange(n) >= index)


def assert_rate(hits, expected):
    """The share of hits is within four standard errors of what is expected."""
    error = np.sqrt(expected * (1 - expected) / np.size(hits))
    assert abs(np.mean(hits) - expected) <= 4 * error + 1e-12, (np.mean(hits), expected)
