"""--at and --joint give the library's answers."""

import json

import numpy as np
import pytest
from support import noise, step

from changepoint import segment, shift_test

YEARS = np.arange(1961, 2021)
X = np.column_stack([noise(j, 60) + step(60, 30, 3 * (j < 2)) for j in range(3)])
WIDE = [
    "year,a,b,c",
    *(",".join(map(str, (y, *r))) for y, r in zip(YEARS, X, strict=True)),
]


def test_at_is_the_test_at_that_date(run):
    data = json.loads(run(WIDE, "--column", "a", "--at", 1991, "--json")[1])
    test = shift_test(X[:, 0], index=30, noise="ar1")
    assert data["pvalue"] == pytest.approx(test.pvalue)
    assert (data["at"]["index"], data["at"]["label"]) == (30, 1991)
    assert data["at"]["shift_interval"] == pytest.approx(test.shift_interval)


def test_at_decides_the_gate(run):
    flags = ("--each", "--at", 1991, "--fail-on-change")
    status, out, _ = run(WIDE, *flags)
    assert status == 1 and out.startswith("2 of 3 series changed")
    assert run(WIDE, *flags, "--direction", "down")[0] == 0


def test_at_counts_rows_that_have_no_times(run):
    assert "at the date given, index 30" in run(X[:, 0], "--at", 30)[1]


@pytest.mark.parametrize(
    "flags, cause",
    [
        (("--column", "a", "--at", 2050), "runs from 1961 to 2020"),
        (("--at", 1991, "--fail-on-regression"), "cannot be used with"),
        (("--joint", "--min-change", "5%"), "--joint cannot be used with --min-change"),
        (("--joint", "--family", "poisson"), "--joint cannot be used with --family"),
    ],
)
def test_what_cannot_be_done_is_refused(run, flags, cause):
    status, _, err = run(WIDE, *flags)
    assert status == 2 and cause in err


def test_joint_matches_the_series_of_a_long_table_by_their_times(run):
    gappy = X.copy()
    gappy[:5, 1] = gappy[40:44, 2] = np.nan
    rows = [
        f"{year},{name},{value}"
        for name, column in zip("abc", gappy.T, strict=True)
        for year, value in zip(YEARS, column, strict=True)
        if not np.isnan(value)
    ]
    flags = ("--by", "site", "--joint", "--json", "--fail-on-change")
    status, out, _ = run(["year,site,flow", *rows], *flags)
    (found,) = json.loads(out)["changes"]
    (change,) = segment(gappy, axis=0, joint=True).changes
    assert (status, found["label"], found["moved"]) == (1, 1991, [True, True, False])
    assert found["shift"] == pytest.approx(change.after - change.before)


def test_joint_at_a_date_with_a_picture(run, tmp_path):
    status, out, _ = run(WIDE, "--joint", "--at", 1991, "--plot", tmp_path / "a.png")
    assert status == 0 and "a rose by" in out
    assert (tmp_path / "a.png").stat().st_size > 10_000
