"""A long design is worked through in stretches, to the same answers."""

import tracemalloc

import numpy as np
import pytest

from changepoint import locate, shift_test
from changepoint.inputs.regressors import columns, requested
from changepoint.regression import design, design_cache
from changepoint.regression.columns import Tabulated

RNG = np.random.default_rng(0)
X = RNG.standard_normal((64, 3)) + (np.arange(64) >= 40)[:, None]
GAPPED = np.where(np.arange(64) % 11 == 3, np.nan, X[:, 0])
TERMS = {"period": 4, "trend": True, "covariates": RNG.standard_normal(64)}


def answers(noise):
    test = shift_test(X, noise=noise, **TERMS)
    where = locate(X[:, 0], noise=noise, **TERMS)
    one = shift_test(GAPPED, noise=noise, **TERMS | {"period": (4, 7.5)})
    quadratic = shift_test(X, "gardner", **TERMS)
    parts = [test.pvalue, test.shift, where.before, where.shift_interval]
    return np.hstack([*parts, quadratic.pvalue, one.pvalue, one.shift])


@pytest.mark.parametrize("noise", ["iid", "ar1"])
@pytest.mark.parametrize("stretch", [2, 9, 32])
def test_stretches_agree_with_the_whole(monkeypatch, noise, stretch):
    whole = answers(noise)
    monkeypatch.setattr(design, "STRETCH", stretch)
    monkeypatch.setattr(design_cache, "STRETCH", stretch)
    assert answers(noise) == pytest.approx(whole, rel=1e-8)


def test_tabulated_columns_are_those_written_out():
    request = requested((4, 7.5), True, TERMS["covariates"], 64, None)
    times, used = np.arange(64.0), ~np.isnan(GAPPED)
    expected = columns(request, times, used)
    tabulated = Tabulated.of(request, times, used)
    np.testing.assert_allclose(tabulated.rows(), expected, atol=1e-14)
    fewer = tabulated[:, :-1][..., 5:9]
    np.testing.assert_allclose(fewer, expected[None, :-1, 5:9], atol=1e-14)


@pytest.mark.parametrize("terms", [{"period": 24, "noise": "ar1"}, {"period": 365.25}])
def test_the_columns_of_a_season_are_never_written_out(terms):
    x = RNG.standard_normal(200_000)
    shift_test(x[:800], **terms)  # so that imports are not counted
    tracemalloc.start()
    shift_test(x, trend=True, **terms)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40 * x.nbytes
