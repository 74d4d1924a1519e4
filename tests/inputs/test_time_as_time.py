"""Labels are times: uneven, repeated or with gaps, in every call that fits a model."""

import numpy as np
import pandas as pd
import pytest

from changepoint import locate, segment, shift_test
from changepoint.assumptions.filled import filled_stretches
from changepoint.inputs.time_axis import time_axis_of

SEEDS = range(20)
MOSTLY = 17  # of the seeds: each may be a false alarm, at 5%


def z(seed, n):
    return np.random.default_rng(seed).standard_normal(n)


def days(n, freq="D"):
    return pd.date_range("2020-01-01", periods=n, freq=freq)


def codes(result):
    return {note.code for note in result.notes}


YEARS = np.r_[1950:1980, 1995:2025]
REPEATS_SET_IN = np.r_[0:100, np.repeat(np.r_[100:150], 4)]
HOURS = np.r_[0:4800:24, 4800:4872]
LINES = {  # the times, their labels, and the slope for each usual spacing
    "years with a gap": (YEARS, YEARS, 0.5, 0.5),
    "repeated dates": (np.arange(300) // 3, days(100).repeat(3), 0.1, 0.1),
    "repeats set in": (REPEATS_SET_IN, days(150)[REPEATS_SET_IN], 0.1, 0.1),
    "daily, then hourly": (HOURS, days(4872, "h")[HOURS], 0.002, 0.048),
}


@pytest.mark.parametrize("times, labels, rate, slope", LINES.values(), ids=LINES)
def test_a_line_in_time_is_one_line(times, labels, rate, slope):
    lines = tests = 0
    for seed in SEEDS:
        x = pd.Series(z(seed, times.size) + rate * times, labels)
        found = segment(x)
        straight = not found.changes and not found.bends
        lines += straight and found.slope == pytest.approx(slope, rel=0.1)
        tests += shift_test(x, trend=True).pvalue > 0.05
    assert lines >= MOSTLY
    assert tests >= MOSTLY


def test_a_slope_is_told_in_the_labels_unit():
    assert "rose by 0.500 a year" in str(segment(pd.Series(0.5 * YEARS, YEARS)))
    weekly = pd.Series(0.1 * (np.arange(300) // 3), days(100).repeat(3))
    assert "rose by 0.700 a week" in str(segment(weekly))


def test_a_step_across_a_gap_is_dated_to_the_gap():
    i = np.arange(120)
    labels = days(999)[i + 850 * (i >= 60)]
    gap = "between 2020-02-29 and 2022-06-29"
    right = 0
    for seed in SEEDS:
        x = pd.Series(z(seed, 120) + 3 * (i >= 60), labels)
        found = segment(x)
        right += list(found.indices) == [60] and not found.periods and not found.drifts
    assert right >= MOSTLY
    x = pd.Series(z(0, 120) + 6 * (i >= 60), labels)
    for result in segment(x), shift_test(x), locate(x):
        assert gap in str(result).splitlines()[0] + str(result).splitlines()[1]
        assert "change-in-gap" in codes(result)


def test_a_turn_inside_a_gap_is_dated_to_the_gap():
    found = [segment(pd.Series(z(s, 60) + abs(YEARS - 1987) / 2, YEARS)) for s in SEEDS]
    dates = [{c.label for c in each.changes + each.bends} for each in found]
    assert sum(bool(each) and each <= {1979, 1995} for each in dates) >= MOSTLY


def test_slower_sampling_is_no_gap():
    x = pd.Series(z(0, HOURS.size) + 6 * (HOURS >= 2400), days(4872, "h")[HOURS])
    assert "change-in-gap" not in codes(segment(x)) | codes(locate(x))


@pytest.mark.parametrize("dated", [True, False])
def test_repeats_give_the_answers_of_their_means(dated):
    rng = np.random.default_rng(1)
    sizes = rng.integers(1, 6, 40)
    labels = (days(40) if dated else np.arange(100, 140)).repeat(sizes)
    builds = z(2, 40) + 3 * (np.arange(40) >= 25)
    x = pd.Series(builds.repeat(sizes) + 0.3 * z(3, sizes.sum()), labels)
    x.iloc[sizes[:25].sum()] = np.nan
    means = x.groupby(level=0).mean()
    starts = np.append(0, sizes.cumsum())

    test, plain = shift_test(x), shift_test(means)
    assert (test.n, test.label, test.index) == (40, plain.label, starts[plain.index])
    assert (test.pvalue, test.shift) == pytest.approx((plain.pvalue, plain.shift))
    assert "1 missing value was left out." in test.notes

    where, plain = locate(x), locate(means)
    assert list(where.confidence_set) == list(starts[plain.confidence_set])
    assert where.posterior[starts] == pytest.approx(plain.posterior)

    found, plain = segment(x), segment(means)
    assert found.changes[0].interval == tuple(starts[list(plain.changes[0].interval)])
    assert found.fitted == pytest.approx(plain.fitted.repeat(sizes))
    assert all("pooled-repeats" in codes(each) for each in (test, where, found))


def test_repeats_in_a_batch_keep_the_nan_policy():
    table = pd.DataFrame(z(0, (60, 2)), days(20).repeat(3))
    means = shift_test(table.groupby(level=0).mean()).pvalue
    assert list(shift_test(table, nan_policy="raise").pvalue) == pytest.approx(
        list(means)
    )
    table.iloc[4, 1] = np.nan
    pvalues = shift_test(table, nan_policy="propagate").pvalue
    assert list(pvalues) == pytest.approx([means[0], np.nan], nan_ok=True)
    with pytest.raises(ValueError, match="missing"):
        shift_test(table, nan_policy="raise")


@pytest.mark.parametrize("family", ["poisson", "bernoulli"])
def test_repeated_counts_are_added_up(family):
    sizes = np.random.default_rng(0).integers(10, 20, 30)
    rates = np.repeat([0.2, 0.8], 15).repeat(sizes)
    x = pd.Series(np.random.default_rng(1).binomial(1, rates), days(30).repeat(sizes))
    totals = x.groupby(level=0).sum()
    for call in shift_test, locate:
        plain = call(totals, family=family, exposure=sizes)
        found = call(x, family=family)
        assert (found.label, found.shift) == (plain.label, pytest.approx(plain.shift))
    assert [c.label for c in segment(x, family=family).changes] == [plain.label]


def test_a_covariate_that_every_occasion_shares_cancels():
    machine = np.tile([0.0, 1.0], 30)
    x = pd.Series(z(0, 60) + 9 * machine + 4 * (np.arange(60) >= 40), np.r_[:60] // 2)
    assert shift_test(x, covariates=machine).pvalue == shift_test(x).pvalue
    assert list(segment(x, covariates=machine).indices) == [40]


def test_months_labelled_by_their_year_keep_a_stated_period():
    x = z(0, 120) + 5 * np.sin(np.arange(120) * np.pi / 6)
    labelled = pd.Series(x, 2000 + np.arange(120) // 12)
    assert shift_test(labelled, period=12).pvalue == shift_test(x, period=12).pvalue
    assert segment(labelled, period=12).seasonal == pytest.approx(
        segment(x, period=12).seasonal
    )


def test_two_times_are_too_few_to_pool():
    x = pd.Series(z(0, 20), np.repeat([1, 2], 10))
    assert shift_test(x).pvalue == shift_test(x.to_numpy()).pvalue
    assert "few-times" in codes(shift_test(x))


def test_the_hour_that_clocks_repeat_is_not_a_repeat():
    hours = pd.date_range("2021-10-25", periods=400, freq="h", tz="Europe/London")
    kept = np.r_[0:200, 300:400]
    found = segment(pd.Series(z(0, 300) + 0.2 * kept, hours[kept]))
    assert "pooled-repeats" not in codes(found)
    assert not found.changes
    assert found.slope == pytest.approx(0.2, rel=0.02)


MONTHS = days(60, "MS").delete([20, 21])
PACKED = {
    "yyyymm": (MONTHS, "%Y%m", int),
    "yyyy.mm": (MONTHS, "%Y.%m", float),
    "yyyymmdd": (days(500).delete([20, 21]), "%Y%m%d", int),
    "yyyymmddhh": (days(99, "h").delete([20, 21]), "%Y%m%d%H", int),
    "yyyyww": (days(160, "7D").delete([20, 21]), "%G%V", int),
    "yyyyddd": (days(800).delete([20, 21]), "%Y%j", int),
    "text": (MONTHS, "%Y-%m-%d", str),
}


@pytest.mark.parametrize("dates, form, kind", PACKED.values(), ids=PACKED)
def test_dates_packed_in_digits_or_text_are_dates(dates, form, kind):
    labels = np.array([kind(text) for text in dates.strftime(form)])
    expected = np.delete(np.arange(dates.size + 2), [20, 21])
    assert list(time_axis_of(labels, dates.size).times) == list(expected)


@pytest.mark.parametrize(
    "labels", [np.round(2000 + np.arange(40) / 4, 1), np.r_[:20, :20], np.zeros(40)]
)
def test_rounded_or_unordered_numbers_only_count_the_rows(labels):
    assert list(time_axis_of(labels, 40).times) == list(range(40))


def test_a_season_follows_numbers_across_a_gap_and_says_so():
    x = pd.Series(z(0, 200) + 5 * np.sin(np.arange(200) * np.pi / 6))
    x[50:55] = np.nan
    test = shift_test(x.dropna(), period=12)
    assert test.pvalue == pytest.approx(shift_test(x, period=12).pvalue)
    assert "labels-as-times" in codes(test)


def test_counts_with_no_zero_and_absent_days_get_a_note():
    counts = pd.Series(np.random.default_rng(0).poisson(0.5, 200), days(200))
    for call in segment, shift_test, locate:
        assert "absent-times" in codes(call(counts[counts > 0], family="poisson"))
        assert "absent-times" not in codes(call(counts[::2], family="poisson"))


def stuck(seed):
    x = z(seed, 300)
    x[101:160] = x[100]
    return x


def filled(seed):
    return pd.Series(z(seed, 300)).mask(abs(np.arange(300) - 130) < 30).interpolate()


@pytest.mark.parametrize("digits", [15, 2])
@pytest.mark.parametrize(
    "make, code", [(stuck, "stuck-values"), (filled, "filled-gap")]
)
def test_values_never_measured_are_named_and_make_no_change(make, code, digits):
    found = [segment(make(seed).round(digits)) for seed in SEEDS]
    assert sum(not each.changes and not each.drifts for each in found) >= MOSTLY
    assert all(code in codes(each) for each in found)
    assert code in codes(shift_test(make(0))) & codes(locate(make(0)))


def test_the_note_counts_the_stuck_values():
    assert "60 values, index 100 to 159, are the same" in str(segment(stuck(0)))


def test_a_machine_that_is_off_is_a_real_change():
    x = 50 + z(0, 300)
    x[100:160] = 0
    assert list(segment(x).indices) == [100, 160]


@pytest.mark.parametrize("seed", range(5))
def test_coarse_or_smooth_values_are_not_taken_for_filled(seed):
    i = np.arange(2000)
    rain = np.maximum(z(seed, i.size), 0)
    slow = np.convolve(z(seed, i.size), np.ones(20) / 4, "same")
    for x in z(seed, i.size).round(), rain, slow.round(), (99 * np.sin(i / 50)).round():
        assert not filled_stretches(x)
