"""Cycles are found, taken out and named; what is no cycle is left alone."""

import pickle

import numpy as np
import pandas as pd
import pytest
from seasons import adjusted, dates, flat, wave
from support import noise, step

from changepoint import plot, segment
from changepoint.datasets.synthetic import NOISES, ar1, signal

HOUR = np.arange(1008)
WORKING = (HOUR % 24 >= 9) & (HOUR % 24 < 17)


@pytest.mark.parametrize(
    ("season", "periods"),
    [
        (10 * wave(360, 12), [12]),
        (20.0 * (np.arange(180) % 7 < 5), [7]),
        (20.0 * (np.arange(96) % 12 == 11), [12]),
        (8 * wave(209, 52.18), [52.18]),
        (50 * wave(200, 17.3) + 20 * wave(200, 17.3 / 2), [17.3]),
        (10.0 * WORKING[:96], [24]),
        (10.0 * WORKING * (HOUR % 168 < 120), [24, 168]),
        (5 * wave(1461, 365.25) + 3 * (np.arange(1461) % 7 < 5), [7, 365.25]),
        (3 * wave(70_000, 1440) + 2 * wave(70_000, 77.7), [77.7, 1440]),
    ],
)
def test_a_step_is_found_behind_a_season(season, periods):
    n = season.size
    plain = noise(3, n) + step(n, 5 * n // 9, 2)
    found = segment(season + plain)
    assert found.periods == pytest.approx(periods, rel=1e-3) and not found.drifts
    assert found.indices == pytest.approx(segment(plain).indices, abs=1)
    # A mean for each phase would be wrong by one sigma over the root of the cycles.
    assert np.std(found.seasonal - season) < 1.25 * (max(periods) / n) ** 0.5
    assert found.indices.size == 1 and not found.outliers.size


def test_faint_steps_behind_strong_seasons():
    found = segment(10 * wave(360, 12) + noise(1, 360) + step(360, 200, 0.8))
    assert found.indices.tolist() == [200]
    assert "A cycle of 12 observations was taken out." in str(found)
    found = segment(20 * (np.arange(180) % 7 < 5) + noise(3, 180) + step(180, 100, 1.5))
    assert found.indices == pytest.approx([100], abs=3) and not found.outliers.size


@pytest.mark.parametrize(
    "x",
    [
        5 * wave(48, 12) + noise(2, 48),
        9 * wave(3650, 365.25) + 3 * noise(4, 3650),
        5 * wave(144, 12) + noise(1, 144) + 1e4 * (np.arange(144) == 77),
        wave(144, 12),
        wave(400, 52.18),
    ],
)
def test_a_pure_season_is_no_change(x):
    found = segment(x)
    assert len(found.periods) == 1 and not found.changes and not found.drifts


@pytest.mark.parametrize(("a", "b"), [(1, 0), (1e-12, 0), (-1e12, 0), (1, 1e9)])
@pytest.mark.parametrize(("size", "sigma"), [(3, 1), (1e5, 1), (1, 0)])
def test_units_and_the_size_of_the_step(a, b, size, sigma):
    x = 5 * wave(144, 12) + sigma * noise(1, 144) + step(144, 77, size)
    found = segment(a * x + b)
    assert (found.periods, found.indices.tolist()) == ((12,), [77])


def test_a_season_whose_size_follows_the_level():
    level = 100 + step(144, 80, 50)
    found = segment(level * (1 + 0.3 * wave(144, 12)) + noise(1, 144))
    assert found.indices.tolist() == [80] and "follows the level" in str(found)
    np.testing.assert_allclose(found.seasonal, 0.3 * level * wave(144, 12), atol=1)


def test_the_phase_follows_the_dates_across_gaps():
    season = pd.Series(5 * wave(144, 12), pd.date_range("2000", periods=144, freq="MS"))
    season = season.drop(season.index[30:37])
    x = season + noise(1, 137) + step(137, 70, 3)
    x.iloc[[5, 90, 91]] = np.nan
    found = pickle.loads(pickle.dumps(segment(x)))
    assert found.indices.tolist() == [70] and "A yearly cycle was" in str(found)
    np.testing.assert_allclose(found.seasonal, season, atol=0.6)
    ax = plot(found)
    np.testing.assert_allclose(ax.lines[0].get_ydata(), x - found.seasonal)
    np.testing.assert_allclose(ax.child_axes[0].lines[0].get_ydata(), found.seasonal)


@pytest.mark.parametrize(
    "x",
    [
        signal("teeth", np.random.default_rng(1)),
        signal("stairs", np.random.default_rng(1)),
        np.arange(10.0).repeat(12),
        2.0 * (np.arange(500) // 50),
        noise(0, 500) + 2 * (np.arange(500) // 50),
        2.0 * (np.arange(500) // 50 % 2),
        noise(0, 50_000) + 2 * (np.arange(50_000) * 501 // 50_000 % 2),
        np.arange(144.0) ** 2,
        0.1 * np.arange(144),
    ],
)
def test_regular_steps_and_curves_never_reach_the_level(x):
    assert adjusted(x, fit_level=None).values is x


@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize("rho", [0, 0.8, 0.99])
def test_noise_is_seldom_given_a_cycle(rho, dated):
    rows = ar1(np.random.default_rng(0), (300, 200), rho)
    labels = dates(200) if dated else None
    assert sum(bool(adjusted(row, labels).periods) for row in rows) <= 9
    assert all(adjusted(row + 3 * wave(200, 7), labels).periods for row in rows[:20])


def test_the_level_is_fitted_seldom():
    seen = []

    def counted(values):
        seen.append(values)
        return flat(values)

    found = adjusted(5 * wave(120, 12) + noise(0, 120), fit_level=counted)
    assert 1 <= len(seen) <= 2 and found.dof >= 2


def test_a_period_that_is_given_is_obeyed():
    x = 5 * wave(120, 12) + noise(0, 120)
    assert segment(x, period=(12, 5)).periods == (5, 12)
    found = segment(x, period=None)
    assert found.periods == () and found.seasonal.tolist() == [0] * 120


@pytest.mark.parametrize(("own", "periods"), [(0, ()), (4, (12,))])
def test_a_neighbour_with_a_season_of_its_own(own, periods):
    other = noise(7, 144).cumsum() + 10 * wave(144, 12)
    x = 2 * other + own * wave(144, 12) + noise(1, 144) + step(144, 77, 2)
    other[3] = np.nan
    found = segment(x, covariates=other)
    assert found.periods == periods and found.indices == pytest.approx([77], abs=1)
    assert found.fitted[-1] == pytest.approx(2 * np.nanmean(other) + 2, abs=0.4)
    assert "covariate is missing at 1 position" in str(found)


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"period": "yearly"}, "'auto', None"),
        ({"period": 40}, "too few cycles"),
        ({"covariates": np.ones(60)}, "collinear"),
    ],
)
def test_terms_that_cannot_be_fitted_are_refused(how, message):
    with pytest.raises(ValueError, match=message):
        segment(noise(0, 60), **how)


@pytest.mark.parametrize("period", ["auto", 2, 2.5, 4])
def test_any_short_series_gives_a_sound_result(period):
    rng = np.random.default_rng(0)
    for n in (8, 9, 12, 13, 21):
        for x in (rng.standard_cauchy(n), np.arange(n) % 2, np.ones(n), wave(n, 4)):
            found = segment(x, period=period)
            assert np.isfinite(found.fitted + found.seasonal).all() and str(found)


@pytest.mark.parametrize("kind", ["normal", "exponential"])
def test_a_stray_leap_does_not_spoil_a_long_season(kind):
    rng, season = (
        np.random.default_rng(5),
        8 * np.sin(np.arange(1461) / 365.25 * 2 * np.pi),
    )
    for _ in range(12):
        x = NOISES[kind](rng, 1461)
        x[rng.integers(1400) + np.arange(2)] = -3, 3.5
        found = segment(x + season)
        assert np.std(found.seasonal - season) < 0.2 and "follows" not in str(found)


@pytest.mark.parametrize(("n", "period"), [(20_000, 500), (3000, 100), (1000, 37)])
def test_a_regular_spike_is_a_whole_cycle_or_outliers(n, period):
    x = noise(9, n) + step(n, n // 2, 2)
    x[period // 2 :: period] += 25
    found = segment(x)
    assert found.periods == (period,) or (not found.periods and found.outliers.size)
    assert found.indices == pytest.approx([n // 2], abs=3)
