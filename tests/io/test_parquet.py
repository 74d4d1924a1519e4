"""Parquet, and the binary formats for which the reader names a route."""

import datetime
import decimal
import io
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xarray as xr

from changepoint import read_many, read_series
from changepoint.io.numbers import Style
from changepoint.io.parquet import parquet_table

X = [1.234, 2.125, 1.001, 4.375, 3.999, 2.001]
DAYS = np.datetime64("2024-01-01") + np.arange(6)


def arrow(**columns):
    file = io.BytesIO()
    pq.write_table(pa.table(columns), file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("column", "values"),
    [
        (pa.array(X), X),
        (pa.array(X, pa.float32()), X),
        (pa.array(np.pi * 1e-30 * np.array(X)), np.pi * 1e-30 * np.array(X)),
        (pa.array([decimal.Decimal(str(x)) for x in X], pa.decimal128(20, 12)), X),
        (
            pa.array([None, 2.5, np.nan, 1, 2, None]),
            [np.nan, 2.5, np.nan, 1, 2, np.nan],
        ),
        (pa.array([3, None, 1, 7, 2, 2]), [3, np.nan, 1, 7, 2, 2]),
        (pa.array([True, False] * 3), [1, 0] * 3),
        (pa.array([1500, 250] * 3, pa.duration("ms")), [1.5, 0.25] * 3),
    ],
)
def test_values(column, values, read):
    series = read(arrow(x=column, day=DAYS, tags=[[1]] * 6))
    np.testing.assert_array_equal(series.values, values)
    assert np.array_equal(series.labels, DAYS) and "'tags'" in series.notes[-1]


@pytest.mark.parametrize(
    ("index", "first"),
    [
        (pd.RangeIndex(1991, 1997), "1991"),
        (pd.RangeIndex(6, name="build"), "0"),
        (pd.Index([1991, 1992, 1994, 1995, 1996, 1999]), "1991"),
        (pd.date_range("2024-01-01", periods=6, unit="ns"), "2024-01-01"),
        (pd.date_range("2024-01-01", periods=6, freq="h"), "2024-01-01T00:00:00"),
        (pd.Index([datetime.date(1850, 1, d) for d in range(1, 7)]), "1850-01-01"),
        (pd.period_range("1961", periods=6, freq="Y"), "1961"),
        (pd.period_range("2020Q3", periods=6, freq="Q"), "2020-07"),
        (pd.period_range("2020-02", periods=6, freq="M"), "2020-02"),
        (pd.period_range("2024-01-03", periods=6, freq="W"), "2024-01-01"),
        (pd.period_range("2024-01-03 05", periods=6, freq="h"), "2024-01-03T05:00:00"),
        (pd.RangeIndex(6), None),
        (pd.Index([5, 4, 3, 2, 1, 0]), None),
        (pd.Index([7, 2, 9, 4, 1, 3]), None),
    ],
)
def test_a_pandas_index(index, first, read):
    series = read(pd.DataFrame({"x": X}, index).to_parquet())
    assert series.values.tolist() == X
    assert series.labels is None if first is None else str(series.labels[0]) == first


def test_the_hour_that_a_zone_repeats_is_two_times(read):
    utc = pd.date_range("2024-10-26 23:00", periods=6, freq="h", tz="UTC")
    series = read(pd.DataFrame({"x": X}, utc.tz_convert("Europe/Paris")).to_parquet())
    assert np.array_equal(series.labels, utc.tz_localize(None))
    assert [note.code for note in series.notes] == ["time-zones"]


def test_categories_in_an_index_of_two_levels(saved):
    site = pd.Categorical(["b", "a"] * 3, ["unused", "a", "b"])
    frame = pd.DataFrame({"x": X, "site": site, "day": DAYS[:3].repeat(2)})
    content = frame.set_index(["site", "day"]).to_parquet(row_group_size=4)
    found = read_many(saved(content), by="site")
    assert list(found) == ["b", "a"] and found["a"].values.tolist() == X[1::2]
    assert np.array_equal(found["a"].labels, DAYS[:3])


def test_bad_files(read):
    with pytest.raises(ValueError, match="cut short"):
        read(arrow(x=X)[:-20])
    with pytest.raises(ValueError, match="no rows"):
        read(arrow(x=pa.array([], pa.float64())))
    with pytest.raises(ValueError, match="Row 2: 'inf'"):
        read(arrow(x=[1.5, np.inf, 2.5, 1.5]))
    with pytest.raises(ValueError, match="larger than the limit"):
        parquet_table(arrow(x=np.zeros(2**18)), Style(), 2**20, [])


def test_text_may_begin_as_parquet_does(read):
    assert read("PAR1\n1.5\n2.5\n1.5\n").name == "PAR1"


def test_without_the_extra_the_error_says_how_to_get_it(read, monkeypatch):
    content = arrow(x=X)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    monkeypatch.delitem(sys.modules, "changepoint.io.parquet")
    with pytest.raises(ValueError, match=r'pip install "\.\[parquet\]"'):
        read(content)


def test_the_route_from_netcdf_works(tmp_path):
    variables = {"x": ("time", X), "time_bnds": (("time", "bnds"), np.ones((6, 2)))}
    dataset = xr.Dataset(variables, {"time": DAYS.astype("M8[ns]")})
    dataset.to_netcdf(tmp_path / "FILE", engine="scipy")
    with pytest.raises(ValueError, match="NetCDF") as refusal:
        read_series(tmp_path / "FILE")
    words = shlex.split(str(refusal.value).partition("run: python")[2])
    subprocess.run([sys.executable, *words], cwd=tmp_path, check=True)
    series = read_series(tmp_path / "out.csv")
    assert series.values.tolist() == X and np.array_equal(series.labels, DAYS)
