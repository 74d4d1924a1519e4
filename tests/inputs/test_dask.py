"""Dask input gives NumPy's answers, and its data stay with the workers."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from support import noise

from changepoint import AssumptionWarning, current_mean, segment, shift_test
from changepoint.inputs import batch, chunks

xr = pytest.importorskip("xarray")
da = pytest.importorskip("dask.array")
distributed = pytest.importorskip("distributed")

N = 48
DAYS = pd.date_range("2020-01-01", periods=N)
MODEL = {"change_rate": 0.05, "jump": 2, "sigma": 1}
CHUNKS = (3, 20, 2)


def field():
    """Time is the middle axis. One chunk is empty, and another has gaps."""
    values = noise(0, (5, N, 4))
    values[:2, 30:] += 3
    values[3:, :, 2:] = values[1, 5:9, 1] = values[0, 2:, 3] = np.nan
    return values


def labelled(values, times=DAYS):
    coords = {"site": list("abcde"), "time": times, "depth": [1, 2, 5, 10]}
    return xr.DataArray(values, coords, name="heat")


def assert_same_test(found, expected):
    for name in ("statistic", "pvalue", "shift"):
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), 1e-8)
    for name in ("index", "label", "n"):
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name))
    if expected.shift_interval is not None:
        np.testing.assert_allclose(found.shift_interval, expected.shift_interval, 1e-8)
    assert str(found) == str(expected)


def assert_same_segments(found, expected):
    assert np.shape(found) == np.shape(expected)
    for one, other in zip(np.ravel(found), np.ravel(expected), strict=True):
        assert str(one) == str(other) and one.changes == other.changes
        np.testing.assert_array_equal(one.fitted, other.fitted)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"noise": "ar1", "period": 4, "trend": True},
        {"nan_policy": "propagate", "mean": 0},
        {"label": "2020-01-31"},
        {"method": "gardner", "prior": da.arange(N + 1, chunks=9)},
        {"covariates": da.from_array(noise(1, (N, 2)), 9)},
    ],
)
def test_shift_test_gives_the_answers_in_memory(options):
    x = labelled(field())
    found = shift_test(
        x.chunk(dict(zip(x.dims, CHUNKS, strict=True))), axis="time", **options
    )
    assert_same_test(found, shift_test(x, axis="time", **options))


def test_a_generator_gives_every_chunk_one_seed():
    x = noise(0, (30, 4))
    found, expected = (
        shift_test(each, "pettitt", rng=np.random.default_rng(1))
        for each in (da.from_array(x, (30, 1)), x)
    )
    assert found.pvalue_method == "permutation"
    assert_same_test(found, expected)


def test_covariates_of_repeats_are_pooled_over_all_the_chunks():
    x = labelled(field(), DAYS[::2].repeat(2))
    x[:3, 11] = np.nan
    options = {"axis": "time", "covariates": noise(1, N)}
    assert_same_test(
        shift_test(x.chunk(site=3, depth=2), **options), shift_test(x, **options)
    )


@pytest.mark.parametrize("gaps", [False, True])
def test_diagnostics_do_not_depend_on_the_chunks(monkeypatch, gaps):
    monkeypatch.setattr(batch, "BLOCK_SIZE", 400)
    x = noise(0, (2, 6, 100))
    x[0, 0] = np.nan
    x[1, 1:3] = x[1, 1:3].cumsum(axis=1)  # in the first block that can be tested
    x[0, :, 3:] = x[1, 0] = np.nan
    x[0, :, 1] = np.nan
    if gaps:
        x[1, :, 7] = x[1, 1:3, 8] = np.nan
    else:
        x[1, 1] = noise(1, 100).cumsum()
    expected = shift_test(x, axis=2)
    assert "autocorrelation" in [note.code for note in expected.notes]
    for sizes in [(1, 1, 100), (2, 2, 30), (2, 6, 100)]:
        assert_same_test(shift_test(da.from_array(x, sizes), axis=2), expected)


@pytest.mark.parametrize("kind", ["number", "shared", "own", "lazy", "shuffled"])
def test_exposures_follow_their_series(kind):
    rng = np.random.default_rng(0)
    hours = labelled(rng.integers(1, 3, (5, N, 4)).astype(float))[:2, :16, :3]
    x = hours.copy(data=rng.poisson(3 * hours))
    hours[0, 3, 0] = hours[1, 4, 2] = np.nan
    exposure = {
        "number": 2,
        "shared": hours[0, ::-1, 0].chunk(5),
        "own": hours.values,
        "lazy": hours.chunk(time=7),
        "shuffled": hours[::-1].T.chunk(depth=1),
    }[kind]
    options = {"axis": "time", "family": "poisson", "exposure": exposure}
    lazy = x.chunk(site=1, depth=2)
    assert_same_test(shift_test(lazy, **options), shift_test(x, **options))
    assert_same_segments(segment(lazy, **options), segment(x, **options))


def test_current_mean_and_segment_give_the_answers_in_memory():
    x = labelled(field())
    lazy = x.chunk(site=3, time=20, depth=2).to_dataset()
    for model in (MODEL, {}):
        found = current_mean(lazy, axis="time", **model)
        np.testing.assert_allclose(found, current_mean(x, axis="time", **model), 1e-8)
    options = {"axis": "time", "covariates": da.from_array(noise(1, N), 9)}
    found = segment(lazy.heat[:3, :, :2], **options)
    assert_same_segments(found, segment(x[:3, :, :2], **options))


def test_a_warning_is_given_once():
    lazy = labelled(field(), DAYS[::-1]).chunk(site=1)
    with pytest.warns(AssumptionWarning, match="time order") as caught:
        current_mean(lazy, axis="time", **MODEL)
    assert len(caught) == 1


def test_unknown_sizes_masks_and_wide_integers():
    x = np.ma.masked_less(2**60 + (100 * noise(0, (N, 9))).astype(int), 2**60 - 150)
    assert_same_test(
        shift_test(da.from_array(x, (10, 2), asarray=False)), shift_test(x)
    )
    x = noise(0, (N, 9))
    kept = np.arange(9) > 3
    lazy = da.from_array(x, (10, 2))[:, da.from_array(kept, 2)]
    assert_same_test(shift_test(lazy), shift_test(x[:, kept]))
    assert np.isnan(lazy.shape[1])


@pytest.mark.parametrize("function", [shift_test, current_mean, segment])
@pytest.mark.parametrize("depths", [0, slice(None)])
def test_an_error_names_the_series_in_the_whole_batch(function, depths):
    x = labelled(noise(0, (5, N, 4)))[..., depths]
    x[4, 25] = np.inf
    messages = []
    for each in (x, x.chunk(site=2, time=20)):
        with pytest.raises(ValueError, match="infinite") as caught:
            function(each, axis="time")
        messages.append(str(caught.value))
    assert messages[0] == messages[1]


def test_a_wrong_axis_is_refused_before_anything_is_computed():
    lazy = da.zeros((N, 4)).map_blocks(lambda _: 1 / 0, meta=np.empty((0, 0)))
    with pytest.raises(ValueError, match="no axis 2"):
        shift_test(lazy, axis=2)
    with pytest.raises(ValueError, match="one series"):
        segment(lazy)


def test_chunks_along_time_are_joined_into_bounded_ones(monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_SIZE", 3 * N)
    lazy = chunks.Chunks(da.from_array(field(), (5, 10, 4)), 1, 3)
    shapes = [shape for _, shape in lazy.map(lambda part, _: part.rows.shape)]
    assert set(shapes) == {(3, N), (1, N)}


def test_a_segmentation_is_a_few_times_its_series():
    x = noise(0, (2000, 8))
    # Its values and its mean, and three arrays from which the intervals are found.
    assert len(pickle.dumps(segment(da.from_array(x, 1000), axis=0))) < 5.5 * x.nbytes


def test_a_cluster_works_on_more_data_than_the_client_holds():
    lazy = da.random.default_rng(0).normal(size=(2000, 8000), chunks=(1000, 2000))
    few = lazy[:, :3].compute()
    cluster = distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with cluster, distributed.Client(cluster):
        segments = segment(lazy[:, :3], axis=0)
        tracemalloc.start()
        try:
            found = shift_test(lazy)
            means = current_mean(lazy, "barnard", **MODEL)
            peak = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
    assert peak < lazy.nbytes / 10
    assert found.pvalue.shape == means.shape == (8000,)
    assert abs(np.mean(found.pvalue < 0.05) - 0.05) < 0.01
    np.testing.assert_allclose(found.pvalue[:3], shift_test(few).pvalue, 1e-8)
    np.testing.assert_allclose(means[:3], current_mean(few, "barnard", **MODEL), 1e-8)
    assert_same_segments(segments, segment(few, axis=0))
