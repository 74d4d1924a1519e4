"""From runs in order to a series for each benchmark, with one value a build."""

import itertools
import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from changepoint.io.benchmarks.runs import CURRENT, Result, Run
from changepoint.io.benchmarks.units import base_unit
from changepoint.io.options import Reading
from changepoint.note import Note
from changepoint.reporting.prose import counted
from changepoint.series import Series


class Key(NamedTuple):
    """What tells one series from another."""

    name: str
    variant: str
    setting: tuple[str, ...]
    kind: str = ""  # of unit


Rows = dict[int, list[Result]]  # the repeats in each run, by the run's place


def _gather(runs: list[Run]) -> dict[Key, Rows]:
    found: dict[Key, Rows] = defaultdict(lambda: defaultdict(list))
    latest: dict[tuple[str, tuple[str, ...]], set[Key]] = {}
    for at, run in enumerate(runs):
        present = defaultdict(set)
        for result in run.results:
            key = Key(result.name, result.variant, run.setting)
            found[key][at].append(result)
            present[result.variant, run.setting].add(key)
        # What ran last time has failed, if its package or the whole run did.
        for (variant, setting), keys in latest.items():
            failed = variant in run.failed if run.failed else not run.results
            if failed and set(run.setting) <= set(setting):
                for key in keys - present[variant, setting]:
                    found[key][at].append(Result(key.name, math.nan))
                present[variant, setting] |= keys
        latest |= present
    return found


def _by_kind(rows: Rows) -> dict[str, Rows]:
    """Part results whose units cannot be converted. A failure may have no unit."""
    units = (r.unit for own in rows.values() for r in own if not math.isnan(r.value))
    kinds = dict.fromkeys(base_unit(unit)[0] for unit in units)
    if len(kinds) <= 1:
        return {next(iter(kinds), ""): rows}
    parts: dict[str, Rows] = {kind: defaultdict(list) for kind in kinds}
    for at, results in rows.items():
        for result in results:
            kind = base_unit(result.unit)[0]
            for part in [parts[kind]] if kind in parts else parts.values():
                part[at].append(result)
    return parts


def _names(keys: Sequence[Key]) -> dict[Key, str]:
    """Name each series plainly, adding only what tells it from its namesakes."""
    namesakes = defaultdict(list)
    for key in keys:
        namesakes[key.name].append(key)
    names = {}
    for name, group in namesakes.items():
        details = [(key.variant, *key.setting) for key in group]
        if len(set(details)) < len(group):
            details = [(key.kind, key.variant, *key.setting) for key in group]
        columns = itertools.zip_longest(*details, fillvalue="")
        telling = [column for column in columns if len(set(column)) > 1]
        for at, key in enumerate(group):
            words = filter(None, (column[at] for column in telling))
            names[key] = ", ".join((name, *words)).encode(errors="replace").decode()
    return names


def _current(rows: Rows, notes: list[Note]) -> Rows:
    """Leave out the runs of a benchmark's older code, which measured something else."""
    versions = [own[0].version for own in rows.values() if own[0].version]
    if len(set(versions)) <= 1:
        return rows
    wanted = ("", CURRENT if CURRENT in versions else versions[-1])
    kept = {at: own for at, own in rows.items() if own[0].version in wanted}
    builds = counted(len(rows) - len(kept), "build")
    text = f"{builds} of another version of the benchmark went unused."
    notes.append(Note(text, "other-version"))
    return kept


def _recur(names: Sequence[str]) -> bool:
    """Tell whether most builds share their name with another."""
    return 2 * sum(n for n in Counter(names).values() if n > 1) > len(names)


def _runners(runs: list[Run]) -> tuple[str, ...] | None:
    names = [run.cpu for run in runs]
    hosts = [run.host for run in runs]
    if _recur(hosts) and len(set(hosts) - {""}) > 1:
        names = [", ".join(filter(None, (run.host, run.cpu))) for run in runs]
    if len(set(names) - {""}) < 2 or not _recur(names):
        return None
    return tuple(name or "unknown" for name in names)


def _value(repeats: list[Result], unit: str) -> float:
    size = base_unit(unit)[1]
    values = [r.value * (base_unit(r.unit)[1] / size) for r in repeats]
    return math.nan if any(map(math.isnan, values)) else statistics.median(values)


def _reading(
    name: str, rows: Rows, runs: list[Run], dated: bool, notes: list[Note]
) -> Reading:
    rows = _current(rows, notes)
    if dated:  # one query may start where another ends
        rows = {at: rows[at] for at in {runs[at].time: at for at in rows}.values()}
    results = [result for own in rows.values() for result in own]
    last = next((r for r in results[::-1] if not math.isnan(r.value)), results[-1])
    values = np.array([_value(repeats, last.unit) for repeats in rows.values()])
    if (infinite := np.isinf(values)).any():
        values[infinite] = np.nan
        text = f"{counted(int(infinite.sum()), 'infinite value')} counted as missing."
        notes.append(Note(text, "infinite-values"))
    builds = [runs[at] for at in rows]
    labels = np.array([run.label for run in builds])
    if dated:
        milliseconds = np.rint(np.array([run.time for run in builds]) * 1000)
        labels = milliseconds.astype("datetime64[ms]")
        if not (milliseconds % 1000).any():
            labels = labels.astype("datetime64[s]")
    series = Series(values, labels, name, tuple(notes), "Time" if dated else "Run")
    return Reading(series, (), last.unit, last.worse, _runners(builds))


def histories(runs: list[Run], dated: bool, notes: list[Note]) -> dict[str, Reading]:
    """Return the series of every benchmark in a tool's runs."""
    found = {
        key._replace(kind=kind): part
        for key, rows in _gather(runs).items()
        for kind, part in _by_kind(rows).items()
    }
    names = _names(list(found))
    readings: dict[str, Reading] = {}
    for key, rows in found.items():
        name = names[key]
        while name in readings:  # a benchmark may be named as another's variant is
            name += "'"
        readings[name] = _reading(name, rows, runs, dated, notes.copy())
    return readings
