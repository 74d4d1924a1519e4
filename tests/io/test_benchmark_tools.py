"""The output of benchmark tools, in small files of the forms that they write."""

import gzip
import io
import json
import sys
from math import nan

import numpy as np
import pytest

from changepoint import read_many, read_series
from changepoint.io.options import ReadOptions
from changepoint.io.read import Reading, read_any, read_each
from changepoint.series import time_name

A, B, C = (digit * 40 for digit in "cab")


@pytest.fixture
def folder(tmp_path):
    def write(files):
        for name, content in files.items():
            path = tmp_path / name
            path.parent.mkdir(parents=True, exist_ok=True)
            text = (
                content if isinstance(content, str) else json.dumps(content, indent=1)
            )
            path.write_text(text, encoding="utf-8")
        return tmp_path

    return write


def each(paths, **options):
    return read_each(paths, ReadOptions(**options))


def check(found, expected):
    assert list(found) == list(expected)
    for name, values in expected.items():
        np.testing.assert_allclose(found[name].series.values, values, rtol=1e-12)


def labels(reading):
    return reading.series.labels.tolist()


def hyperfine(median, **more):
    return {"results": [{"command": "x", "median": median, "min": 0.5, **more}]}


def pytest_run(day, median, commit="unversioned", cpu="Xeon", host="h"):
    return {
        "machine_info": {"node": host, "cpu": {"brand_raw": cpu}},
        "commit_info": {"id": commit},
        "datetime": f"2024-03-{day:02}T12:00:00.5",
        "benchmarks": [{"fullname": "t", "stats": {"median": median, "ops": 7}}],
    }


def test_pytest_benchmark(folder):
    path = folder(
        {
            "Linux-CPython-3.11-64bit/0001_x.json": pytest_run(3, 3, A),
            "Linux-CPython-3.11-64bit/0002_x.json": pytest_run(1, 1),
            "Linux-CPython-3.11-64bit/0003_x.json": pytest_run(2, 2, A),
            "Linux-PyPy-3.9-64bit/0001_y.json": pytest_run(1, 9),
        }
    )
    found = each(path)
    name = "t, Linux-CPython-3.11-64bit"
    check(found, {name: [1, 2, 3], "t, Linux-PyPy-3.9-64bit": [9]})
    assert labels(found[name]) == ["0002", "ccccccc", "ccccccc"]
    assert found[name][2:] == ("s", "up", None)
    assert time_name(found[name].series) == "Run"
    assert each(path, column="ops")[name].worse == "down"


@pytest.mark.parametrize(
    ("cpus", "hosts", "runners"),
    [
        ("aabb", "wxyz", ("a", "a", "b", "b")),
        ("aaaa", "wxyz", None),
        ("abcd", "wxyz", None),
        ("aaaa", "xyxy", ("x, a", "y, a", "x, a", "y, a")),
    ],
)
def test_runners(folder, cpus, hosts, runners):
    runs = {f"{i}.json": pytest_run(i + 1, 1, A, cpus[i], hosts[i]) for i in range(4)}
    assert each(folder(runs))["t"].runners == runners


def asv_run(date, commit, results, machine="m"):
    return {
        "commit_hash": commit,
        "date": date,
        "env_name": "py",
        "params": {"machine": machine},
        "result_columns": ["result", "params", "version"],
        "results": results,
    }


def test_asv_old_and_new(folder):
    sizes = [["1", "2"], ["'a'"]]
    old = asv_run(1, A, {"time_a": {"result": [1, 2], "params": sizes}, "track_b": 5})
    del old["result_columns"]
    path = folder(
        {
            "benchmarks.json": {"track_b": {"unit": "rows/s"}, "version": 2},
            "m/machine.json": {"machine": "m"},
            "m/c-py.json": old,
            "m/a-py.json": asv_run(2, B, {"time_a": [None, sizes], "track_b": []}),
            "m/b-py.json": asv_run(3, C, {"time_a": [[3, nan], sizes]}),
        }
    )
    found = each(path)
    first, second = "time_a(1, 'a')", "time_a(2, 'a')"
    check(found, {first: [1, nan, 3], second: [2, nan, nan], "track_b": [5, nan]})
    assert found[first][2:4] == ("s", "up")
    assert found["track_b"][2:4] == ("rows/s", "down")


def test_asv_machines_and_versions(folder):
    files = {
        f"{machine}/{at}-py.json": asv_run(at, A, {"time_a": [[at], [], v]}, machine)
        for machine in "mn"
        for at, v in enumerate(["v1", "v2", "v2", "v1"])
    }
    found = each(folder(files | {"benchmarks.json": {"time_a": {"version": "v2"}}}))
    check(found, {"time_a, m": [1, 2], "time_a, n": [1, 2]})
    assert found["time_a, m"].series.notes[0].code == "other-version"


def test_google_benchmark_old_and_new(folder):
    def row(name, time, unit="ns", **more):
        return {"name": name, "real_time": time, "time_unit": unit, **more}

    def run(date, *rows):
        return {"context": {"date": date, "num_cpus": 2}, "benchmarks": rows}

    repeats = [row("f", time) for time in (1000, 2000, 9000)]
    new = {"run_name": "f", "run_type": "aggregate"}
    files = {
        "c.json": run("2015/03/17-18:40:25", *repeats, row("f_stddev", 4)),
        "b.json": run("2017-06-03 16:27:30", row("f", 0, error_occurred=True)),
        f"{B}.json": run(
            "2024-03-01T10:00:00+01:00",
            row("f_mean", 4, "us", aggregate_name="mean", **new),
            row("f_median", 3, "us", aggregate_name="median", **new),
            row("f_cv", nan, "us", aggregate_name="cv", **new),
        ),
    }
    files = {
        k: json.dumps(v, indent=1).replace("NaN", "-nan") for k, v in files.items()
    }
    found = each(folder(files))
    check(found, {"f": [2, nan, 3]})
    assert (found["f"].unit, labels(found["f"])) == ("us", ["c", "b", "aaaaaaa"])


def test_hyperfine(folder):
    files = {
        "b-10.json": hyperfine(3, exit_codes=[0, None]),
        "b-2.json": hyperfine(2, exit_codes=[0]),
        "b-1.json": {"results": [{"command": "x", "mean": 4, "times": [0, 1, 11]}]},
    }
    path = folder(files)
    check(each(path), {"x": [1, 2, nan]})
    check(each(sorted(path.iterdir())), {"x": [1, 2, nan]})
    assert read_series(path / "b-2.json", "min").values.tolist() == [0.5]


def test_jmh(folder):
    def row(mode, unit, median):
        metric = {"score": 0, "scoreUnit": unit, "scorePercentiles": {"50.0": median}}
        return dict(benchmark="f", mode=mode, params={"n": "1"}, primaryMetric=metric)

    files = {
        "1.json": [row("thrpt", "ops/ms", 2), row("avgt", "ms/op", "NaN")],
        "2.json": [row("thrpt", "ops/s", 3000), row("avgt", "us/op", 5)],
    }
    found = each(folder(files))
    check(found, {"f(n=1), thrpt": [2000, 3000], "f(n=1), avgt": [nan, 5]})
    assert [reading.worse for reading in found.values()] == ["down", "up"]


def go(package, *lines, verdict="PASS\nok  "):
    body = "".join(f"{line}\n" for line in lines)
    return f"goos: linux\npkg: {package}\n{body}{verdict}\t{package}\t0.1s\n"


def test_go(folder):
    text = (
        go("p", *(f"BenchmarkA-2 \t 9\t {t} ns/op\t 8 MB/s" for t in (1, 2, 9)))
        + go("q", "BenchmarkA-2 \tnoise: 1", "  9\t 7 ns/op")
        + go(
            "p",
            "BenchmarkA-4 \t 9\t 3 ns/op",
            "--- FAIL: BenchmarkB/x",
            "--- FAIL: BenchmarkB",
            verdict="FAIL\nFAIL",
        )
        + "FAIL\tq [build failed]\n"
    )
    path = folder({"log.txt": text}) / "log.txt"
    found = each(path)
    check(
        found,
        {"BenchmarkA, p": [2, 3], "BenchmarkA, q": [7, nan], "BenchmarkB/x": [nan]},
    )
    assert labels(found["BenchmarkA, q"]) == ["1", "2"]
    assert each(path, column="MB/s")["BenchmarkA"][2:4] == ("MB/s", "down")


def test_go_keeps_suffixes_that_differ(folder):
    text = f"commit: {A}\n" + go("p", "BenchmarkA 9 4 ns/op", "BenchmarkA-2 9 2 ns/op")
    found = each(folder({"1.txt": text}))
    check(found, {"BenchmarkA": [4], "BenchmarkA-2": [2]})
    assert labels(found["BenchmarkA"]) == ["ccccccc"]


@pytest.mark.parametrize("kept", [0, 12, 30, 40])
def test_go_file_cut_short(folder, kept):
    text = go("p", "BenchmarkA-2 \t9\t4 ns/op")
    path = folder({"1.txt": text, "2.txt": text[:kept], "notes.txt": "Hello"})
    found = each(path)
    assert isinstance(found.pop(str(path / "2.txt")), ValueError)
    check(found, {"BenchmarkA": [4]})


def action(**suites):
    def entry(at, tool, *benches):
        keys = ("name", "value", "unit")
        rows = [dict(zip(keys, bench, strict=True)) for bench in benches]
        return {"commit": {"id": A}, "date": at, "tool": tool, "benches": rows}

    entries = {
        suite: [entry(at, *run) for at, run in enumerate(runs)]
        for suite, runs in suites.items()
    }
    return "window.BENCHMARK_DATA = " + json.dumps({"entries": entries})


def test_benchmark_action(folder):
    text = action(
        one=[("pytest", ("f", 1, "iter/sec")), ("pytest", ("g", "2", "iter/sec"))],
        two=[("go", ("f", 3, "ns/op\t 1 B/op")), ("go", ("f", 4, "ns/op\t 2 B/op"))],
        three=[("jmh", ("h", 5, "ops/s"), ("h", 6, "s/op"))],
    )
    found = each(folder({"data.js": text + ";", "index.html": "", "chart.js": "f()"}))
    expected = {"f, one": [1], "g": [2], "f, two": [3, 4], "h, op/s": [5], "h, s": [6]}
    check(found, expected)
    assert [r.worse for r in found.values()] == ["down", "down", "up", "down", "up"]
    with pytest.raises(ValueError, match="damaged"):
        each(folder({"data.js": text + "; alert(1)"}) / "data.js")


def test_histories_side_by_side_stay_apart(folder):
    text = action(suite=[("cargo", ("f", value, "ns/iter")) for value in (1, 2)])
    found = each(folder({"linux/data.js": text, "mac/data.js": text}))
    check(found, {"f, linux": [1, 2], "f, mac": [1, 2]})


def test_prometheus(folder):
    def answer(*values):
        result = [{"metric": {"job": "a", "__name__": "up"}, "values": values}]
        return {"data": {"resultType": "matrix", "result": result}}

    files = {
        "b.json": answer([0, "1"], [60, "2"]),
        "a.json": answer([60, "2"], [120, "+Inf"]),
        "c.json": {"status": "error", "errorType": "timeout", "error": "too slow"},
    }
    path = folder(files)
    found = each(path)
    assert "too slow" in str(found.pop(str(path / "c.json")))
    check(found, {'up{job="a"}': [1, 2, nan]})
    (reading,) = found.values()
    assert str(reading.series.labels[1]) == "1970-01-01T00:01:00"
    assert (reading.worse, reading.series.notes[0].code) == (None, "infinite-values")


@pytest.mark.parametrize("pattern", ["{os}/run-{n}.json", "run-{n}/{os}.json"])
def test_folders_of_builds_and_of_platforms(folder, pattern):
    files = {
        pattern.format(os=os, n=n): hyperfine(n)
        for os in ("bsd", "linux", "mac")
        for n in (2, 10)
    }
    found = each(folder(files))
    check(found, {f"x, {os}": [2, 10] for os in ("bsd", "linux", "mac")})
    assert labels(found["x, mac"]) == ["run-2", "run-10"]


@pytest.mark.parametrize(
    "names", [("f00d123", "1234567"), ("r-31-01-2024", "r-01-02-2024")]
)
def test_names_that_give_no_order(folder, names):
    path = folder({f"{name}.json": hyperfine(at) for at, name in enumerate(names)})
    for paths in path, sorted(path.iterdir()):
        with pytest.raises(ValueError, match="do not give their order"):
            each(paths)
    check(each([path / f"{name}.json" for name in names]), {"x": [0, 1]})


def test_an_assumed_order_is_noted(folder):
    path = folder({"old.json": hyperfine(1), "new.json": hyperfine(2)})
    assert read_many(path)["x"].notes[0].code == "file-order"


@pytest.mark.parametrize(
    "content",
    ["", "[]", '{"results": [{"comm', {"message": "Not Found"}, hyperfine("fast")],
)
def test_a_broken_file_is_named(folder, content):
    others = {"README.md": "BenchmarkA 1 2 ns/op", "meta.json": {"a": 1}, "1.csv": "1"}
    path = folder({"1.json": hyperfine(1), "2.json": content, **others})
    found = each(path)
    assert isinstance(found.pop(str(path / "2.json")), ValueError)
    check(found, {"x": [1]})
    with pytest.raises(ValueError, match=r"The file '.*2\.json' cannot be read"):
        read_many(path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "command"}, "Leave out --by"),
        ({"time": []}, "Leave out --time"),
        ({"where": {"a": 1}}, "Leave out --where"),
        ({"column": "speed"}, "no 'speed'.*median"),
    ],
)
def test_options_that_cannot_apply(folder, options, message):
    with pytest.raises(ValueError, match=message):
        read_many(folder({"1.json": hyperfine(1)}), **options)


def test_tables_are_read_one_at_a_time(folder):
    table = "status\tx\nFAIL\t1\nFAIL\t2\nPASS\t4\n"
    path = folder({"a.tsv": table, "b.tsv": table})
    assert isinstance(read_any(path / "a.tsv", ReadOptions()), Reading)
    with pytest.raises(ValueError, match="one at a time"):
        read_many(path)


def test_joined_and_packed_on_standard_input(monkeypatch):
    text = json.dumps(hyperfine(1)) + json.dumps(hyperfine(2))
    packed = io.BytesIO(gzip.compress(text.encode("utf-16")))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(packed))
    check(read_any("-", ReadOptions()), {"x": [1, 2]})


def test_more_platforms_than_builds(folder):
    platforms = [f"Linux-CPython-3.{minor}-64bit" for minor in (11, 12, 13)]
    files = {f"{p}/000{n}_x.json": pytest_run(n, n) for p in platforms for n in (1, 2)}
    check(each(folder(files)), {f"t, {platform}": [1, 2] for platform in platforms})


def test_a_build_named_without_digits(folder):
    names = ("run-1", "run-2", "tip")
    files = {f"{os}/{n}.json": hyperfine(1) for os in ("jdk8", "jdk9") for n in names}
    check(each(folder(files)), {"x, jdk8": [1, 1, 1], "x, jdk9": [1, 1, 1]})
