"""`segment` beside its peers over several seeds, and the cost of `shift_test`.

BENCH_SERIES may name a folder of CSV files, with the columns time and value, for the
race with Rbeast. Without it, that race is on the package's data sets.
"""

import itertools
import json
import os
import subprocess
import sys
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyhomogeneity
import Rbeast
from races import MILLION, many_shifted, race, seconds, shifted
from skchange.detectors import FPOP

from changepoint import datasets, read_series, segment, shift_test

SEEDS = range(5)


def fpop(x):
    return FPOP().fit_predict(x[:, None])


def fpop_each(X):
    return [fpop(x) for x in X]


def long_series(seed, changes, n=MILLION):
    x = shifted(n, changes, seed=seed)
    truth = -(-np.arange(1, changes + 1) * n // (changes + 1))
    for found in (segment(x).indices, fpop(x)):
        near = np.searchsorted(found, truth + 21) > np.searchsorted(found, truth - 20)
        assert near.mean() > 0.99 and len(found) <= 1.01 * changes + 2
    return race(partial(segment, x), partial(fpop, x), 3)


def many_series(seed, count=1000):
    X = many_shifted(count, seed=seed)
    for found in ([each.indices for each in segment(X, axis=1)], fpop_each(X)):
        moved = np.array([len(indices) > 0 for indices in found])
        assert moved[::10].all() and moved.mean() < 0.2
    return race(partial(segment, X, axis=1), partial(fpop_each, X), 1)


def command(seed, count=4000):
    """Time all of the command, from starting Python to its last line of output."""
    X = many_shifted(count, 20, size=8, seed=seed).round(4)
    names = [f"s{j}" for j in range(count)]
    rows = pd.MultiIndex.from_product([names, range(20)], names=["name", "time"])
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame({"value": X.ravel()}, rows).to_csv(path := Path(folder) / "x.csv")
        words = [sys.executable, "-m", "changepoint", path, "--by", "name"]
        if seed == SEEDS[0]:
            check_command(words, X)
        return race(partial(subprocess.check_output, words), partial(fpop_each, X), 1)


def check_command(words, X):
    report = json.loads(subprocess.check_output([*words, "--json"]))
    for found in ([each["changes"] for each in report["series"]], fpop_each(X)):
        moved = np.array([len(changes) > 0 for changes in found])
        assert moved[::10].mean() > 0.9 and moved.mean() < 0.3


def real_series():
    folder = os.environ.get("BENCH_SERIES")
    if not folder:
        return [getattr(datasets, name)() for name in datasets.__all__]
    paths = sorted(Path(folder).glob("*.csv"))
    if not paths:
        raise SystemExit(f"BENCH_SERIES names {folder}, which holds no CSV file.")
    return [read_series(path, column="value", time="time") for path in paths]


def beside_rbeast(several):
    """Time each series. Rbeast takes the seeds in turn, and is spared a season."""
    segment(several[0])  # so that imports are not counted
    for series, seed in zip(several, itertools.cycle(SEEDS)):
        options = {"season": "none", "mcmc_seed": seed + 1, "quiet": True}

        def theirs(values=series.values, options=options):
            assert np.isfinite(Rbeast.beast(values.copy(), **options).trend.Y).any()

        yield race(partial(segment, series), theirs, 1)


def row(work, peer, times):
    ours, theirs = np.transpose(list(times))
    ratios = ours / theirs
    medians = (f"{1000 * np.median(each):,.0f} ms" for each in (ours, theirs))
    return work, peer, *medians, f"{np.median(ratios):.3g}", f"{ratios.max():.3g}"


def one_test():
    x = shifted(100, 1, size=0.6)
    theirs = min(seconds(partial(pyhomogeneity.snht_test, x)) for _ in range(3))
    dated = pd.Series(x, pd.date_range("2020-01-01", periods=100, freq="MS"))
    for name, data in (("values", x), ("dated values", dated)):
        ours = min(seconds(partial(shift_test, data), 100) for _ in range(20))
        times = f"{1000 * ours:.2f} ms", f"{1000 * theirs:,.0f} ms"
        ratio = f"1/{theirs / ours:,.0f}"
        yield f"`shift_test`, 100 {name}", "pyhomogeneity", *times, ratio, ""


def memory(n=200_000):
    """The median and the worst are over the periods 12, 24, 168 and 365.25."""
    x = shifted(n, 0)
    for options in ({}, {"noise": "ar1"}, {"noise": "ar1", "trend": True}):
        shift_test(x[:1000], period=24, **options)  # so that imports are not counted
        peaks = []
        for period in (12, 24, 168, 365.25):
            tracemalloc.start()
            shift_test(x, period=period, **options)
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
        call = "".join(f", {name}={value!r}" for name, value in options.items())
        sizes = (f"{size / 1e6:.1f} MB" for size in (np.median(peaks), x.nbytes))
        ratios = (f"{peak / x.nbytes:.1f}" for peak in (np.median(peaks), max(peaks)))
        work = f"Memory of `shift_test(x, period=...{call})`, n = {n:,}"
        yield work, "its input", *sizes, *ratios


def table():
    yield "Work", "Beside", "Ours", "Theirs", "Ours over theirs: median", "Worst"
    for changes in (10, 10_000):
        work = f"`segment`, a million points, {changes:,} changes"
        yield row(work, "skchange FPOP", (long_series(s, changes) for s in SEEDS))
    work = "`segment`, 1,000 series of 200"
    yield row(work, "a loop of FPOP", map(many_series, SEEDS))
    work = "`changepoint --by`, 4,000 series of 20"
    yield row(work, "a loop of FPOP on the arrays", map(command, SEEDS))
    several = real_series()
    work = f"`segment`, each of {len(several)} real series"
    yield row(work, "Rbeast", beside_rbeast(several))
    yield from one_test()
    yield from memory()
