"""Dates of every kind become time in observations."""

import datetime

import numpy as np
import pandas as pd
import pytest

from changepoint.inputs.time_axis import cycle_columns, time_axis_of

KEPT = np.delete(np.arange(60), [7, 20, 21, 22])


@pytest.mark.parametrize(
    ("freq", "unit", "cycles"),
    [
        ("h", "hour", {"day": 24, "week": 168, "year": 8766}),
        ("D", "day", {"week": 7, "year": 365.25}),
        ("B", "business day", {"week": 5, "year": 365.25 * 5 / 7}),
        ("W", "week", {"year": 365.25 / 7}),
        ("MS", "month", {"year": 12}),
        ("ME", "month", {"year": 12}),
        ("QE", "quarter", {"year": 4}),
        ("YS", "year", {}),
    ],
)
def test_a_gap_does_not_slip_the_time(freq, unit, cycles):
    index = pd.date_range("2001-01-01", periods=60, freq=freq)[KEPT]
    zoned = index.tz_localize("Europe/Paris")
    for labels in index, index.to_numpy(), zoned, zoned.to_pydatetime():
        found = time_axis_of(labels, KEPT.size)
        assert found.times.tolist() == KEPT.tolist()
        assert (found.unit, dict(found.cycles)) == (unit, pytest.approx(cycles))


def test_other_kinds_of_date():
    day = datetime.date(2020, 1, 1)
    late = np.random.default_rng(0).integers(0, 90, KEPT.size)
    for labels in (
        pd.period_range("2001-01", periods=60, freq="M")[KEPT],
        pd.to_timedelta(KEPT, unit="h"),
        np.datetime64("2001-01") + KEPT,
        np.datetime64("2001") + KEPT,
        np.datetime64("2001-01-01") - KEPT,
        np.datetime64("2001-01-01T00:00:00") + 3600 * KEPT + late,
        np.array([day + datetime.timedelta(int(k)) for k in KEPT]),
    ):
        assert time_axis_of(labels, KEPT.size).times.tolist() == KEPT.tolist()


@pytest.mark.parametrize(
    "labels",
    [None, np.array([3, 9, 5]), np.array(["2001", "NaT", "2005"], "M8[D]")],
)
def test_without_times_time_is_position(labels):
    found = time_axis_of(labels, 3)
    assert (found.times.tolist(), found.cycles) == ([0, 1, 2], ())


@pytest.mark.parametrize(("period", "count"), [(7, 6), (12, 11), (52.18, 12), (2.5, 2)])
def test_columns_span_a_cycle(period, count):
    times = np.arange(400.0)
    design = np.column_stack([np.ones(400), cycle_columns(times, period)])
    assert np.linalg.matrix_rank(design) == design.shape[1] == count + 1
    wave = np.sin(2 * np.pi * times / period + 1)
    assert design @ np.linalg.lstsq(design, wave)[0] == pytest.approx(wave)
