"""Each fast route agrees with a slow and obvious one."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from seasons import dates, wave
from support import noise

from changepoint.inputs.time_axis import TimeAxis, time_axis_of
from changepoint.seasonality import background, evidence, harmonics
from changepoint.seasonality.candidates import candidates
from changepoint.seasonality.cycle import cycle_of

TIMES = np.sort(np.random.default_rng(0).choice(500, 300, replace=False)).astype(float)


@pytest.mark.parametrize(("period", "count"), [(12, 2), (7, 3), (52.18, 8)])
def test_a_shape_is_a_regression_on_waves(period, count):
    x = noise(0, 300)
    angles = 2 * np.pi / period * np.outer(TIMES, np.arange(1, count + 1))
    waves = np.hstack([np.cos(angles), np.sin(angles)])
    coefficients = np.linalg.lstsq(np.column_stack([waves, np.ones(300)]), x)[0]
    fitted = cycle_of(TimeAxis(TIMES), period, count).fit(x)
    # The phase of a period that is not whole is rounded to 1e-4 of a radian.
    tolerance = 1e-3 if period % 1 else 1e-8
    np.testing.assert_allclose(fitted, waves @ coefficients[:-1], atol=tolerance)


@pytest.mark.parametrize("size", [7, 52, 2**15])
def test_a_few_harmonics_are_those_of_the_whole_transform(size):
    x = noise(0, size)
    terms = np.fft.rfft(x - x.mean())[:4]
    np.testing.assert_allclose(harmonics.analysis(x - x.mean(), 3), terms, atol=1e-9)
    waves = size * np.fft.irfft(terms, size)
    np.testing.assert_allclose(harmonics.synthesis(terms, size), waves, atol=1e-9)


def test_the_level_is_a_running_mean():
    x = noise(0, 70).cumsum()
    level = cycle_of(time_axis_of(None, 70), 7).level(x)
    np.testing.assert_allclose(level[3:-3], np.convolve(x, np.ones(7) / 7, "valid"))


def test_the_likeliest_background_has_the_greatest_whittle_likelihood():
    power = background.cosines(noise(0, 400) + 0.3 * noise(1, 400).cumsum()) ** 2
    family = background.family(400, 399, True)
    members = family.precisions.repeat(family.widths, axis=1)
    variances = (members @ power / 399)[:, None] / members
    likelihoods = -np.sum(np.log(variances) + power / variances, axis=1)
    np.testing.assert_array_equal(
        family.likeliest(power), members[likelihoods.argmax()]
    )


def test_the_p_value_is_that_of_an_f_test():
    dof = 100 - evidence.SPENT - 6
    expected = stats.f.logsf(np.expm1(0.3) * dof / 6, 6, dof)
    assert evidence.log_pvalue(np.exp(0.3), 6, 100) == pytest.approx(expected)


def test_the_p_value_goes_on_smoothly_past_the_range_of_floats():
    logs = [
        evidence.log_pvalue(np.exp(gain), 6, 1000) for gain in np.arange(1.3, 1.6, 0.01)
    ]
    assert logs[0] > np.log(1e-300) > logs[-1]
    np.testing.assert_allclose(np.diff(logs), -0.01 * 990 / 2, atol=0.02)


def test_the_periodogram_lets_through_what_the_full_test_finds_plain():
    clock = time_axis_of(None, 120)
    plain = 0
    for seed in range(60):
        x = noise(seed, 120) + 0.7 * wave(120, 12)
        fitted = evidence.shapes(x, cycle_of(clock, 12))
        if min(evidence.log_pvalues(x, fitted)) < np.log(1e-4):
            plain += 1
            assert 12 in [one.period for one in candidates(x, clock)]
    assert plain >= 15


@pytest.mark.parametrize("spacing", ["D", "B", "6h"])
def test_the_days_of_the_month(spacing):
    labels = dates(2000, spacing)
    month = time_axis_of(labels, 2000).month
    for label, place in zip(labels[::13], month.days[::13], strict=True):
        first = label.normalize().replace(day=1)
        last = first + pd.offsets.MonthEnd()
        days = pd.date_range(first, last, freq="B" if spacing == "B" else "D")
        gone = days.get_loc(label.normalize())
        early = gone < len(days) - 5
        assert place == (gone if early else gone + month.longest - len(days))


@pytest.mark.parametrize(
    "labels", [None, dates(60, "W"), dates(60, "MS"), dates(60, "h")]
)
def test_no_month_without_days_that_span_one(labels):
    assert time_axis_of(labels, 60).month is None
