"""From columns that were converted once to the series that they hold."""

from typing import NamedTuple

import numpy as np

from changepoint.io.categories import categories, holds_names
from changepoint.io.cells import Cells, is_missing
from changepoint.io.dates import Times
from changepoint.io.numbers import ParsedNumbers, check_values
from changepoint.io.times import parse_labels, time_order
from changepoint.note import Note
from changepoint.reporting.prose import counted
from changepoint.series import Floats, Integers, Series


class SeriesCells(NamedTuple):
    """Where one series lies in the columns of a `SeriesBuilder`."""

    name: str
    value_rows: Integers
    time_rows: Integers


class Covariate(NamedTuple):
    """A column that goes with the values, and whether it may be categories."""

    cells: Cells
    may_hold_names: bool


class _SortedTimes(NamedTuple):
    order: Integers | slice
    labels: Times | None  # in that order
    notes: list[Note]


class SeriesBuilder:
    """Values, times and covariates, converted once for all the series in them.

    `time_kind` is the kind of the first column of `time`.
    """

    def __init__(
        self,
        values: ParsedNumbers,
        time: list[Cells],
        time_kind: str,
        time_name: str,
        *covariates: Covariate,
    ) -> None:
        self._values = values
        self._time = time
        self._time_kind = time_kind
        self._time_name = time_name
        self._covariates = [ParsedNumbers(c.cells, values.style) for c in covariates]
        self._categories = {
            j: categories(column.cells, values.style.missing)
            for j, column in enumerate(self._covariates)
            if covariates[j].may_hold_names and holds_names(column)
        }
        self._label_notes: list[Note] = []
        self._labels = self._shared_labels() if time else None
        # The series of a wide table share their rows, which are then sorted once.
        self._sorted_rows: Integers | None = None
        self._sorted = _SortedTimes(slice(None), None, [])

    def _shared_labels(self) -> Times | None:
        """Parse the times of all rows, or return None if each series must do so."""
        notes = self._label_notes
        try:
            labels = parse_labels(
                self._time, self._time_kind, self._values.style, notes
            )
        except ValueError:
            return None
        # A century follows from the order of the rows of one series.
        if any(note.code == "two-digit-years" for note in notes):
            return None
        return labels

    def _sorted_times(self, rows: Integers) -> _SortedTimes:
        if not self._time or rows is self._sorted_rows:
            return self._sorted
        notes: list[Note] = []
        if self._labels is None:
            columns = [cells.take(rows) for cells in self._time]
            labels = parse_labels(columns, self._time_kind, self._values.style, notes)
        else:
            labels = self._labels.take(rows)
            notes += self._label_notes
        order = time_order(labels, self._time[0], rows, notes)
        self._sorted_rows = rows
        self._sorted = _SortedTimes(order, labels[order], notes)
        return self._sorted

    def _without_empty_rows(
        self, values: Floats, rows: Integers, notes: list[Note]
    ) -> tuple[Floats, Integers]:
        """Drop the rows that have neither a time nor a value."""
        gaps = np.flatnonzero(np.isnan(values))
        times = self._time[0].take(rows[gaps]).texts()
        empty = gaps[list(map(is_missing, times))]
        if not empty.size:
            return values, rows
        text = f"{counted(empty.size, 'row')} with no time and no value went unused."
        notes.append(Note(text, "unused-lines"))
        return np.delete(values, empty), np.delete(rows, empty)

    def build(self, cells: SeriesCells, file_notes: list[Note]) -> list[Series]:
        """Return one series in time order, followed by its covariates."""
        name, value_rows, rows = cells
        notes = file_notes.copy()
        values = self._values.read(value_rows, name, notes)
        check_values(values, name, notes)
        if self._time and (self._labels is None or self._time_kind == "text"):
            values, rows = self._without_empty_rows(values, rows, notes)
        order, labels, time_notes = self._sorted_times(rows)
        notes += time_notes
        found = [Series(values[order], labels, name, tuple(notes), self._time_name)]
        for j, covariate in enumerate(self._covariates):
            name = covariate.cells.name
            notes = []
            if j in self._categories:
                values = self._categories[j][rows]
            else:
                values = covariate.read(rows, name, notes)
                check_values(values, name, notes)
            found.append(
                Series(values[order], labels, name, tuple(notes), self._time_name)
            )
        return found
