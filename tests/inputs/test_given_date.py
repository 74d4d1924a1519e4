"""Finding the position of a label."""

import datetime

import numpy as np
import pandas as pd
import pytest

from changepoint.inputs.given_date import given_index, index_of

STARTS = pd.date_range("1982-11-01", periods=8, freq="MS")
HOURS = pd.date_range("2024-10-27", periods=8, freq="h", tz="Europe/London")


@pytest.mark.parametrize(
    "labels",
    [
        STARTS,
        STARTS.as_unit("ns"),
        STARTS.to_period(),
        STARTS.tz_localize("Asia/Tokyo"),
        STARTS.to_numpy().astype("M8[M]"),
        STARTS.date,
        STARTS.strftime("%Y-%m"),
        STARTS.strftime("%Y%m%d").astype(int),
    ],
)
def test_a_date_in_any_form(labels):
    for label in (
        "1983-02",
        "1983-01-31",
        datetime.date(1983, 2, 1),
        np.datetime64("1983-02"),
        pd.Timestamp("1983-01-31 12:00"),
        pd.Period("1983-02"),
    ):
        assert index_of(label, labels, 8) == 3


@pytest.mark.parametrize(
    ("label", "labels", "index"),
    [
        ("1899", np.arange(1896, 1904), 3),
        (1898.5, np.arange(1896, 1904), 3),
        ("1899-01-01", np.arange(1896, 1904), 3),
        (1983, STARTS, 2),
        ("1983Q2", STARTS, 5),
        (0.8, np.array([0.1, 0.1 + 0.7, 0.9]), 1),
        (str(2**60 + 1), 2**60 + np.arange(8), 1),
        ("abc", ["f00", "f00", "abc", "abc", "012"], 2),
        ("3", None, 3),
        ("2024-10-27T01:00Z", HOURS, 2),
        ("2024-10-27T01:00Z", HOURS.to_pydatetime(), 2),
        ("2024-10-27 03:00", HOURS, 4),
        ("36h", pd.to_timedelta(np.arange(8), "D"), 2),
    ],
)
def test_other_labels(label, labels, index):
    assert index_of(label, labels, 8 if labels is None else len(labels)) == index


@pytest.mark.parametrize(
    ("label", "labels", "message"),
    [
        ("1982-11", STARTS, "nothing before"),
        ("2999", STARTS.as_unit("ns"), "nothing at or after"),
        ("01/02/1983", STARTS, "not found"),
        (pd.NaT, STARTS, "not found"),
        ("1983-02", None, "no labels"),
        ("1983-02", STARTS[::-1], "Sort"),
        ("1983-02-01T00:00Z", STARTS, "Leave the zone out"),
    ],
)
def test_a_label_that_cannot_be_placed(label, labels, message):
    with pytest.raises(ValueError, match=message):
        index_of(label, labels, 8)


@pytest.mark.parametrize("index", [0, 8, -1, 2.5, "1983"])
def test_an_index_must_part_the_series(index):
    with pytest.raises((TypeError, ValueError), match="use label"):
        given_index(index, None, None, 8)
