"""The answer of --joint: the changes that the series of a file share."""

import argparse
import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from changepoint import segment, shift_test
from changepoint.cli.errors import error_text
from changepoint.cli.report import label_data
from changepoint.cli.sources import (
    Source,
    covariates_of,
    date_argument,
    period_argument,
)
from changepoint.inputs.containers import Axis, LabelledArray
from changepoint.inputs.occasions import Occasions
from changepoint.io.read import Reading
from changepoint.note import Note
from changepoint.reporting import prose
from changepoint.series import Floats, Series, time_name


class Together(NamedTuple):
    """The joint segmentation, and the joint test for one change."""

    names: list[str]
    segmentation: Any
    test: Any
    notes: tuple[Note, ...]
    alpha: float
    is_dated: bool

    @property
    def fails(self) -> bool:
        """Whether the series share a change; with a date, whether they did then."""
        if self.is_dated:
            return bool(self.test.pvalue <= self.alpha)
        return bool(self.segmentation.indices.size)

    def text(self) -> str:
        """Return a few plain sentences."""
        found = str(replace(self.segmentation, notes=()))
        test = str(replace(self.test, notes=()))
        parts = [found, "", "The test for a single shared change:", test]
        if self.is_dated:
            parts = [test, "", "Over the whole series:", found]
        return prose.report(parts, self.notes)

    def data(self) -> dict[str, Any]:
        """Return the same for a program. Each list by series follows `names`."""
        test = self.test
        data = {"names": self.names, "n": test.n, "pvalue": test.pvalue}
        data["pvalue_method"] = test.pvalue_method
        if self.is_dated:
            data["at"] = _fields(test, "shift", "shift_interval")
        data["changes"] = [
            _fields(change, "interval", "before", "after", "shift", "shift_interval")
            for change in self.segmentation.changes
        ]
        data["periods"] = list(self.segmentation.periods)
        data["current_mean"] = _plain(self.segmentation.fitted[-1])
        data["notes"] = self.notes
        data["note_codes"] = [note.code for note in self.notes]
        return data


def _plain(value: Any) -> Any:
    """Turn arrays into lists, with None for what JSON lacks."""
    if np.ndim(value):
        return [_plain(each) for each in value]
    number = np.asarray(value).item()
    return number if math.isfinite(number) else None


def _fields(change: Any, *names: str) -> dict[str, Any]:
    numbers = {name: _plain(getattr(change, name)) for name in (*names, "moved")}
    return {"index": change.index, "label": label_data(change.label), **numbers}


def _on_common_times(source: Source) -> tuple[Floats, Any]:
    """Return a column for each series and the labels of the rows, one for each time."""
    builds = source.history.builds
    longest = max(builds.values(), key=lambda each: len(each.names))
    keys = {name: np.array(each.names) for name, each in builds.items()}
    labels = np.array(longest.names)
    if all(each.times is not None for each in builds.values()):
        keys = {name: each.times for name, each in builds.items()}
        labels = np.unique(np.concatenate(list(keys.values())))
    row_of = {label: j for j, label in enumerate(labels)}
    table = np.full((labels.size, len(builds)), np.nan)
    for column, (name, reading) in zip(table.T, source.readable.items(), strict=True):
        values = reading.series.values
        untimed = reading.series.labels is None and values.size != labels.size
        if untimed or not all(key in row_of for key in keys[name]):
            raise ValueError(
                f"--joint cannot match the rows of '{name}' with those of the other "
                "series. Name a column of dates or numbers with --time."
            )
        starts = builds[name].starts
        means = Occasions(starts, values.size).means(values, ~np.isnan(values))
        column[[row_of[key] for key in keys[name]]] = means[starts]
    return table, labels


def _shared_covariates(readings: list[Reading], flags: argparse.Namespace) -> Any:
    first, *others = (covariates_of(reading, flags)[0] for reading in readings)
    if any(str(each.tolist()) != str(first.tolist()) for each in others):
        raise ValueError("With --joint, a covariate must be the same for every series.")
    return first


def analyse_together(source: Source, flags: argparse.Namespace) -> Together:
    """Put the series on one time axis, and look for the changes that they share."""
    for name, reading in source.readings.items():
        if not isinstance(reading, Reading):
            raise ValueError(f"'{name}' cannot be read. {error_text(reading)}")
    names = list(source.readable)
    readings = list(source.readable.values())
    first = readings[0].series
    labels = first.labels
    if all(
        len(each.series) == len(first) and np.array_equal(each.series.labels, labels)
        for each in readings
    ):
        table = np.column_stack([each.series.values for each in readings])
    else:
        table, labels = _on_common_times(source)
    axes = Axis(time_name(first), labels), Axis("series", np.array(names))
    x: Any = LabelledArray(table, None, axes)

    shared: dict[str, Any] = {"axis": 0, "joint": True, "noise": flags.noise}
    if flags.covariate:
        shared["covariates"] = _shared_covariates(readings, flags)
    period = period_argument(flags.period)
    found = segment(x, alpha=flags.alpha, period=period, **shared)
    date = date_argument(flags.at, Series(table[:, 0], labels))
    test = shift_test(x, period=found.periods or None, **shared, **date)
    about_reading = [note for each in readings for note in each.series.notes]
    notes = tuple(dict.fromkeys([*about_reading, *found.notes, *test.notes]))
    return Together(names, found, test, notes, flags.alpha, bool(date))
