"""`shift_test` at a date that is given."""

import numpy as np
import pytest
from scipy import linalg, signal, stats

from changepoint import Series, datasets, shift_test
from changepoint.detection.known_date import mann_whitney

ALTERNATIVES = ["two-sided", "greater", "less"]


def noise(*shape, rho=0.0, seed=0):
    z = np.random.default_rng(seed).standard_normal(shape)
    z[0] /= np.sqrt(1 - rho**2)
    return signal.lfilter([1], [1, -rho], z, axis=0)


def codes(result):
    return [note.code for note in result.notes]


@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_it_is_students_test(alternative):
    x = noise(40) + 0.5 * (np.arange(40) >= 15)
    x[[3, 15]] = np.nan
    ours = shift_test(x, index=15, alternative=alternative)
    theirs = stats.ttest_ind(x[15:], x[:15], alternative=alternative, nan_policy="omit")
    assert ours.pvalue == pytest.approx(theirs.pvalue)
    assert ours.shift_interval == pytest.approx(tuple(theirs.confidence_interval()))
    assert (ours.index, ours.pvalue_method) == (15, "exact")
    assert "the date given, index 15" in str(ours)


def test_a_known_mean_and_sigma():
    x = noise(30)
    result = shift_test(x, index=21, mean=0.1, sigma=2)
    shift = x[21:].mean() - 0.1
    assert result.pvalue == pytest.approx(2 * stats.norm.sf(abs(shift) * 3 / 2))
    assert result.shift_interval == pytest.approx(
        stats.norm.interval(0.95, shift, 2 / 3)
    )


def test_regressors_agree_with_least_squares():
    t = np.arange(48)
    x, other = noise(48, 2).T
    columns = np.column_stack([t >= 20, t, other, *(t % 4 == j for j in range(4))])
    coefficients, rss, *_ = np.linalg.lstsq(columns, x)
    error = np.sqrt(rss[0] / 41 * np.linalg.inv(columns.T @ columns)[0, 0])
    result = shift_test(x, index=20, period=4, trend=True, covariates=other)
    assert result.pvalue == pytest.approx(
        2 * stats.t.sf(abs(coefficients[0]) / error, 41)
    )
    expected = stats.t.interval(0.95, 41, coefficients[0], error)
    assert result.shift_interval == pytest.approx(expected)


def test_ar1_agrees_with_dense_matrices_across_a_gap():
    x = noise(60, rho=0.5) + (np.arange(60) >= 30)
    x[27:33] = np.nan
    t = np.flatnonzero(~np.isnan(x))
    columns = np.column_stack([t >= 30, t, np.ones(t.size)])
    weights, tails = [], []
    for rho in np.cos(np.pi * (np.arange(400) + 0.5) / 400):
        root = np.linalg.cholesky(rho ** np.abs(t - t[:, None]))
        white = linalg.solve_triangular(root, np.c_[columns, x[t]], lower=True)
        coefficients, (rss,), *_ = np.linalg.lstsq(white[:, :3], white[:, 3])
        gram = white[:, :3].T @ white[:, :3]
        determinant = np.prod(root.diagonal()) * np.sqrt(np.linalg.det(gram))
        weights.append(rss ** (-51 / 2) / determinant)
        error = np.sqrt(rss / 51 * np.linalg.inv(gram)[0, 0])
        tails.append(stats.t.sf(coefficients[0] / error, 51))
    result = shift_test(x, index=30, noise="ar1", trend=True, alternative="greater")
    assert result.pvalue == pytest.approx(np.average(tails, weights=weights), rel=1e-3)


@pytest.mark.parametrize("rho", [0, 0.7])
def test_ar1_keeps_its_size_and_its_interval_agrees(rho):
    result = shift_test(noise(50, 1500, rho=rho), index=25, noise="ar1")
    low, high = result.shift_interval
    assert np.array_equal(result.pvalue <= 0.05, (low > 0) | (high < 0))
    assert 0.03 < np.mean(result.pvalue <= 0.05) < 0.07


@pytest.mark.parametrize("alternative", ["greater", "less"])
def test_the_families_have_their_exact_tests(alternative):
    x = np.array([3, 0, 4, 9, 6])
    size = np.array([10, 5, 20, 15, 12])

    def pvalue(x=x, **model):
        result = shift_test(x, index=3, alternative=alternative, **model)
        assert result.pvalue_method == "exact"
        return pytest.approx(result.pvalue)

    binomial = stats.binomtest(15, 22, 27 / 62, alternative)
    assert binomial.pvalue == pvalue(family="poisson", exposure=size)
    fisher = stats.fisher_exact([[15, 12], [7, 28]], alternative)
    assert fisher.pvalue == pvalue(family="bernoulli", exposure=size)
    known = stats.binomtest(15, 27, 0.3, alternative)
    assert known.pvalue == pvalue(family="bernoulli", exposure=size, mean=0.3)
    tail = stats.f.sf if alternative == "greater" else stats.f.cdf
    assert tail(7.5 / (7 / 3), 4, 6) == pvalue(family="exponential")


@pytest.mark.parametrize(
    ("family", "before", "after"),
    [
        ("poisson", 0.05, 0.6),
        ("poisson", 9, 10),
        ("bernoulli", 0.6, 0.97),
        ("exponential", 1, 3),
    ],
)
def test_a_familys_interval_covers_and_agrees_with_its_test(family, before, after):
    rng = np.random.default_rng(1)
    means = np.repeat([before, after], [20, 10])[:, None] * np.ones(600)
    if family == "bernoulli":
        x = rng.binomial(1, means)
    else:
        x = getattr(rng, family)(means)
    result = shift_test(x, index=20, family=family)
    low, high = result.shift_interval
    assert np.mean((low <= after - before) & (after - before <= high)) > 0.93
    assert np.array_equal(result.pvalue <= 0.05, (low > 0) | (high < 0))


def test_no_events_still_bound_the_shift():
    result = shift_test(np.zeros(30), index=20, family="poisson")
    assert result.pvalue == 1
    assert result.shift_interval == pytest.approx(np.log(40) / np.array([-20, 10]))


@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize(
    ("n", "index", "how"),
    [(20, 7, "exact"), (20, 13, "exact"), (300, 99, "asymptotic")],
)
def test_ranks_give_the_mann_whitney_test(alternative, n, index, how):
    x = noise(n) + 0.3 * (np.arange(n) >= index)
    ours = shift_test(x, "max_rank", index=index, alternative=alternative)

    def theirs(shift):
        return stats.mannwhitneyu(
            x[index:] - shift, x[:index], True, alternative, method=how
        ).pvalue

    assert ours.pvalue == pytest.approx(theirs(0))
    for end, inward in zip(ours.shift_interval, (1e-9, -1e-9), strict=True):
        assert np.isinf(end) or theirs(end - inward) <= 0.05 < theirs(end + inward)


@pytest.mark.parametrize(("index", "position"), [(980, 990), (20, 5)])
def test_one_event_among_ties_is_little_evidence(index, position):
    x = np.zeros(1000)
    x[position] = 1
    result = shift_test(x, "max_rank", index=index)
    assert result.pvalue == pytest.approx(2 * 20 / 1000, abs=0.01)
    assert result.pvalue_method == "permutation"


def test_a_long_series_finds_the_same_differences(monkeypatch):
    x = noise(200)
    expected = shift_test(x, "pettitt", index=70).shift_interval
    monkeypatch.setattr(mann_whitney, "MOST_PAIRS", 0)
    assert shift_test(x, "pettitt", index=70).shift_interval == pytest.approx(expected)


@pytest.mark.parametrize(
    "model",
    [
        {},
        {"noise": "ar1"},
        {"trend": True},
        {"family": "poisson"},
        {"method": "max_rank"},
    ],
)
def test_a_batch_answers_as_its_series_do(model):
    x = np.random.default_rng(0).poisson(5, (30, 5)).astype(float)
    x[2, 1] = x[20, 2] = x[12, 3] = np.nan
    x[:12, 4] = np.nan
    batch = shift_test(x, index=12, **model)
    for j in range(4):
        alone = shift_test(x[:, j], index=12, **model)
        assert batch.pvalue[j] == pytest.approx(alone.pvalue)
        assert np.array(batch.shift_interval)[:, j] == pytest.approx(
            alone.shift_interval
        )
    assert np.isnan(batch.pvalue[4])
    assert "too-short" in codes(batch)
    with pytest.raises(ValueError, match="both sides"):
        shift_test(x[:, 4], index=12, **model)


@pytest.mark.parametrize("kind", ["iid", "ar1"])
def test_rows_that_share_a_time_count_once(kind):
    x = noise(60)
    series = Series(x, np.arange(2000, 2020).repeat(3))
    means = shift_test(x.reshape(20, 3).mean(axis=1), index=8, noise=kind)
    assert shift_test(series, label=2008, noise=kind).pvalue == pytest.approx(
        means.pvalue
    )
    with pytest.raises(ValueError, match="share the time 2008"):
        shift_test(series, index=25)


@pytest.mark.parametrize("model", [{}, {"noise": "ar1"}, {"trend": True}])
def test_series_without_noise(model):
    flat = shift_test(np.full(20, 0.1), index=8, **model)
    assert (flat.pvalue, flat.index, flat.shift_interval) == (1, 8, (0, 0))
    assert "constant" in str(flat)
    step = shift_test(np.repeat([0.1, 0.4], 10), index=10, **model)
    assert step.pvalue < 1e-100
    assert step.shift_interval == pytest.approx((0.3, 0.3))


def test_a_search_gives_no_interval():
    assert shift_test(datasets.nile()).shift_interval is None


def test_a_step_at_another_date_is_noted():
    assert "shift-elsewhere" in codes(shift_test(datasets.nile(), label=1920))
    assert not codes(shift_test(datasets.nile(), label=1899))


def test_a_remedy_keeps_the_date():
    x = np.random.default_rng(0).negative_binomial(1, 0.1, 60)
    (note,) = shift_test(x, index=30, family="poisson").notes[-1:]
    assert "shift_test(x, 'max_rank', index=30)" in note


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [
        ({"method": "gardner"}, "leave method out"),
        ({"method": "max_rank", "noise": "ar1"}, "leave method out"),
        ({"prior": np.ones(31)}, "Leave it out"),
        ({"label": 10}, "only one"),
        ({"covariates": np.arange(30.0) >= 10}, "Leave out the one"),
    ],
)
def test_refusals_name_the_cure(arguments, cure):
    with pytest.raises(ValueError, match=cure):
        shift_test(noise(30), index=10, **arguments)
