"""`shift_test` and `locate` with `period`, `trend` and `covariates`."""

import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from support import noise, step

from changepoint import locate, plot, shift_test
from changepoint.datasets.synthetic import ar1
from changepoint.regression.design import Design
from changepoint.regression.step_fit import adjust

TIME = np.arange(66)
SEASON = 10 * np.sin(2 * np.pi * TIME / 12)
OTHERS = noise(0, (66, 2))
LEVEL = 50 + step(66, 40, 4)
X = LEVEL + SEASON + 0.3 * TIME + OTHERS @ [2, -1] + noise(1, 66)
ALL = {"period": 12, "trend": True, "covariates": OTHERS}
MONTHS = pd.date_range("2000", periods=66, freq="MS")


def regression(y, columns):
    """Return the first coefficient, and its t."""
    beta, (rss,), rank, _ = np.linalg.lstsq(columns, y)
    variance = rss / (y.size - rank) * np.linalg.inv(columns.T @ columns)[0, 0]
    return beta[0], beta[0] / np.sqrt(variance)


def test_the_statistic_and_the_shift_are_those_of_a_regression_at_each_split():
    x = X.copy()
    x[[3, 20]] = np.nan
    others = OTHERS.copy()
    others[50, 1] = np.nan
    kept = np.delete(TIME, [3, 20, 50])
    terms = np.column_stack([np.eye(12)[TIME % 12], TIME, others])[kept]
    fits = [regression(x[kept], np.column_stack([kept >= k, terms])) for k in kept[1:]]
    best = np.argmax([abs(t) for _, t in fits])
    how = ALL | {"covariates": others}
    test = shift_test(x, **how)
    where = locate(x, **how)
    assert (test.shift, test.statistic) == pytest.approx(fits[best])
    assert test.index == where.index == kept[best + 1] and test.n == 63
    assert where.shift == pytest.approx(test.shift)
    assert "covariate is missing at 1 position" in str(test)
    assert "3 missing" in str(where)
    assert np.isnan(shift_test(X, nan_policy="propagate", **how).pvalue)
    with pytest.raises(ValueError, match="covariates has missing"):
        shift_test(X, nan_policy="raise", **how)


def test_the_linear_test_is_that_of_a_slope():
    _, t = regression(X, np.column_stack([TIME, np.eye(12)[TIME % 12]]))
    assert shift_test(X, "chernoff_zacks", period=12).statistic == pytest.approx(t)


def test_the_whitened_fit_equals_generalised_least_squares():
    design = Design(OTHERS.T[None], np.array([0.6]))
    fit = adjust(X[None], design)
    shifts = fit.sums / design.information
    levels = design.means_before(fit.data.deviations, shifts) + fit.data.origin
    precision = np.linalg.inv(0.6 ** np.abs(TIME[:, None] - TIME) / (1 - 0.36))
    for k in (1, 30, 65):
        columns = np.column_stack([step(66, k), np.ones(66), OTHERS])
        covariance = np.linalg.inv(columns.T @ precision @ columns)
        beta = covariance @ columns.T @ precision @ X
        assert (shifts[0, k - 1], levels[0, k - 1]) == pytest.approx(beta[:2])
        assert design.information[0, k - 1] == pytest.approx(1 / covariance[0, 0])


@pytest.mark.parametrize("kind", ["iid", "ar1"])
def test_noiseless_series_and_means_that_part_of_a_cycle_does_not_move(kind):
    how = {"period": 12, "noise": kind}
    for result in shift_test(LEVEL + SEASON, **how), locate(LEVEL + SEASON, **how):
        assert "rose by 4.00, from 50.00 to 54.00, starting at index 40" in str(result)
        assert "allows for a cycle of 12" in str(pickle.loads(pickle.dumps(result)))
        ax = plot(result, ax=Figure().subplots())
        assert ax.lines[0].get_ydata() == pytest.approx(LEVEL)
    assert shift_test(1e9 + SEASON, **how).pvalue == 1
    assert locate(SEASON, **how).index is None


@pytest.mark.parametrize(("scale", "origin"), [(1e-200, 0), (1e200, 0), (1, 1e9)])
@pytest.mark.parametrize("kind", ["iid", "ar1"])
def test_units_do_not_matter(scale, origin, kind):
    moved = ALL | {"covariates": OTHERS / scale + origin, "noise": kind}
    expected = shift_test(X, noise=kind, **ALL).pvalue
    found = shift_test(scale * X + origin, **moved).pvalue
    assert found == pytest.approx(expected, rel=1e-4)
    assert locate(scale * X + origin, **moved).index == 40


def test_the_phase_follows_the_dates_across_a_gap():
    dated = pd.Series(X, MONTHS).mask((TIME > 20) & (TIME < 26))
    whole, cut = (shift_test(x, period=12, trend=True) for x in (dated, dated.dropna()))
    assert cut.pvalue == pytest.approx(whole.pvalue) and cut.label == whole.label


@pytest.mark.parametrize(
    "how",
    [
        {},
        {"method": "snht", "sigma": 1},
        {"noise": "ar1"},
        {"method": "chernoff_zacks"},
        {"method": "magalit_broemeling"},
        {"method": "gardner", "prior": np.arange(67)},
    ],
)
def test_a_batch_with_different_gaps_equals_a_loop(how):
    x = noise(2, (8, 66)) + SEASON
    x[1, :5] = np.nan
    x[2, 30:35] = np.nan
    x[3, 7::12] = np.nan
    x[4, 1::2] = np.nan
    x[6, 20:] = np.nan
    x[7] = np.nan
    how = how | {"period": 12, "covariates": np.where(TIME == 9, np.nan, OTHERS[:, 0])}
    batch = shift_test(x.T, **how)
    loop = [shift_test(row, **how) for row in x[:6]]
    for name in "statistic", "pvalue", "shift", "index":
        expected = [getattr(one, name) for one in loop]
        assert getattr(batch, name)[:6] == pytest.approx(expected)
    assert np.isnan(batch.pvalue[6:]).all() and "2 series had too few" in str(batch)


def test_a_cycle_seen_at_one_phase_changes_nothing():
    x = np.where(TIME % 2, np.nan, noise(3, 66))
    assert shift_test(x, period=2).pvalue == pytest.approx(shift_test(x).pvalue, 0.01)


@pytest.mark.parametrize(("rho", "kind"), [(0, "iid"), (0.5, "ar1")])
@pytest.mark.parametrize("terms", [{"period": 12}, {"trend": True}])
def test_the_set_for_the_date_covers(terms, rho, kind):
    rows = ar1(np.random.default_rng(5), (300, 72), rho) + step(72, 30, 1.5)
    covered = [30 in locate(x, noise=kind, **terms).confidence_set for x in rows]
    assert np.mean(covered) >= 0.94


@pytest.mark.parametrize("function", [shift_test, locate])
@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"period": 40}, "too few cycles"),
        ({"period": 1}, "at least 2"),
        ({"period": "auto"}, "period must be a single number"),
        ({"trend": "yes"}, "True or False"),
        ({"covariates": OTHERS.T}, "Transpose"),
        ({"covariates": ["a", 1.5] * 33}, "mixes text"),
        ({"covariates": np.where(TIME, 1, np.inf)}, "infinite"),
        ({"covariates": np.full(66, np.nan)}, "too short"),
        ({"covariates": noise(0, (66, 64))}, "too short"),
        ({"covariates": np.ones(66)}, "collinear: column 0"),
        ({"covariates": OTHERS @ [[1, 0, 2], [0, 1, 3]]}, "collinear: column 2"),
        ({"covariates": SEASON, "period": 12}, "collinear"),
        ({"covariates": pd.Series(X, MONTHS.shift(1))}, "labels of covariates"),
        ({"period": 12, "mean": 0}, "Leave mean out"),
        ({"period": 12, "family": "poisson"}, "family='normal'"),
    ],
)
def test_impossible_terms_are_refused(function, how, message):
    with pytest.raises((ValueError, TypeError), match=message):
        function(pd.Series(X, MONTHS), **how)


def test_two_cycles_and_a_trend_can_make_a_step():
    with pytest.raises(ValueError, match=r"too few cycles.*index 12"):
        shift_test(X[:24], period=12, trend=True)


@pytest.mark.parametrize(
    "how",
    [
        {"method": "pettitt", "period": 12},
        {"method": "chernoff_zacks", "trend": True},
        {"method": "chernoff_zacks", "covariates": TIME},
        {"method": "magalit_broemeling", "alternative": "less", "trend": True},
    ],
)
def test_a_method_that_cannot_serve_names_one_that_can(how):
    with pytest.raises(ValueError, match="Use method='max_lr'"):
        shift_test(X, **how)
    assert shift_test(X, **how | {"method": "max_lr"}).pvalue > 0


@pytest.mark.parametrize("function", [shift_test, locate])
def test_diagnostics_are_of_the_full_fit_and_their_remedies_keep_the_terms(function):
    assert function(X, **ALL).notes == ()
    slow = SEASON + ar1(np.random.default_rng(6), 66, 0.8)
    assert "noise='ar1'" in str(function(slow, period=12))
    assert "as large as sigma" in str(function(X, sigma=0.3, **ALL))
    wild = SEASON + noise(7, 66) ** 3
    assert "shift_test(x, 'gardner', period=12)" in str(function(wild, period=12))


def test_the_remedy_for_heavy_tails_holds():
    x = SEASON + np.random.default_rng(8).standard_t(3, (4000, 66))
    assert np.mean(shift_test(x, "gardner", period=12, axis=1).pvalue <= 0.05) <= 0.06


@pytest.mark.parametrize(("period", "n"), [(4, 80), (7, 180), (12, 48), (365.25, 3650)])
def test_a_plain_call_points_to_the_period(period, n):
    x = 5 * np.sin(2 * np.pi * np.arange(n) / period + 1) + noise(9, n)
    x[n // 3 : n // 3 + 3] = np.nan
    for result in shift_test(x), locate(x), shift_test(x, trend=True):
        assert f"with period={period}." in str(result)
    assert "cycle of about" not in str(shift_test(x, period=period))


@pytest.mark.parametrize("rho", [0.8, 0.99])
def test_wandering_noise_is_seldom_called_a_cycle(rho):
    rows = ar1(np.random.default_rng(10), (200, 150), rho)
    assert np.mean(["period=" in str(shift_test(x)) for x in rows]) <= 0.01
