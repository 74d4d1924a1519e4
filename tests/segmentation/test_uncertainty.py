"""The intervals of shifts and slopes, and the step that would have been found."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
import scipy
from support import noise, step

from changepoint import segment


def test_a_plain_step_in_independent_noise_has_students_interval():
    x = noise(0, 100) + step(100, 40, 8)
    (change,) = segment(x, noise="iid").changes
    expected = scipy.stats.ttest_ind(x[40:], x[:40]).confidence_interval()
    assert change.shift_interval == pytest.approx(tuple(expected))


def test_a_line_in_independent_noise_has_the_interval_of_least_squares():
    years = np.r_[1950:1980, 1995:2025]
    x = pd.Series(noise(0, 60) + years / 2, years)
    line = scipy.stats.linregress(years, x)
    low, high = segment(x, noise="iid").slope_interval
    assert (low + high) / 2 == pytest.approx(line.slope)
    margin = scipy.stats.t.ppf(0.975, 58) * line.stderr
    assert (high - low) / 2 == pytest.approx(margin, rel=0.02)


def test_a_change_that_is_barely_found_still_has_its_size_covered():
    found = (segment(noise(s, 60) + step(60, 30, 0.7), period=None) for s in range(300))
    intervals = [each.changes[0].shift_interval for each in found if each.changes]
    assert len(intervals) > 50
    assert np.mean([low <= 0.7 <= high for low, high in intervals]) >= 0.9


def test_the_detectable_step_is_found_four_times_in_five():
    size = np.median([segment(noise(s, 80), period=None).detectable for s in range(30)])
    stepped = (noise(s, 80) + step(80, 40, size) for s in range(150))
    found = [segment(x, period=None).indices.size > 0 for x in stepped]
    assert 0.7 <= np.mean(found) <= 0.9


def test_no_change_says_what_could_have_been_seen():
    assert "would be found four times in five" in str(segment(noise(0, 60)))
    assert segment([1.0, 3, 2, 4, 2]).detectable == math.inf
    assert segment(np.ones(30)).detectable == 0


@pytest.mark.parametrize("unit", [1e-150, -3.0, 1e150])
def test_they_follow_the_units(unit):
    i = np.arange(300)
    x = noise(1, 300) + step(300, 80, 9) + 0.1 * np.maximum(i - 180, 0)
    one, other = segment(x), pickle.loads(pickle.dumps(segment(unit * x)))

    def intervals(found):
        knots = found.changes + found.bends
        return np.array([found.slope_interval, *(k.shift_interval for k in knots)])

    assert len(intervals(one)) == 3
    assert np.sort(intervals(other) / unit) == pytest.approx(intervals(one), rel=1e-5)
    assert other.detectable / abs(unit) == pytest.approx(one.detectable)


@pytest.mark.parametrize("seed", range(60))
def test_each_interval_holds_its_estimate_on_any_series(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.choice([3, 5, 8, 20, 150]))
    x = rng.choice([0, 1]) * rng.standard_t(2, n) + rng.choice([0, 0.3]) * np.arange(n)
    x += np.cumsum(20 * rng.normal(size=n) * (rng.random(n) < rng.choice([0, 0.2])))
    x = np.abs(x).round() if seed % 3 else x
    options = [{}, {"family": "poisson"}, {"n_changes": int(n > 6)}][seed % 3]
    found = segment(x, **options)
    assert found.slope_interval[0] <= found.slope <= found.slope_interval[1]
    assert found.detectable >= 0
    for knot in found.changes + found.bends:
        low, high = knot.shift_interval
        assert low - 1e-9 <= knot.after - knot.before <= high + 1e-9
