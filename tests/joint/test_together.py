"""`joint=True`: one change point for several series."""

import pickle

import numpy as np
import pandas as pd
import pytest
import scipy
from matplotlib.figure import Figure

import changepoint as cp
from changepoint.joint.evidence import FEWEST_DRAWS, weigh
from changepoint.joint.panel import panel_of
from changepoint.joint.scan import Terms, likelihood_ratios

CALLS = [cp.shift_test, cp.locate, cp.segment]


def table(seed, n=80, p=4, rho=0.0, shared=0.0):
    e = np.random.default_rng(seed).normal(size=(n + 50, p + 1))
    e = np.sqrt(1 - shared) * e[:, 1:] + np.sqrt(shared) * e[:, :1]
    return scipy.signal.lfilter([np.sqrt(1 - rho**2)], [1, -rho], e, axis=0)[50:]


def stepped(seed=0):
    x = table(seed)
    x[50:, :2] += [4, -3]
    return x


def change_of(call, x, **options):
    result = call(x, joint=True, **options)
    if call is not cp.segment:
        return result
    (change,) = result.changes
    return change


def test_the_ratios_are_those_of_a_regression_at_each_split():
    x = table(1, 20, 2).T
    seen = np.ones(x.shape, bool)
    seen[0, [3, 4, 11]] = False
    t = np.arange(20.0)
    terms = Terms(t[None] / 20, seen)
    ratios = likelihood_ratios(terms.residuals(x), terms, correlated=False)
    for j, k in np.ndindex(ratios.shape):
        design = np.column_stack([t**0, t, t > k])[seen[j]]
        null, step = (np.linalg.lstsq(design[:, :q], x[j, seen[j]])[1] for q in (2, 3))
        assert ratios[j, k] == pytest.approx(seen[j].sum() * np.log(null / step)[0])


@pytest.mark.parametrize("rho", [0.0, 0.6])
def test_the_level_holds_for_correlated_series(rho):
    pvalues = []
    for seed in range(120):
        x = table(seed, 50, 8, rho, shared=0.6).T
        terms = Terms(x[:0], np.ones(x.shape, bool))
        found = weigh(x, terms, np.ones(49, bool), rho > 0, draws=FEWEST_DRAWS)
        pvalues.append(found.pvalue)
    count = np.count_nonzero(np.array(pvalues) <= 0.1)
    assert scipy.stats.binomtest(count, 120, 0.1).pvalue > 0.01


def test_a_slow_factor_that_is_faint_in_each_series_is_no_change():
    rejected = 0
    for seed in range(60):
        x = (table(seed, p=20) + 0.6 * table(100 + seed, p=1, rho=0.7)).T
        terms = Terms(x[:0], np.ones(x.shape, bool))
        rejected += (
            weigh(x, terms, np.ones(79, bool), True, draws=FEWEST_DRAWS).pvalue <= 0.05
        )
    assert scipy.stats.binomtest(rejected, 60, 0.05).pvalue > 0.01


@pytest.mark.parametrize(("p", "moving", "shift"), [(30, 30, 0.3), (100, 1, 1.3)])
def test_many_small_shifts_are_found_and_so_is_one_large(p, moving, shift):
    x = table(2, 150, p)
    x[75:, :moving] += shift
    result = cp.shift_test(x, joint=True)
    assert result.pvalue < 0.01
    assert abs(result.index - 75) < 10
    assert not result.moved[moving:].any()


@pytest.mark.parametrize("call", CALLS)
def test_units_and_order_do_not_matter(call):
    x = stepped()
    x[[5, 9], [0, 2]] = np.nan
    units = np.array([1e-100, 3, 1e100, 7])
    plain = change_of(call, x, noise="ar1")
    other = change_of(call, ((x + 1000) * units).T[::-1], axis=1, noise="ar1")
    assert plain.index == other.index == 50
    assert other.shift[::-1] / units == pytest.approx(plain.shift)
    assert plain.moved.tolist() == other.moved[::-1].tolist() == [1, 1, 0, 0]


@pytest.mark.parametrize("call", CALLS)
def test_a_frame_with_a_season_a_wild_value_and_useless_columns(call):
    x = stepped() + 5 * np.sin(np.arange(80) * np.pi / 6)[:, None]
    x[-1, 2] = 1e9
    months = pd.period_range("2000-01", periods=80, freq="M")
    frame = pd.DataFrame(x, months, list("abcd")).assign(flat=2.0, empty=np.nan)
    options = {} if call is cp.segment else {"period": 12}
    result = call(frame, joint=True, **options)
    change = result.changes[0] if call is cp.segment else result
    assert change.label == months[50]
    assert change.moved[change.moved].index.tolist() == ["a", "b"]
    assert change.shift[:5].tolist() == pytest.approx([4, -3, 0, 0, 0], abs=0.7)
    assert {"outliers", "constant-series", "too-short"} <= {
        n.code for n in result.notes
    }
    assert "  a rose by" in str(pickle.loads(pickle.dumps(result)))
    assert "change" in cp.plot(result, ax=Figure().subplots()).get_title("left")


def test_short_normal_series_seldom_have_a_wild_value():
    # Smoothing values that are only noise makes neighbours alike, as a change does.
    tables = (table(seed, 15, 40, shared=0.3) for seed in range(40))
    assert sum(panel_of(x, 0, None, False, None).wild.any() for x in tables) <= 4


def test_one_wild_value_does_not_take_the_date():
    x = table(4, p=20)
    x[30:, :4] += 1
    plain = cp.locate(x, joint=True)
    x[0, -1] = 25
    assert cp.locate(x, joint=True).index == plain.index == pytest.approx(30, abs=3)


def test_no_series_moved_unless_the_test_rejects():
    x = stepped()
    assert "p < 0.001" in str(cp.shift_test(x, joint=True))
    falls = cp.shift_test(x, joint=True, alternative="less")
    assert falls.moved.tolist() == [0, 1, 0, 0]
    rises = cp.shift_test(x[:, 1:], joint=True, alternative="greater")
    assert rises.pvalue > 0.05
    assert not rises.moved.any()


def test_a_named_date_gives_students_interval():
    x = stepped()
    result = cp.shift_test(x, joint=True, index=40)
    student = scipy.stats.ttest_ind(x[40:], x[:40]).confidence_interval()
    assert np.array(result.shift_interval) == pytest.approx(np.array(student))


def test_repeats_count_once_and_a_gap_is_named():
    years = np.r_[1900:1950, 1980:2010]
    once = pd.DataFrame(stepped(), years)
    single, triple = (
        cp.locate(x, joint=True) for x in (once, once.loc[years.repeat(3)])
    )
    assert triple.confidence_set.tolist() == (3 * single.confidence_set).tolist()
    assert triple.shift_interval[0].tolist() == single.shift_interval[0].tolist()
    assert "between 1949 and 1980" in str(triple)


def test_segment_finds_changes_that_cancel_at_a_small_alpha():
    x = table(3, 240, 6, rho=0.3)
    x[100:140, :3] += 3
    result = cp.segment(x, joint=True, alpha=1e-4)
    assert result.indices == pytest.approx([100, 140], abs=1)
    assert (
        result.fitted.shape == result.spread.shape == result.seasonal.shape == x.shape
    )
    low, high = result.changes[0].shift_interval
    assert np.all((low[:3] < 3) & (high[:3] > 3))
    assert result.detectable.shape == result.slope_interval[0].shape == (6,)


@pytest.mark.parametrize("call", CALLS)
def test_constant_series_and_a_step_with_no_noise(call):
    x = np.ones((30, 3))
    assert "constant" in str(call(x, joint=True))
    x[12:, 0] = 2
    change = change_of(call, x)
    assert (change.index, change.moved.tolist()) == (12, [1, 0, 0])


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize(
    "given", [{"sigma": 1}, {"family": "poisson"}, {"exposure": 2}]
)
def test_what_cannot_apply_is_refused(call, given):
    with pytest.raises(ValueError, match=f"cannot take this {next(iter(given))}"):
        call(stepped(), joint=True, **given)
