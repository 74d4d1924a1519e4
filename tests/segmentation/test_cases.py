import numpy as np
import pandas as pd
import pytest
from support import noise, step

from changepoint import plot, segment


def indices(x, **how):
    found = segment(x, **how)
    assert not found.drifts
    return found.indices.tolist()


def test_nothing_happened():
    assert indices(600 + 15 * noise(1, 120)) == []
    assert (
        indices([0.1] * 50) == [] and segment([0.1] * 50).fitted.tolist() == [0.1] * 50
    )


@pytest.mark.parametrize(("a", "b"), [(1e-200, 0), (0.001, 0), (-1e12, 0), (1, 1e9)])
def test_units_and_origin(a, b):
    assert indices(a * (noise(2, 200) + step(200, 80, 3)) + b) == [80]


@pytest.mark.parametrize("size", [3, 1e-9, 1e12])
def test_steps_with_no_noise(size):
    assert indices(step(40, 20, size)) == [20]
    assert indices(size * np.repeat([0.1, 0.7, 0.2, 0.3], [9, 30, 5, 12])) == [
        9,
        39,
        44,
    ]


def test_a_huge_step_does_not_hide_a_small_one():
    assert indices(noise(3, 300) + step(300, 100, 1e9) + step(300, 200, 4)) == [
        100,
        200,
    ]


def test_missing_values_and_labels():
    x = pd.Series(noise(5, 100) + step(100, 60, 8), range(1900, 2000))
    x.iloc[[0, 7, 58, 59, 99]] = np.nan
    found = segment(x)
    (change,) = found.changes
    assert (change.index, change.label, change.interval) == (60, 1960, (58, 60))
    levels = [x.iloc[:60].mean(), x.iloc[60:].mean()]
    np.testing.assert_allclose([change.before, change.after], levels)
    np.testing.assert_allclose(found.fitted, np.repeat(levels, [60, 40]))
    missing, gap = found.notes
    assert missing == "5 missing values were left out."
    assert gap.startswith("Nothing was observed between 1957 and 1960.")


def test_spikes_are_outliers():
    x = noise(9, 20_000) + step(20_000, 12_000, 2) - step(20_000, 15_000, 2)
    spikes = np.sort(np.random.default_rng(0).choice(2000, 40, replace=False)) * 10
    x[spikes] += 25
    found = segment(x)
    np.testing.assert_allclose(found.indices, [12_000, 15_000], atol=3)
    assert found.outliers.tolist() == spikes.tolist()
    assert "Outlier" in plot(found).get_legend_handles_labels()[1]


def test_a_small_shift_in_a_long_series():
    assert len(indices(noise(11, 100_000) + step(100_000, 50_000, 0.063))) == 1


def test_a_slow_commit_is_a_change_once_it_lasts():
    for seed in range(20):
        assert 85 in indices(noise(seed, 90) + step(90, 85, 9))
    assert "may be the start of a change" in str(
        segment(noise(0, 90) + step(90, 88, 9))
    )


@pytest.mark.parametrize("n", [200, 30_000])
@pytest.mark.parametrize("noise_model", ["ar1", "iid"])
def test_a_trend_drifts_and_keeps_its_sharp_jump(n, noise_model):
    x = 10 / n * np.arange(n) + noise(10, n)
    found = segment(x, noise=noise_model)
    assert found.drifts and not found.changes and "line fits it better" in str(found)
    found = segment(x + step(n, n // 2, 8), noise=noise_model)
    assert found.drifts and found.indices.tolist() == [n // 2]
    assert found.changes[0].after - found.changes[0].before == pytest.approx(8, abs=1)
    assert "drifts, with 1 sharp jump" in plot(found).get_title("left")


@pytest.mark.parametrize(
    "x", [np.arange(12), np.arange(200) ** 2, np.sin(np.arange(500) / 70)]
)
def test_a_smooth_curve_is_never_called_still(x):
    assert segment(x).drifts


@pytest.mark.parametrize("count", [0, 1, 2, 7, 19])
@pytest.mark.parametrize("x", [noise(0, 60), np.ones(60), np.arange(60)])
def test_n_changes_is_obeyed(count, x):
    found = segment(x, n_changes=count).indices
    assert found.size == count and np.diff([0, *found, 60]).min() >= 3


@pytest.mark.parametrize("min_size", [1, 2, 3, 10])
def test_any_short_series_gives_a_sound_result(min_size):
    rng = np.random.default_rng(min_size)
    for n in [*range(3, 30), 100]:
        for x in (
            rng.standard_cauchy(n),
            rng.integers(2, size=n),
            rng.normal(size=n).cumsum(),
        ):
            found = segment(x, min_size=min_size)
            assert np.isfinite(found.fitted).all() and str(found)
            assert (
                not found.changes or np.diff([0, *found.indices, n]).min() >= min_size
            )
            assert all(c.interval[0] <= c.index <= c.interval[1] for c in found.changes)


def test_a_given_sigma_is_believed():
    rows = noise(0, (20, 100)) + step(100, 50, 6)
    assert sum(indices(x, sigma=1) == [50] for x in rows) >= 18
    assert all(indices(x, sigma=30) == [] for x in rows)


def test_too_many_changes_are_refused():
    with pytest.raises(ValueError, match="no room for n_changes=4"):
        segment(noise(0, 12), n_changes=4)


@pytest.mark.parametrize("wet", [0.15, 0.3, 0.4])
def test_rainfall_with_many_dry_days_seldom_moves(wet):
    rng = np.random.default_rng(4)
    found = [
        segment(x)
        for x in rng.exponential(5, (60, 365)) * (rng.random((60, 365)) < wet)
    ]
    assert sum(bool(one.changes or one.drifts) for one in found) <= 6


@pytest.mark.parametrize(
    ("how", "note"),
    [
        ({"n_changes": 0}, "set by n_changes"),
        ({"min_size": 20}, "min_size=20"),
        ({"sigma": 0.3}, "as large as sigma"),
    ],
)
def test_a_limit_that_shapes_the_answer_is_named(how, note):
    found = segment(noise(1, 100) + step(100, 90, 20), **how)
    assert note in str(found) and not found.drifts and "No change" not in str(found)
