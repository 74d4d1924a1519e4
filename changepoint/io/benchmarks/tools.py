"""The tools that are read: a function for each, and the table of them."""

import datetime
import functools
import itertools
import json
import math
import re
import statistics
from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from changepoint.io.benchmarks.go import go_test
from changepoint.io.benchmarks.runs import (
    CURRENT,
    Result,
    Run,
    Source,
    Worse,
    number,
    short_commit,
)
from changepoint.io.benchmarks.units import worse_by_unit
from changepoint.io.messages import quoted

TIMES = ("median", "mean", "min", "max")
PYTEST_COLUMNS = (*TIMES, "q1", "q3", "iqr", "stddev", "ops")
HYPERFINE_COLUMNS = (*TIMES, "stddev", "user", "system")
PLATFORM = re.compile(r"\w+-\w+-[\d.]+\w*-\d+bit")
AGGREGATE = re.compile(r"(.*)_(mean|median|stddev|cv|BigO|RMS)")
BIGGER_IS_BETTER = ("pytest", "benchmarkjs", "customBiggerIsBetter")


def _seconds(date: object) -> float | None:
    """Return a time in seconds since 1970, or None if it is not given year first."""
    try:
        time = datetime.datetime.fromisoformat(str(date).replace("/", "-"))
    except ValueError:
        return None
    return time.replace(tzinfo=time.tzinfo or datetime.UTC).timestamp()


def _settings(parameters: dict[str, Any] | None) -> str:
    return ", ".join(f"{k}={v}" for k, v in sorted((parameters or {}).items()))


def pytest_benchmark(document: Any, source: Source) -> list[Run]:
    """Read a run that was saved, or written by --benchmark-json."""
    column = source.column or "median"
    unit = "ops/s" if column == "ops" else "s"
    worse = worse_by_unit(unit)
    results = [
        Result(row["fullname"], number(row["stats"][column]), unit, worse)
        for row in document["benchmarks"]
        if not source.column or (column in PYTEST_COLUMNS and column in row["stats"])
    ]
    machine = document.get("machine_info") or {}
    cpu = machine.get("cpu") or {}
    commit = short_commit((document.get("commit_info") or {}).get("id"))
    counter = re.match(r"\d{4}(?=_)", source.path.name)
    folder = source.path.absolute().parent.name
    run = Run(
        results,
        commit or (counter[0] if counter else ""),
        _seconds(document.get("datetime")),
        (folder,) if PLATFORM.fullmatch(folder) else (),
        str(cpu.get("brand_raw") or cpu.get("brand") or ""),
        str(machine.get("node") or ""),
    )
    return [run]


@functools.lru_cache(maxsize=1)
def _asv_index(path: Path, changed: int) -> dict[str, Any]:
    return dict(json.loads(path.read_bytes()))


def _asv_benchmarks(result_file: Path) -> dict[str, Any]:
    """Return the units and versions that asv keeps above its machines' folders."""
    path = result_file.absolute().parent.parent / "benchmarks.json"
    try:
        return _asv_index(path, path.stat().st_mtime_ns)
    except (OSError, ValueError, TypeError):
        return {}


def _asv_results(name: str, row: dict[str, Any], about: dict[str, Any]) -> list[Result]:
    kind = re.search(r"(?:^|\.)(?:(time)|mem|peakmem)[^.]*$", name, re.IGNORECASE)
    unit = about.get("unit") or (("seconds" if kind[1] else "bytes") if kind else "")
    unit = {"seconds": "s", "unit": ""}.get(unit, unit)
    worse = "up" if kind else worse_by_unit(unit)
    version = row.get("version") or ""
    version = CURRENT if version == about.get("version") else version
    values = row.get("result")
    params = row.get("params", about.get("params") if values is None else None) or []
    cases = list(itertools.product(*params))
    if not isinstance(values, list):
        values = [values] * len(cases)
    names = [f"{name}({', '.join(map(str, case))})" if case else name for case in cases]
    return [
        Result(case, number(value), unit, worse, version=version)
        for case, value in zip(names, values, strict=True)
    ]


def asv(document: Any, source: Source) -> list[Run]:
    """Read the results of one commit, machine and environment."""
    benchmarks = _asv_benchmarks(source.path)
    results = []
    for name, row in document["results"].items():
        if "result_columns" in document:
            row = dict(zip(document["result_columns"], row, strict=False))
        else:  # before asv 0.5
            row = row if isinstance(row, dict) else {"result": row}
            row["version"] = document.get("benchmark_version", {}).get(name)
        results += _asv_results(name, row, benchmarks.get(name, {}))
    params = document.get("params", {})
    environment = document.get("env_name") or source.path.stem.partition("-")[2]
    run = Run(
        results,
        short_commit(document["commit_hash"]),
        document["date"] / 1000,
        (str(params.get("machine", "")), str(environment)),
        str(params.get("cpu") or ""),
    )
    return [run]


def google_benchmark(document: Any, source: Source) -> list[Run]:
    """Read a run: each benchmark's repeats, or else their median or mean."""
    column = source.column or "real_time"
    found: dict[str, dict[str, list[Result]]] = defaultdict(lambda: defaultdict(list))
    for row in document["benchmarks"]:
        name, kind = row.get("run_name", row["name"]), row.get("aggregate_name", "")
        if row.get("run_type") != "iteration" and not kind:  # before version 1.5
            aggregate = AGGREGATE.fullmatch(row["name"])
            name, kind = aggregate.groups() if aggregate else (name, "")
        unit = row.get("time_unit", "ns") if column.endswith("_time") else column
        if row.get("error_occurred") or row.get("skipped"):
            found[name]["failed"].append(Result(name, math.nan))
        elif kind in ("", "median", "mean") and not isinstance(
            row.get(column, ""), str
        ):
            value = number(row[column])
            found[name][kind].append(Result(name, value, unit, worse_by_unit(unit)))
    results = [
        result
        for rows in found.values()
        for result in rows["failed"] or rows[""] or rows["median"] or rows["mean"]
    ]
    context = document["context"]
    # No model is given, and the clock rate varies from run to run.
    sizes = "/".join(str(cache["size"]) for cache in context.get("caches", ()))
    cpu = f"{context.get('num_cpus', '?')} CPUs" + (
        f", caches {sizes}" if sizes else ""
    )
    commits = (short_commit(v) for key, v in context.items() if "commit" in key.lower())
    label = next(filter(None, commits), "")
    host = str(context.get("host_name") or "")
    return [Run(results, label, _seconds(context.get("date")), cpu=cpu, host=host)]


def hyperfine(document: Any, source: Source) -> list[Run]:
    """Read a run that was written by --export-json."""
    if source.column not in (None, *HYPERFINE_COLUMNS):
        return [Run([])]
    uses = Counter(row["command"] for row in document["results"])
    seen: Counter[str] = Counter()
    results = []
    for row in document["results"]:
        name = row["command"]
        if uses[name] > 1 and row.get("parameters"):
            name += f" ({_settings(row['parameters'])})"
        seen[name] += 1
        if seen[name] > 1:  # as with a warm and a cold cache
            name += f" #{seen[name]}"
        if any(code != 0 for code in row.get("exit_codes", ())):
            value = None
        elif source.column or "median" in row:
            value = row.get(source.column or "median")
        else:
            value = statistics.median(row.get("times") or [row["mean"]])
        results.append(Result(name, number(value), "s"))
    return [Run(results)]


def jmh(document: Any, source: Source) -> list[Run]:
    """Read a run that was written by -rf json."""
    results = []
    for row in document:
        metric = row["primaryMetric"]
        if source.column not in (None, "score"):
            others = row.get("secondaryMetrics", {})
            metric = others.get(source.column) or others.get(f"·{source.column}")
            if metric is None:
                continue
        value = metric["score"]
        if source.column != "score":
            value = metric.get("scorePercentiles", {}).get("50.0", value)
        params = _settings(row.get("params"))
        name = f"{row['benchmark']}({params})" if params else row["benchmark"]
        unit = metric["scoreUnit"]
        worse = worse_by_unit(unit)
        if metric is not row["primaryMetric"] and worse == "down":
            worse = None  # a rate of allocation is no throughput
        threads = row.get("threads", 1)
        variant = row["mode"] + (f" on {threads} threads" if threads != 1 else "")
        results.append(Result(name, number(value), unit, worse, variant))
    return [Run(results)]


def _action_result(bench: Any, tool: str) -> Result:
    unit = str(bench.get("unit") or "").split("\t")[0]  # Go's other measures follow
    worse: Worse = "down" if tool in BIGGER_IS_BETTER else "up"
    if tool in ("go", "jmh", ""):  # these hold both rates and costs
        worse = worse_by_unit(unit)
    return Result(bench["name"], number(bench.get("value")), unit, worse)


def benchmark_action(document: Any, source: Source) -> list[Run]:
    """Read the history that github-action-benchmark keeps."""
    runs = []
    for suite, entries in document["entries"].items():
        for entry in entries:
            tool = entry.get("tool", "")
            results = [_action_result(bench, tool) for bench in entry["benches"]]
            if tool == "googlecpp":
                spread = ("_stddev", "_cv", "_BigO", "_RMS")
                results = [r for r in results if not r.name.endswith(spread)]
            commit = short_commit((entry.get("commit") or {}).get("id"))
            runs.append(Run(results, commit, entry["date"] / 1000, (suite,)))
    return runs


def prometheus(document: Any, source: Source) -> list[Run]:
    """Read the answer to a range query, as a run for each time."""
    if document.get("status") == "error":
        raise ValueError(f"The query failed: {quoted(str(document.get('error')))}.")
    if document["data"]["resultType"] != "matrix":
        raise ValueError("The query is of one instant. Use /api/v1/query_range.")
    at: dict[float, list[Result]] = defaultdict(list)
    for series in document["data"]["result"]:
        if "histograms" in series:
            raise ValueError("The query gives histograms. Use histogram_quantile.")
        labels = series["metric"]
        name = labels.pop("__name__", "")
        pairs = ",".join(f'{key}="{labels[key]}"' for key in sorted(labels))
        name = f"{name}{{{pairs}}}" if pairs or not name else name
        for time, value in series["values"]:
            at[float(time)].append(Result(name, number(value), worse=None))
    return [Run(at[time], time=time) for time in sorted(at)]


class Tool(NamedTuple):
    """A format, and the keys by which its JSON is known; 0 is a list's first item."""

    name: str
    read: Callable[[Any, Source], list[Run]]
    marks: tuple[tuple[str | int, ...], ...]  # any one path of keys is enough
    columns: str = ""  # what `column` may pick
    dated: bool = False  # labelled by time, and not by build


GO = Tool("go test", go_test, (), "a unit that was printed, such as B/op")
TOOLS = (
    Tool(
        "pytest-benchmark",
        pytest_benchmark,
        (("machine_info",), ("benchmarks", 0, "fullname")),
        "one of " + ", ".join(PYTEST_COLUMNS),
    ),
    Tool("asv", asv, (("result_columns",), ("params", "machine"), ("requirements",))),
    Tool(
        "Google Benchmark",
        google_benchmark,
        (("context", "num_cpus"), ("benchmarks", 0, "real_time")),
        "real_time, cpu_time or a counter",
    ),
    Tool(
        "hyperfine",
        hyperfine,
        (("results", 0, "command"),),
        "one of " + ", ".join(HYPERFINE_COLUMNS),
    ),
    Tool("JMH", jmh, ((0, "primaryMetric"),), "score or a secondary metric"),
    GO,
    Tool("github-action-benchmark", benchmark_action, (("entries",),)),
    Tool(
        "Prometheus", prometheus, (("data", "resultType"), ("errorType",)), dated=True
    ),
)
