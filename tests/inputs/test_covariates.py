"""Names and categories as covariates: an offset for each."""

import numpy as np
import pandas as pd
import pytest

from changepoint import Series, locate, segment, shift_test

RNG = np.random.default_rng(0)
TIME = np.arange(150)
CODES = RNG.integers(0, 3, 150)
NAMES = np.array(["ash", "elm", "oak"])[CODES]
LOAD = RNG.standard_normal(150)
X = RNG.standard_normal(150) + 20 * (CODES == 1) + LOAD + 2 * (TIME >= 90)
BY_HAND = np.column_stack([CODES == 1, CODES == 2, LOAD])
each_call = pytest.mark.parametrize("call", [shift_test, locate, segment])


def codes_of(result):
    return [note.code for note in result.notes]


def polars(kind):
    pl = pytest.importorskip("polars")
    return pl.DataFrame({"k": NAMES, "load": LOAD}).cast({"k": getattr(pl, kind)})


def xarray():
    return pytest.importorskip("xarray")


MIXED = {
    "objects": lambda: np.array([NAMES, LOAD.astype(object)], object).T,
    "rows": lambda: list(zip(NAMES.tolist(), LOAD.tolist(), strict=True)),
    "text": lambda: pd.DataFrame({"k": pd.array(NAMES, "string"), "load": LOAD}),
    "codes": lambda: pd.DataFrame({"k": pd.Categorical(CODES, range(5)), "q": LOAD}),
    "flags": lambda: pd.DataFrame(
        {"a": CODES == 1, "b": pd.array(CODES == 2, "boolean"), "load": LOAD}
    ),
    "polars text": lambda: polars("String"),
    "polars categories": lambda: polars("Categorical"),
    "dataset": lambda: xarray().Dataset({"k": ("t", NAMES), "load": ("t", LOAD)}),
}
SINGLE = {
    "array": lambda: NAMES,
    "list": NAMES.tolist,
    "series": lambda: Series(NAMES),
    "pandas": lambda: pd.Series(NAMES),
    "categorical": lambda: pd.Categorical(CODES),
    "polars": lambda: polars("Categorical")["k"],
    "xarray": lambda: xarray().DataArray(NAMES),
}


@pytest.mark.parametrize("kind", [*MIXED, *SINGLE])
def test_names_are_fitted_as_indicators_made_by_hand(kind):
    found = shift_test(X, covariates=(MIXED | SINGLE)[kind]())
    expected = shift_test(X, covariates=BY_HAND if kind in MIXED else BY_HAND[:, :2])
    assert found.statistic == pytest.approx(expected.statistic)
    assert found.shift == pytest.approx(expected.shift)


def test_segment_finds_the_change_beneath_the_offsets():
    found = segment(X - LOAD, covariates=pd.Series(CODES, dtype="category"))
    assert found.indices == pytest.approx([90], abs=2)


@each_call
def test_sentences_count_the_columns_given(call):
    assert "2 covariates" in str(call(X, covariates=MIXED["rows"]()))


@pytest.mark.parametrize("gap", [None, np.nan, pd.NA])
def test_a_missing_name_leaves_its_position_out(gap):
    names = NAMES.astype(object)
    names[7] = gap
    found = shift_test(X, covariates=names)
    expected = shift_test(np.where(TIME == 7, np.nan, X), covariates=NAMES)
    assert found.statistic == pytest.approx(expected.statistic)
    assert "missing-covariate" in codes_of(found)


@pytest.mark.parametrize("where", [0, 40, 149])
def test_a_name_seen_once_is_no_evidence(where):
    names = np.where(where == TIME, "fir", NAMES)
    found = shift_test(X + 50 * (where == TIME), covariates=names)
    expected = shift_test(np.where(where == TIME, np.nan, X), covariates=NAMES)
    assert found.statistic == pytest.approx(expected.statistic)
    assert "lone-category" in codes_of(found)


@each_call
def test_names_that_add_nothing_change_nothing(call):
    x = np.where(CODES == 2, np.nan, X)  # so one category has no values
    table = np.column_stack([NAMES, NAMES, ["one"] * 150])
    found = call(x, covariates=table)
    expected = call(x, covariates=CODES == 1)
    field = "fitted" if call is segment else "shift"
    np.testing.assert_allclose(getattr(found, field), getattr(expected, field), 1e-3)


def test_a_single_category_is_the_level():
    x = X - 20 * (CODES == 1)
    one = ["ash"] * 150
    assert shift_test(x, covariates=one).shift == pytest.approx(shift_test(x).shift)
    assert segment(x, covariates=one).indices == segment(x).indices


@each_call
def test_a_category_that_starts_at_the_change_takes_it_and_says_so(call):
    found = call(X - 20 * (CODES == 1), covariates=np.where(TIME < 90, "old", "new"))
    (note,) = (note for note in found.notes if note.code == "covariate-step")
    assert "90" in note


def test_a_shift_is_found_beside_a_covariate_that_is_a_step():
    x = X - 20 * (CODES == 1) - LOAD + 9 * (TIME >= 40)
    found = shift_test(x, covariates=TIME >= 40)
    design = np.column_stack([TIME >= 0, TIME >= 40, found.index <= TIME])
    assert found.index == pytest.approx(90, abs=2)
    assert found.shift == pytest.approx(np.linalg.lstsq(design, x)[0][-1])
    assert locate(x, covariates=TIME >= 40).index == found.index
    assert segment(x, covariates=TIME >= 40).indices == (found.index,)


def test_numbers_written_as_text_are_too_many_names():
    with pytest.raises(ValueError, match=r"column 1 has 150 different.*to numbers"):
        shift_test(X, covariates=np.column_stack([NAMES, LOAD]))


def test_segment_makes_no_jump_of_an_offset_that_it_first_misjudged():
    eras = np.array(list("abcd")).repeat(50)
    mean = np.repeat([0, 9, -4, 3], 50) + 3 * (np.arange(200) >= 125)
    noises = [np.random.default_rng(seed).standard_normal(200) for seed in range(20)]
    counts = [len(segment(mean + noise, covariates=eras).indices) for noise in noises]
    assert counts.count(1) >= 18


@each_call
def test_a_step_in_the_reference_is_told_from_one_in_x(call):
    x = LOAD + 0.3 * np.random.default_rng(1).standard_normal(150)
    step = 2 * (TIME >= 90)
    assert "covariate-shift" in codes_of(call(x, covariates=LOAD + step))
    assert "covariate-shift" not in codes_of(call(x + step, covariates=LOAD))


@each_call
def test_a_chance_mix_of_categories_is_no_step_in_them(call):
    second = CODES == 1
    chance = second[90:].mean() - second[:90].mean()
    x = X - LOAD - (20 + 2 / chance) * second  # the offset cancels the shift in x
    found = call(x, covariates=NAMES)
    indices = found.indices if call is segment else [found.index]
    assert indices == pytest.approx([90], abs=2)
    assert "covariate-shift" not in codes_of(found)


def test_without_noise_a_step_in_the_covariate_leaves_no_jump():
    x = 5.0 * (TIME >= 60) + 2 * (TIME >= 130)
    found = segment(x, covariates=TIME >= 60)
    assert found.indices.tolist() == [130]
    assert codes_of(found) == ["covariate-step"]


def test_a_category_may_be_lost_among_held_readings():
    x = LOAD[:40].repeat(4)  # only the first of each four counts
    phases = (np.arange(160) % 4).astype(str)
    assert np.isfinite(segment(x, covariates=phases, period=None).fitted).all()
