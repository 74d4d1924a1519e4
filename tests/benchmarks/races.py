"""Time ours beside a peer, in turns, after checking that both are right."""

import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyhomogeneity
import tracking_races
from river.drift import PageHinkley
from skchange.detectors import FPOP

from changepoint import Cusum, read_many, read_series, segment, shift_test

MILLION = 10**6


def seconds(work, loops=1, clock=time.perf_counter):
    start = clock()
    for _ in range(loops):
        work()
    return (clock() - start) / loops


def race(ours, theirs, rounds=5, loops=1, clock=time.perf_counter):
    pairs = [
        (seconds(ours, loops, clock), seconds(theirs, 1, clock)) for _ in range(rounds)
    ]
    return np.min(pairs, axis=0)


def in_new_process(setup, work, rounds=5):
    clock = "from time import perf_counter as now"
    program = f"{clock}; {setup or 'pass'}; t = now(); {work}; print(now() - t)"
    command = [sys.executable, "-c", program]
    return min(float(subprocess.check_output(command)) for _ in range(rounds))


def shifted(n, changes, size=2, seed=0):
    levels = size * (np.arange(n) * (changes + 1) // n % 2)
    return np.random.default_rng(seed).standard_normal(n) + levels


def one_test(n):
    x = shifted(n, 1, size=6 / n**0.5)
    ours, theirs = shift_test(x, "snht"), pyhomogeneity.snht_test(x)
    assert ours.index == theirs.cp and abs(ours.pvalue - theirs.p) < 0.015
    later, peer = race(
        lambda: shift_test(x), lambda: pyhomogeneity.snht_test(x), 3, 500
    )
    setup = f"from changepoint import shift_test; x = {x.tolist()}"
    first = in_new_process(setup, "shift_test(x)")
    yield f"`shift_test`, n = {n:,}, first call", "pyhomogeneity", first, peer
    yield f"`shift_test`, n = {n:,}, later calls", "pyhomogeneity", later, peer


def batches():
    for axis in (1, 0):
        X = shifted(10**7, 0).reshape([(100, -1), (-1, 100)][axis])
        assert abs(np.mean(shift_test(X, axis=axis).pvalue < 0.05) - 0.05) < 0.003
        times = race(
            lambda X=X, a=axis: shift_test(X, axis=a), lambda X=X, a=axis: X.cumsum(a)
        )
        yield f"100,000 series of 100, `axis={axis}`", "`np.cumsum`", *times


def many_shifted(count=1000, n=200, size=2, seed=0):
    X = np.random.default_rng(seed).standard_normal((count, n))
    X[::10, n // 2 :] += size
    return X


def short_segments():
    X = many_shifted()

    def ours():
        return [segment(x).indices for x in X]

    def theirs():
        return [FPOP().fit_predict(x[:, None]) for x in X]

    for work in ours, theirs:
        moved = np.array([len(indices) > 0 for indices in work()])
        assert moved[::10].all() and moved.mean() < 0.16
    times = race(ours, theirs, 3) / len(X)
    yield "`segment`, one series of 200", "skchange FPOP", *times


def monitors():
    x = np.append(shifted(MILLION, 0), 3 + shifted(100, 0))
    values, monitor = x.tolist(), Cusum(mean=0, shift=1, sigma=1, arl=10_000)
    peer = PageHinkley()

    def feed(update, values=values):
        for value in values:
            update(value)

    assert any(alarm.index >= MILLION for alarm in monitor.run(x).alarms)
    feed(peer.update, values[-600:-100])
    assert any(peer.update(value) or peer.drift_detected for value in values[-100:])
    update, theirs = race(lambda: feed(monitor.update), lambda: feed(peer.update), 3)
    run = min(seconds(lambda: monitor.run(x)) for _ in range(5))
    yield "`Cusum.update`, a million times", "river PageHinkley", update, theirs
    yield "`Cusum.run`, a million points", "river PageHinkley", run, theirs


def write_dated(path, n):
    times = pd.date_range("2020-01-01", periods=n, freq="min", name="time")
    pd.Series(shifted(n, 1).round(4), times, name="value").to_csv(path)


def reading():
    with tempfile.TemporaryDirectory() as folder:
        write_dated(path := Path(folder) / "data.csv", MILLION)
        ours, theirs = read_series(path), pd.read_csv(path, parse_dates=["time"])
        assert np.allclose(ours.values, theirs["value"]) and all(
            ours.labels == theirs["time"]
        )
        times = race(
            lambda: read_series(path), lambda: pd.read_csv(path, parse_dates=["time"])
        )
    yield "`read_series`, a million dated rows", "pandas", *times


def tables():
    values = shifted(MILLION, 0).round(4)
    days = pd.date_range("2020-01-01", periods=1000, name="date")
    rows = pd.MultiIndex.from_product([days, [f"site{j}" for j in range(1000)]])
    long = pd.DataFrame({"value": values}, rows.set_names(["date", "site"]))
    wide = pd.DataFrame(values.reshape(200, -1), days[:200]).add_prefix("site")
    for frame, by, work in (
        (long, "site", "a million rows in 1,000 series"),
        (wide, None, "5,000 columns of 200 rows"),
    ):
        with tempfile.TemporaryDirectory() as folder:
            frame.to_csv(path := Path(folder) / "data.csv")
            ours = partial(read_many, path, by=by)
            theirs = partial(pd.read_csv, path, parse_dates=["date"])
            found = np.column_stack(list(ours().values()))
            assert np.array_equal(found.ravel(), values)
            assert np.allclose(theirs().select_dtypes(float).to_numpy().ravel(), values)
            times = race(ours, theirs, clock=time.process_time)
        yield f"`read_many`, {work}", "pandas", *times


def importing():
    lines = ("from changepoint import shift_test", "import ruptures")
    yield "import", "ruptures", *(in_new_process("", line) for line in lines)


def _speed(ratio):
    return (
        f"{ratio:,.{0 if ratio > 20 else 1}f}× faster"
        if ratio >= 1
        else f"{1 / ratio:.1f}× slower"
    )


def table():
    yield "Work", "Beside", "Ours (ms)", "Theirs (ms)", "Ratio"
    for results in (
        one_test(100),
        one_test(1000),
        batches(),
        short_segments(),
        monitors(),
        tracking_races.current_means(),
        tracking_races.tracking(),
        reading(),
        tables(),
        importing(),
    ):
        for work, peer, ours, theirs in results:
            times = (f"{1000 * t:,.{2 if t < 0.01 else 0}f}" for t in (ours, theirs))
            yield work, peer, *times, _speed(theirs / ours)
