"""A long design is worked through in stretches, to the same answers."""

import tracemalloc

import numpy as np
import pytest

from changepoint import locate, shift_test
from changepoint.regression import design

RNG = np.random.default_rng(0)
X = RNG.standard_normal((64, 3)) + (np.arange(64) >= 40)[:, None]
TERMS = {"period": 4, "trend": True, "covariates": RNG.standard_normal(64)}


def answers(noise):
    test = shift_test(X, noise=noise, **TERMS)
    where = locate(X[:, 0], noise=noise, **TERMS)
    quadratic = shift_test(X, "gardner", **TERMS)
    parts = [test.pvalue, test.shift, where.before, where.shift_interval]
    return np.hstack([*parts, quadratic.pvalue])


@pytest.mark.parametrize("noise", ["iid", "ar1"])
@pytest.mark.parametrize("stretch", [2, 9, 32])
def test_stretches_agree_with_the_whole(monkeypatch, noise, stretch):
    whole = answers(noise)
    monkeypatch.setattr(design, "STRETCH", stretch)
    assert answers(noise) == pytest.approx(whole, rel=1e-8)


def test_the_columns_of_a_season_are_held_once():
    x = RNG.standard_normal(100_000)
    shift_test(x[:500], period=24, noise="ar1")  # so that imports are not counted
    tracemalloc.start()
    shift_test(x, period=24, noise="ar1")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * 23 * x.nbytes
