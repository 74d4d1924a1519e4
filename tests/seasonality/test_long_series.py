"""A long series is searched through two short views, and loses nothing by it."""

import numpy as np
import pytest
from seasons import adjusted, dates, wave
from support import noise

from changepoint.seasonality import views
from changepoint.seasonality.evidence import ROUNDING

N = 100_000
AT = np.arange(N)


@pytest.mark.parametrize(
    "season",
    [
        wave(N, 24.001),
        0.25 * wave(N, 500.3),
        0.12 * wave(N, 3100),
        25.0 * (AT % 500 == 7),
    ],
    ids=["nearly whole", "faint", "faint and long", "a spike"],
)
def test_the_views_find_what_a_search_of_the_whole_finds(season, monkeypatch):
    x = season + noise(0, N)
    found = adjusted(x)
    monkeypatch.setattr(views, "LONG", N)
    whole = adjusted(x)
    (period,), (expected,) = found.periods, whole.periods
    # The faintest of these slips by 0.02 of a turn, as a standard error.
    assert N / period == pytest.approx(N / expected, abs=0.04)
    errors = [np.sum((one.seasonal - season) ** 2) for one in (found, whole)]
    assert errors[0] < errors[1] + ROUNDING


def test_a_period_is_followed_over_more_turns_than_a_stretch_can_count():
    n = 300_000
    x = 0.35 * wave(n, 301.37) + noise(1, n)
    assert n / adjusted(x).periods[0] == pytest.approx(n / 301.37, abs=0.02)


@pytest.mark.parametrize("start", [0, 45_000, 91_000])
def test_an_outage_hides_no_cycle(start):
    x = 2 * wave(N, 23) + noise(2, N)
    x[start : start + 9000] = 0
    assert adjusted(x).periods == (23,)


def test_a_wild_value_hides_no_cycle():
    x = 2 * wave(N, 24) + wave(N, 5000) + noise(2, N)
    x[N // 3] = 1e6
    assert adjusted(x).periods == pytest.approx((24, 5000), rel=1e-3)


def test_the_blocks_keep_the_days_of_the_month():
    labels = dates(2 * N, "min")
    x = 3 * labels.is_month_end + noise(3, 2 * N)
    assert adjusted(x, labels).periods == (365.25 / 12 * 1440,)


@pytest.mark.parametrize(
    "mean",
    [
        3 * wave(N, 50) * (AT > 0.36 * N),
        2.0 * (AT // 100 % 2),
        3.0 * (AT % 4100 < 40),
        2.0 * (AT // 9091 % 2),
    ],
    ids=["a cycle that starts late", "quick steps", "pulses", "slow steps"],
)
def test_what_is_no_season_of_the_whole_is_left_in(mean):
    assert not adjusted(mean + noise(4, N)).periods


@pytest.mark.parametrize("n", [views.LONG + 1, 10**6, 10**7, 10**9])
def test_no_period_is_too_long_for_the_stretch_and_too_short_for_the_blocks(n):
    size = views.view_size(n)
    assert views.FEWEST_BLOCKS * (n // size) <= size / 4


def test_a_cycle_that_the_blocks_show_at_a_multiple_gets_its_own_period():
    assert adjusted(20.0 * (AT % 500 == 7) + noise(0, N)).periods == (500,)


@pytest.mark.parametrize(
    ("season", "period"),
    [(5.0 * (AT % 307 < 153) + 15 * (AT % 307 == 0), 307), (AT % 4560 / 100, 4560)],
    ids=["a square wave with a spike", "a saw"],
)
def test_a_sharp_cycle_is_not_hastily_called_steps(season, period):
    assert adjusted(season + noise(5, N)).periods == pytest.approx([period], rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_a_harmonic_of_slow_steps_is_no_season(seed):
    ramps = 5 * np.clip(3 * wave(40_000, 3320.76), -1, 1)
    periods = adjusted(ramps + noise(seed, 40_000)).periods
    assert all(period > 3000 for period in periods)


def test_a_cycle_in_step_with_slow_steps_is_kept():
    x = 2 * wave(N, 500) + 3 * (AT // 5000 % 2) + noise(6, N)
    assert adjusted(x).periods == (500,)
