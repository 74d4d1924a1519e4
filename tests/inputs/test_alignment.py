"""Covariates and exposures follow their labels, or are refused."""

import numpy as np
import pandas as pd
import pytest

from changepoint import Series, locate, segment, shift_test

RNG = np.random.default_rng(1)
TIME = np.arange(60)
SIZES = RNG.uniform(5, 50, 60)
COUNTS = RNG.poisson(SIZES * np.where(TIME < 35, 1, 1.6))
SHUFFLE = RNG.permutation(60)
DAYS = pd.date_range("2020", periods=60)
MONTHS = pd.date_range("2020", periods=60, freq="MS")
INDEXES = {
    "default": pd.RangeIndex(60),
    "shuffled": pd.Index(RNG.permutation(60)),
    "years": pd.Index(1950 + TIME),
    "days": DAYS,
    "zoned": DAYS.tz_localize("Asia/Tokyo"),
    "periods": MONTHS.to_period(),
    "builds": pd.Index([f"b{j}" for j in TIME]),
    "two levels": pd.MultiIndex.from_product([range(5), range(12)]),
}


@pytest.fixture(params=["covariates", "exposure"])
def shift(request):
    family = "poisson" if request.param == "exposure" else "normal"

    def shift(x, sizes, call=shift_test):
        found = call(x, family=family, **{request.param: sizes})
        return found.fitted.tolist() if call is segment else found.shift

    return shift


@pytest.mark.parametrize("kind", INDEXES)
def test_rows_in_another_order_are_aligned(shift, kind):
    x, sizes = pd.Series(COUNTS, INDEXES[kind]), pd.Series(SIZES, INDEXES[kind])
    assert shift(x, sizes.sort_values()) == shift(COUNTS, SIZES)


@pytest.mark.parametrize("call", [locate, segment])
def test_every_call_aligns(shift, call):
    backwards = pd.Series(SIZES)[::-1]
    assert shift(pd.Series(COUNTS), backwards, call) == shift(COUNTS, SIZES, call)


def test_dates_match_however_they_are_stored(shift):
    x = pd.Series(COUNTS, DAYS)
    for labels in (DAYS.date, DAYS.to_numpy().astype("M8[D]")):
        assert shift(x, Series(SIZES[SHUFFLE], labels[SHUFFLE])) == shift(x, SIZES)
    xr = pytest.importorskip("xarray")
    assert shift(x, xr.DataArray(SIZES, {"t": DAYS})[SHUFFLE]) == shift(x, SIZES)
    pl = pytest.importorskip("polars")
    frame = pl.DataFrame({"day": DAYS.to_numpy(), "size": SIZES})
    assert shift(x, frame.sort("size")) == shift(x, SIZES)


def test_each_label_of_x_is_looked_up(shift):
    rows = np.sort(SHUFFLE[:40]).repeat(2)
    x = pd.Series(COUNTS).iloc[rows]
    assert shift(x, pd.Series(SIZES)) == shift(x, SIZES[rows])


@pytest.mark.parametrize(
    "of_x, own",
    [
        (DAYS, None),
        (None, DAYS),
        (1 + TIME, None),
        (None, 1 + TIME),
        (DAYS, SHUFFLE),
        (MONTHS, MONTHS.to_period()),
        (TIME % 30, TIME % 30),
    ],
)
def test_labels_that_do_not_dispute_the_order_leave_it(shift, of_x, own):
    assert shift(pd.Series(COUNTS, of_x), pd.Series(SIZES, own)) == shift(COUNTS, SIZES)


@pytest.mark.parametrize(
    "of_x, own",
    [
        (DAYS, DAYS.shift(1)),
        (None, 1 + SHUFFLE),
        (TIME // 2, SHUFFLE // 2),
        (MONTHS, MONTHS.to_period()[::-1]),
    ],
)
def test_labels_that_give_no_pairing_are_refused(shift, of_x, own):
    with pytest.raises(ValueError, match=r"labels of \w+ differ"):
        shift(pd.Series(COUNTS, of_x), pd.Series(SIZES, own))


def test_a_table_of_exposures_is_aligned_along_both_axes():
    x = pd.DataFrame({"a": COUNTS, "b": COUNTS[::-1]})
    sizes = pd.DataFrame({"a": SIZES, "b": SIZES[::-1]})
    expected = shift_test(x, family="poisson", exposure=sizes.to_numpy()).shift
    found = shift_test(x, family="poisson", exposure=sizes.iloc[SHUFFLE, ::-1]).shift
    assert found.tolist() == expected.tolist()
    xr = pytest.importorskip("xarray")
    turned = xr.DataArray(sizes).T
    found = shift_test(xr.DataArray(x), family="poisson", exposure=turned).shift
    assert found.tolist() == expected.tolist()
