"""Many series at once: in as clean blocks of rows, out in the shape they came in."""

import math
import numbers
import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from changepoint.inputs.containers import LabelledArray
from changepoint.inputs.occasions import Occasions, Pooled
from changepoint.inputs.one_series import (
    labelled_array_of,
    observed_positions,
    reject_infinity,
    series_of,
)
from changepoint.inputs.precision import measured
from changepoint.note import Note
from changepoint.series import Booleans, Floats, Integers, Series

BLOCK_SIZE = 2**16  # values at a time, so that each pass over them stays in cache


class Block(NamedTuple):
    """Series of one length with nothing missing, and where they came from."""

    rows: slice | Integers
    values: Floats  # measured from the batch's origins
    positions: Integers | None  # of each value in its series; None if no gaps


class Window(NamedTuple):
    """Where a chunk lies in x."""

    spans: tuple[tuple[int, int], ...]  # its start and stop along each axis
    whole: tuple[int, ...]  # the shape of x

    @classmethod
    def of_all(cls, shape: tuple[int, ...]) -> "Window":
        """Return the window that holds all of x."""
        return cls(tuple((0, size) for size in shape), shape)

    def rows(self, axis: int) -> Integers:
        """Return the numbers of its series among all, if time runs along `axis`."""
        rows = np.zeros(1, np.intp)
        for j, (span, size) in enumerate(zip(self.spans, self.whole, strict=True)):
            if j != axis:
                rows = np.add.outer(rows * size, np.arange(*span)).ravel()
        return rows


class Batch:
    """One series or many, as rows with time along the last axis.

    Large integers are measured from an origin, and so is `mean`. Data whose zero has
    a meaning, such as counts, are not `movable`.
    """

    shape: tuple[int, ...]  # of the results
    axis: int  # of time, in x
    length: int
    table: LabelledArray  # x as it came
    rows: NDArray[Any]
    origins: Floats | float
    mean: float | None
    counts: Integers  # of the values in each row, once `blocks` has run
    full_count: int  # of a row with nothing missing
    merged: int  # values that were pooled with another of the same time
    series: Series | None  # if x has one dimension
    labels: Any
    diagnostics: tuple[Note, ...]  # of the order, the axis and the precision

    def __init__(
        self,
        x: Any,
        axis: int | str,
        least: int,
        mean: Any = None,
        movable: bool = True,
        window: Window | None = None,
    ) -> None:
        table = labelled_array_of(x)
        axis = _axis_number(table, axis)
        shape = table.values.shape
        self.table = table
        self.axis = axis
        self._least = least
        self._window = window
        self.shape = shape[:axis] + shape[axis + 1 :]
        self.length = shape[axis]
        self.labels = table.axes[axis].labels
        self.series = None
        if not self.shape:
            self.series = series_of(table)
            observed_positions(self.series, least)
        elif self.length < least:
            raise ValueError(
                f"Each series needs at least {least} values, but axis {axis} of x has "
                f"{self.length}. Set axis to the one along which time runs."
            )
        self.rows = self.as_rows(table.values)
        self.origins = 0.0
        self.mean = None if mean is None else float(mean)
        self.counts = np.full(len(self.rows), self.length)
        self.full_count = self.length
        self.merged = 0
        self.diagnostics = table.axes[axis].order_notes()
        if self.shape:
            self.diagnostics += _axis_notes(table, axis)
        if movable and (table.rest is not None or mean is not None):
            self._measure_from_origins(mean)

    @property
    def notes(self) -> tuple[Note, ...]:
        """The notes that came with x, and then the diagnostics."""
        return self.table.notes + self.diagnostics

    @property
    def window(self) -> Window:
        """Where these series lie in x, of which they may be one chunk."""
        return self._window or Window.of_all(self.table.values.shape)

    def _reject_infinity(self) -> None:
        reject_infinity(self.table.values, [start for start, _ in self.window.spans])

    def _measure_from_origins(self, mean: Any) -> None:
        self._reject_infinity()
        moved = measured(self.rows, self._rest_rows(), mean)
        self.rows = moved.values
        self.origins = moved.origin
        self.mean = moved.mean
        self.diagnostics += moved.notes

    def _rest_rows(self) -> Floats | None:
        rest = self.table.rest
        return None if rest is None else self.as_rows(rest)

    def as_rows(self, array: NDArray[Any]) -> NDArray[Any]:
        """Lay out an array that has the shape of x as its rows are."""
        if self.axis != array.ndim - 1:
            array = np.moveaxis(array, self.axis, -1)
        return array.reshape(math.prod(self.shape), self.length)

    def tables(self) -> Iterator[LabelledArray]:
        """Yield each series as if it had come alone, with its labels and its name."""
        table = self.table
        time = table.axes[self.axis]
        others = [each for j, each in enumerate(table.axes) if j != self.axis]
        names = others[0].labels if len(others) == 1 else None
        notes = table.notes + _axis_notes(table, self.axis)
        rests = self._rest_rows()
        for j, row in enumerate(self.as_rows(table.values)):
            name = table.name if names is None else str(names[j])
            rest = None if rests is None else rests[j]
            yield LabelledArray(row, rest, (time,), name, notes)

    def leave_out(self, times: Booleans) -> None:
        """Take every series as missing at these times, or each at its own."""
        self._reject_infinity()
        self.rows = np.where(times, np.nan, self.rows)

    def pool(self, occasions: Occasions, pooled: Pooled) -> None:
        """Keep one value for each occasion."""
        self._reject_infinity()
        self.rows = pooled.values
        self.full_count = occasions.starts.size
        self.merged = pooled.merged
        if self.series is not None:
            values = (self.origins + self.rows).ravel()
            self.series = replace(self.series, values=values, _rest=None)

    def blocks(self) -> Iterator[Block]:
        """Yield every series that is long enough, grouped by its number of values."""
        step = _rows_in_a_block(self.length)
        has_gaps = False
        for start in range(0, len(self.rows), step):
            rows = slice(start, start + step)
            values = np.ascontiguousarray(self.rows[rows], dtype=np.float64)
            present = np.isfinite(values)
            if np.count_nonzero(present) == present.size:
                yield Block(rows, values, None)
                continue
            if np.isinf(values).any():
                self._reject_infinity()
            has_gaps = True
            self.counts[rows] = present.sum(axis=1)
            complete = np.flatnonzero(self.counts[rows] == self.length)
            if complete.size:
                yield Block(start + complete, values[complete], None)
        if has_gaps:
            yield from self._blocks_with_gaps(step)

    def _blocks_with_gaps(self, step: int) -> Iterator[Block]:
        counts = self.counts
        incomplete = np.flatnonzero((counts < self.length) & (counts >= self._least))
        by_count = incomplete[np.argsort(counts[incomplete], kind="stable")]
        group_starts = np.flatnonzero(np.diff(counts[by_count])) + 1
        for group in np.split(by_count, group_starts):
            for start in range(0, group.size, step):
                rows = group[start : start + step]
                values = np.asarray(self.rows[rows], dtype=np.float64)
                present = ~np.isnan(values)
                positions = np.nonzero(present)[1].reshape(rows.size, -1)
                yield Block(rows, values[present].reshape(rows.size, -1), positions)

    def labels_at(self, index: Integers) -> NDArray[Any]:
        """Return the label at each index, and None where the index is -1."""
        if self.labels is None:
            return index.copy()
        labels = np.fromiter(self.labels[index], object, index.size)
        labels[index < 0] = None
        return labels

    def shaped(self, results: NDArray[Any]) -> Any:
        """Return one result a row as a number, an array, or a pandas Series."""
        if self.series is not None:
            return results.item()
        if self.table.by_name:
            names = self.table.axes[1 - self.axis].labels
            return sys.modules["pandas"].Series(results, names, results.dtype)
        return results.reshape(self.shape)


def _rows_in_a_block(length: int) -> int:
    return max(1, BLOCK_SIZE // length)


def leading_rows(counts: Integers, wanted: Booleans, length: int) -> Integers:
    """Return the rows of the first of `Batch.blocks` that holds a wanted row."""
    if not wanted.any():
        return np.empty(0, np.intp)
    step = _rows_in_a_block(length)
    complete = counts == length
    is_any_complete = np.any(wanted & complete)
    alike = complete if is_any_complete else counts == counts[wanted].min()
    rows = np.flatnonzero(alike)
    blocks = (rows if is_any_complete else np.arange(rows.size)) // step
    return np.asarray(rows[blocks == blocks[wanted[rows].argmax()]])


def _axis_number(table: LabelledArray, axis: object) -> int:
    ndim = table.values.ndim
    if ndim == 0:
        raise TypeError("x is a single number. Pass a sequence of observations.")
    if isinstance(axis, str):
        return _named_axis(table, axis)
    if isinstance(axis, bool) or not isinstance(axis, numbers.Integral):
        raise TypeError(f"axis must be a whole number or a name, not {axis!r}.")
    if not -ndim <= int(axis) < ndim:
        raise ValueError(f"x has no axis {axis}: its shape is {table.values.shape}.")
    return int(axis) % ndim


def _named_axis(table: LabelledArray, name: str) -> int:
    known = {axis.name: j for j, axis in enumerate(table.axes) if axis.name}
    if table.by_name:
        known = {"index": 0, "columns": 1} | known
    if not known:
        raise TypeError(
            "The dimensions of x have no names, so axis must be a whole number, "
            f"not {name!r}."
        )
    if name not in known:
        listed = ", ".join(map(repr, known))
        raise ValueError(f"x has no dimension {name!r}. Set axis to one of {listed}.")
    return known[name]


def _axis_notes(table: LabelledArray, axis: int) -> tuple[Note, ...]:
    """Say so if time seems to run along another axis."""
    times = [j for j, each in enumerate(table.axes) if each.is_time]
    if not times or axis in times:
        return ()
    taken = table.axes[axis].name or axis
    time = table.axes[times[0]].name or times[0]
    text = (
        f"The series were taken along axis {taken!r}, but time seems to run along "
        f"axis {time!r}. If it does, pass axis={time!r}."
    )
    return (Note(text, "wrong-axis"),)
