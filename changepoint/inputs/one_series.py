"""From whatever the user passed to one checked series."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from changepoint.inputs.containers import Axis, LabelledArray, from_container
from changepoint.inputs.precision import Measured, measured, rounding_notes
from changepoint.inputs.values import as_numbers
from changepoint.series import Floats, Integers, Series


class TooShortError(ValueError):
    """The series has too few observations. `detail` says how many are needed."""

    def __init__(self, detail: str) -> None:
        super().__init__(f"x is too short: {detail}")
        self.detail = detail

    def __reduce__(self) -> tuple[type[Self], tuple[str], dict[str, Any]]:
        """Rebuild from the detail, since `args` holds the whole message."""
        return type(self), (self.detail,), self.__dict__


def as_floats(x: Any, name: str = "x") -> Floats:
    """Return `x` in double precision, with NaN for missing."""
    return np.asarray(as_numbers(x, name).values, dtype=np.float64)


def reject_infinity(values: NDArray[Any], corner: list[int] | int = 0) -> None:
    """Raise if any value is infinite. They may be a chunk of x, from this `corner`."""
    infinite = np.isinf(values)
    if np.count_nonzero(infinite):
        where = np.argwhere(infinite)[0] + corner
        raise ValueError(
            f"x{where.tolist()} is infinite. Correct it, or replace "
            "it with NaN to leave it out."
        )


def labelled_array_of(x: Any) -> LabelledArray:
    """Take any input apart, a `Series` included."""
    if isinstance(x, LabelledArray):
        return x
    if not isinstance(x, Series):
        return from_container(x)
    table = from_container(x.values)
    return table._replace(
        rest=table.rest if x._rest is None else x._rest,
        axes=(Axis(x._time_name, x.labels), *table.axes[1:]),
        name=x.name,
        notes=x.notes,
    )


def labelled_argument(name: str, value: Any) -> LabelledArray:
    """Take apart an argument other than x, with errors under its own name."""
    try:
        return labelled_array_of(value)
    except (TypeError, ValueError):
        as_numbers(value, name)  # raises the same error, naming the argument
        raise


def series_of(table: LabelledArray) -> Series:
    """Return a checked copy of the one series in a table: a column, or along time."""
    time = _series_axis(table)
    values = table.values.astype(np.float64).ravel()
    reject_infinity(values)
    notes = table.notes + time.order_notes()
    rest = None if table.rest is None else table.rest.ravel()
    return Series(values, time.labels, table.name, notes, time.name, rest)


def _series_axis(table: LabelledArray) -> Axis:
    """Return the only axis that is not of length 1. It must be the first, or time."""
    shape = table.values.shape
    long_axes = [j for j, size in enumerate(shape) if size != 1]
    if shape and long_axes in ([], [0]):
        return table.axes[0]
    if len(long_axes) == 1 and table.axes[long_axes[0]].is_time:
        return table.axes[long_axes[0]]
    raise ValueError(
        f"x must be one series, but its shape is {shape}. Pass a sequence "
        "of numbers, or one column of a table. shift_test, segment and "
        "current_mean take many series along an axis, and locate takes them "
        "with joint=True."
    )


def as_series(x: Any) -> Series:
    """Return a checked copy of one series, which later changes to `x` cannot reach."""
    series = series_of(labelled_array_of(x))
    if series._rest is None:
        return series
    notes = rounding_notes(series.values, series.values, series._rest)
    return replace(series, notes=series.notes + notes)


def as_measured(
    x: Any, mean: float | None = None, movable: bool = True
) -> tuple[Series, Measured]:
    """Return one series, and its values as one row that keeps every difference.

    Data whose zero has a meaning, such as counts, are not `movable` to another origin.
    """
    table = labelled_array_of(x)
    series = series_of(table)
    if not movable or not len(series):
        known_mean = None if mean is None else float(mean)
        return series, Measured(series.values[None], np.zeros(1), known_mean)
    rest = None if series._rest is None else series._rest[None]
    row = measured(table.values.reshape(1, -1), rest, mean)
    return replace(series, notes=series.notes + row.notes), row


def observed_positions(series: Series, least: int) -> Integers:
    """Return where `series` is not missing, and insist on `least` observations."""
    missing = np.isnan(series.values)
    positions = (~missing).nonzero()[0] if missing.any() else np.arange(missing.size)
    if positions.size >= least:
        return positions
    detail = f"this needs at least {least} values, and it has {positions.size}"
    if positions.size < len(series):
        detail += f" besides {len(series) - positions.size} missing"
    raise TooShortError(f"{detail}.")
