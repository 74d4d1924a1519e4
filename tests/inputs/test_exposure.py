"""Counts that are out of a time, an area or a number of trials."""

import itertools
import pickle

import numpy as np
import pytest
import scipy
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from support import noise, step

from changepoint import locate, plot, shift_test
from changepoint.distributions import count_ratio, exposed_ramp

each_family = pytest.mark.parametrize("family", ["poisson", "bernoulli"])
each_method = pytest.mark.parametrize("method", ["max_lr", "chernoff_zacks"])
each_call = pytest.mark.parametrize("call", [shift_test, locate])
each_side = pytest.mark.parametrize("side", ["two-sided", "greater", "less"])


def draw(family, rate, exposure, rows=(), seed=0):
    rng, shape = np.random.default_rng(seed), (*rows, len(exposure))
    if family == "poisson":
        return rng.poisson(rate * np.asarray(exposure), shape)
    return rng.binomial(np.asarray(exposure, int), rate, shape)


HOURS = np.ceil(40 * np.exp(noise(0, 30)))
FAULTS = draw("bernoulli", 0.1 + step(30, 18, 0.3), HOURS)
RATES = {"family": "poisson", "exposure": HOURS}


@each_family
@each_method
@each_side
@pytest.mark.parametrize("mean", [None, 0.1, 0.7])
def test_an_exact_pvalue_equals_enumeration(family, method, side, mean):
    size, rate = np.array([1, 6, 2]), mean or 0.5
    x = np.array(list(itertools.product(range(26), repeat=3)))
    stats = scipy.stats
    distribution = (
        stats.poisson(rate * size) if family == "poisson" else stats.binom(size, rate)
    )
    probability = distribution.pmf(x).prod(axis=1)
    kept = (probability > 1e-13) & ((x.sum(axis=1) == 6) | (mean is not None))
    x, probability = x[kept], probability[kept] / probability[kept].sum()
    given = {"family": family, "exposure": size, "mean": mean, "alternative": side}
    test = shift_test(x, method, axis=1, **given)
    some = np.argsort(-probability)[:40]
    if method == "max_lr":
        expected = (test.statistic >= test.statistic[some, None] - 1e-9) @ probability
    else:
        t = x @ np.arange(3)
        less, greater = (
            (t <= t[some, None]) @ probability,
            (t >= t[some, None]) @ probability,
        )
        both = np.minimum(2 * np.minimum(less, greater), 1)
        expected = {"less": less, "greater": greater, "two-sided": both}[side]
    assert test.pvalue_method == "exact"
    assert_allclose(test.pvalue[some], expected, rtol=1e-6)


@each_family
@each_method
@pytest.mark.parametrize(
    "exposure, events",
    [
        ([10, 100, 1000, 10_000], 3),
        (HOURS, 8),
        (HOURS * 1e4, 1e5),
        ([1e4, 1e7, 1e4], 3000),
        ([1e7, 1e4, 1e4, 1e4, 1e4], 3000),
    ],
)
def test_the_size_holds(family, method, exposure, events):
    x = draw(family, events / np.sum(exposure), exposure, (10_000,))
    test = shift_test(x, method, family=family, exposure=exposure, axis=1)
    assert np.mean(test.pvalue <= 0.05) <= 0.055


@each_family
@each_method
@each_side
def test_past_the_allowance_it_is_approximate_and_close(
    family, method, side, monkeypatch
):
    size = [20, 5000, 30, 10]
    x = draw(family, 0.1, size, (100,))
    given = {"family": family, "exposure": size, "alternative": side, "axis": 1}
    monkeypatch.setattr(exposed_ramp, "MOST_WORK", 1e10)
    x = x[np.abs(x.sum(axis=1) - 500) < 3]  # few exact distributions
    exact = shift_test(x, method, **given)
    monkeypatch.setattr(exposed_ramp, "MOST_WORK", 0)
    monkeypatch.setattr(count_ratio, "LONGEST_COUNTS", 0)
    rough = shift_test(x, method, **given)
    assert (exact.pvalue_method, rough.pvalue_method) == ("exact", "approximate")
    assert_allclose(rough.pvalue, exact.pvalue, rtol=0.2)


@each_method
@pytest.mark.parametrize("unit", [1, 2.5, 1e-90])
def test_a_constant_exposure_only_changes_the_unit(method, unit):
    x = draw("poisson", 2 + step(20, 8, 2), np.ones(20))
    plain = shift_test(x, method, family="poisson")
    test = shift_test(x, method, family="poisson", exposure=unit)
    assert (test.index, test.pvalue_method) == (plain.index, plain.pvalue_method)
    assert_allclose(
        [test.statistic, test.pvalue, test.shift * unit],
        [plain.statistic, plain.pvalue, plain.shift],
    )
    found = locate(x, family="poisson", exposure=unit)
    assert_allclose(found.posterior, locate(x, family="poisson").posterior)


@each_family
def test_the_confidence_set_covers(family):
    rows = draw(family, 0.1 + step(30, 11, 0.08), HOURS, (100,))
    sets = [locate(x, family=family, exposure=HOURS).confidence_set for x in rows]
    assert np.mean([11 in places for places in sets]) >= 0.94
    assert np.median([places.size for places in sets]) < 15


@each_family
@each_call
def test_means_are_rates_in_words_pickles_and_plots(family, call):
    found = pickle.loads(pickle.dumps(call(FAULTS, family=family, exposure=HOURS)))
    before, after = (FAULTS[at].sum() / HOURS[at].sum() for at in np.s_[:18, 18:])
    assert (found.index, found.notes) == (18, ())
    assert found.shift == pytest.approx(after - before)
    assert str(found).startswith("The rate rose") and f"{before:.3f}" in str(found)
    plot(found, ax=(ax := Figure().add_subplot()))
    assert ax.get_ylabel() == "Rate"
    assert_allclose(ax.lines[0].get_ydata(), FAULTS / HOURS)


@each_call
def test_counts_in_proportion_are_a_constant_rate(call):
    found = call([1, 2, 3, 4], family="poisson", exposure=[0.1, 0.2, 0.3, 0.4])
    assert found.index is None and str(found).startswith("The rate is constant")


@each_family
@each_call
def test_overdispersion_is_noted(family, call):
    x = draw(family, np.random.default_rng(1).beta(2, 6, 30), HOURS)
    (note,) = call(x, family=family, exposure=HOURS).notes
    assert "overdispersed" in note and "np.sqrt(exposure)" in note


@each_call
def test_missing_counts_and_exposures_are_left_out(call):
    x, hours = FAULTS.astype(float), HOURS.copy()
    x[[2, 7]], hours[[5, 7]] = [np.nan, 0], [np.nan, 0]
    found = call(x, family="poisson", exposure=hours)
    x, hours = (np.delete(each, [2, 5, 7]) for each in (x, hours))
    rest = call(x, family="poisson", exposure=hours)
    assert (found.index, found.shift) == (rest.index + 3, pytest.approx(rest.shift))
    assert "0 for 2 values" in found.notes[0] and "3 missing" in found.notes[1]


@each_method
@pytest.mark.parametrize("shared", [True, False])
def test_a_batch_equals_its_series(method, shared):
    hours = np.array([HOURS, HOURS, HOURS] if shared else [HOURS, HOURS[::-1], HOURS])
    x = np.random.default_rng(0).poisson(0.05 * hours).astype(float)
    x[2, 4] = np.nan
    alone = [
        shift_test(row, method, family="poisson", exposure=own).pvalue
        for row, own in zip(x, hours, strict=True)
    ]
    for axis, counts, sizes in (1, x, hours), (0, x.T, hours.T):
        sizes = HOURS if shared else sizes
        test = shift_test(counts, method, family="poisson", exposure=sizes, axis=axis)
        assert_allclose(test.pvalue, alone)


@each_call
@pytest.mark.parametrize("name", ["pandas.Series", "polars.Series", "xarray.DataArray"])
def test_containers(call, name):
    module, kind = name.split(".")
    wrap = getattr(pytest.importorskip(module), kind)
    found = call(wrap(FAULTS), family="poisson", exposure=wrap(HOURS))
    assert found.shift == call(FAULTS, **RATES).shift


@each_call
def test_labels_are_kept_and_must_agree(call):
    pd = pytest.importorskip("pandas")
    table = pd.DataFrame({"faults": FAULTS, "hours": HOURS}, range(1990, 2020))
    assert call(table.faults, family="poisson", exposure=table.hours).label == 2008
    backwards = call(table.faults, family="poisson", exposure=table.hours[::-1])
    assert backwards.shift == call(FAULTS, **RATES).shift
    with pytest.raises(ValueError, match="labels of exposure differ.*no 1990"):
        call(table.faults, family="poisson", exposure=table.hours[1:])


@each_call
@pytest.mark.parametrize(
    "x, family, exposure, words",
    [
        ([1, 2, 3], "normal", 5, "Set family"),
        ([1, 2, 3], "exponential", 5, "Set family"),
        ([1, 2, 3], "poisson", [5, 5], "each of the 3 positions"),
        ([1, 2, 3], "poisson", [5, -1, 5], "position 1.*negative"),
        ([1, 2, 3], "poisson", np.inf, "infinite"),
        ([1, 2, 3], "poisson", [5, 0, 5], "needs an exposure above 0"),
        ([1, 2, 3], "poisson", np.nan, "too short"),
        ([1, 2, 3], "poisson", "hours", "exposure must be numbers"),
        ([1, 0.5, 3], "poisson", 5, "not rates"),
        ([1, 2, 3], "bernoulli", 5.5, "whole number of trials"),
        ([1, 2, 3], "bernoulli", 2, "more successes than trials"),
    ],
)
def test_a_bad_exposure_is_refused(call, x, family, exposure, words):
    with pytest.raises((TypeError, ValueError), match=words):
        call(x, family=family, exposure=exposure)


@pytest.mark.parametrize(
    "options, words",
    [
        ({"method": "gardner"}, "'max_lr' or 'chernoff_zacks'"),
        ({"method": "max_rank"}, "'max_lr' or 'chernoff_zacks'"),
        ({"noise": "ar1"}, "only for family='normal'"),
        ({"period": 4}, "is for family='normal'"),
        ({"sigma": 1}, "Leave sigma out"),
    ],
)
def test_options_that_take_no_exposure_are_refused(options, words):
    with pytest.raises(ValueError, match=words):
        shift_test(FAULTS, **RATES, **options)
