"""The axes of any container: their names, their labels, and the order of those."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from changepoint.inputs.values import as_numbers, in_memory, is_a
from changepoint.note import Note
from changepoint.reporting.dates import is_date
from changepoint.series import Floats


class Axis(NamedTuple):
    """One dimension of the input."""

    name: str = ""
    labels: Any = None  # a pandas index, or an array
    sorter: str = ""  # the name of the container's method that sorts by them

    @property
    def dated(self) -> bool:
        """Whether the labels are dates or times."""
        labels = self.labels
        if labels is None or not len(labels):
            return False
        return (
            is_a(labels, "pandas", "DatetimeIndex", "PeriodIndex", "TimedeltaIndex")
            or is_a(labels, "xarray", "CFTimeIndex")
            or is_date(labels[0])
        )

    @property
    def is_time(self) -> bool:
        """Whether the labels or the name say that time runs along it."""
        return self.dated or self.name.lower() == "time"

    def order_notes(self) -> tuple[Note, ...]:
        """Say so if the labels show that the values are not in time order."""
        labels = self.labels
        if labels is None:
            return ()
        if is_a(labels, "pandas", "Index"):
            rises = labels.is_monotonic_increasing
            falls = not rises and labels.is_monotonic_decreasing
        elif isinstance(labels, np.ndarray) and (
            labels.dtype.kind in "iuf" or self.dated
        ):
            rises = not np.any(labels[1:] < labels[:-1])
            falls = not np.any(labels[1:] > labels[:-1])
        else:
            return ()
        if rises or not (falls or self.dated):
            return ()
        how = f", with {self.sorter}()" if self.sorter else ""
        text = (
            "The index is not in time order, and the values were taken in the order "
            f"given. Sort them first{how}."
        )
        return (Note(text, "unordered-times"),)


class LabelledArray(NamedTuple):
    """Numbers of any shape, and all that their container said about them."""

    values: NDArray[Any]
    rest: Floats | None  # what rounding to a float took off; None if nothing
    axes: tuple[Axis, ...]
    name: str = ""  # what was measured
    notes: tuple[Note, ...] = ()  # how the values were obtained
    by_name: bool = False  # whether answers go back as a pandas Series


def from_container(x: Any) -> LabelledArray:
    """Take any container apart."""
    if type(x) in (np.ndarray, list):  # the usual case, which has no labels to seek
        return _unlabelled(x)
    x = in_memory(x)
    if is_a(x, "xarray", "Dataset"):
        x = _only_variable(x)
    if is_a(x, "xarray", "DataArray"):
        return _from_xarray(x)
    if is_a(x, "pandas", "Series", "DataFrame"):
        return _from_pandas(x)
    if is_a(x, "polars", "DataFrame"):
        return _from_polars(x)
    if is_a(x, "polars", "Series"):
        return _unlabelled(x, x.name)
    return _unlabelled(x)


def lazy_table(x: Any) -> LabelledArray | None:
    """Take apart a Dask array, or xarray backed by one, and leave its values lazy."""
    if not hasattr(type(x), "__dask_graph__"):
        return None
    if is_a(x, "xarray", "Dataset"):
        if len(x.data_vars) != 1:
            return None
        x = _only_variable(x)
    data = x.data if is_a(x, "xarray", "DataArray", "Variable") else x
    if not is_a(data, "dask.array", "Array"):
        return None
    if is_a(x, "xarray", "DataArray"):
        return LabelledArray(data, None, _xarray_axes(x), _name_text(x.name))
    if data.ndim > 1 and np.isnan(data.shape).any():
        data = data.copy().compute_chunk_sizes()  # which works in place
    return LabelledArray(data, None, (Axis(),) * data.ndim)


class Columns(NamedTuple):
    """A table whose columns may be of different types."""

    items: list[tuple[Any, Any]]  # the name or number of each column, and the column
    shape: tuple[int, ...]
    labels: Any = None  # of the rows


def columns_of(table: Any) -> Columns:
    """Take any container apart by columns, and leave each column its own type."""
    table = in_memory(table)
    if is_a(table, "xarray", "Dataset"):
        one = len(table.data_vars) == 1
        table = _only_variable(table) if one else table.to_pandas()[list(table)]
    if is_a(table, "xarray", "DataArray"):
        labels = _coordinate(table, table.dims[0]) if table.ndim else None
        return columns_of(table.data)._replace(labels=labels)
    if is_a(table, "pandas", "DataFrame"):
        return Columns(list(table.items()), table.shape, table.index)
    if is_a(table, "pandas", "Series"):
        return Columns([(table.name or 0, table)], table.shape, table.index)
    if is_a(table, "polars", "DataFrame"):
        time, table = _polars_time(table)
        return Columns(list(table.to_dict().items()), table.shape, time.labels)
    if isinstance(table, list | tuple):  # as objects, or numbers would become text
        rows = [list(row) if getattr(row, "ndim", 0) else row for row in table]
        table = np.array(rows, object)
    elif not hasattr(table, "shape") or is_a(table, "numpy", "matrix"):
        table = np.asarray(table)
    if len(table.shape) == 2:
        return Columns(list(enumerate(np.asanyarray(table).T)), table.shape)
    return Columns([(0, table)], table.shape)


def _unlabelled(x: Any, name: str = "") -> LabelledArray:
    values, rest = as_numbers(x)
    return LabelledArray(values, rest, (Axis(),) * values.ndim, name)


def _name_text(name: object) -> str:
    return "" if name is None else str(name)


def _frame_name(frame: Any) -> str:
    """Name a frame after its column, if it has only one."""
    return _name_text(frame.columns[0]) if len(frame.columns) == 1 else ""


def _from_pandas(x: Any) -> LabelledArray:
    axes = tuple(Axis(_name_text(index.name), index, "sort_index") for index in x.axes)
    values, rest = as_numbers(x)
    if x.ndim == 1:
        return LabelledArray(values, rest, axes, _name_text(x.name))
    return LabelledArray(values, rest, axes, _frame_name(x), by_name=True)


def _only_variable(dataset: Any) -> Any:
    variables = list(dataset.data_vars.values())
    if len(variables) != 1:
        raise TypeError(
            f"x is a Dataset of {len(variables)} variables. Pass one, as x[name]."
        )
    return variables[0]


def _xarray_axes(x: Any) -> tuple[Axis, ...]:
    return tuple(Axis(str(dim), _coordinate(x, dim), "sortby") for dim in x.dims)


def _from_xarray(x: Any) -> LabelledArray:
    values, rest = as_numbers(x.data)
    return LabelledArray(values, rest, _xarray_axes(x), _name_text(x.name))


def _coordinate(x: Any, dim: Any) -> Any:
    """Return a dimension's index, or else the one coordinate that dates it."""
    index = x.indexes.get(dim)
    if index is not None:
        return index
    dates = [c for c in x.coords.values() if c.dims == (dim,) and c.dtype.kind == "M"]
    return dates[0].to_index() if len(dates) == 1 else None


def _from_polars(frame: Any) -> LabelledArray:
    time, frame = _polars_time(frame)
    values, rest = as_numbers(frame)
    return LabelledArray(values, rest, (time, Axis()), _frame_name(frame))


def _polars_time(frame: Any) -> tuple[Axis, Any]:
    """Polars has no index, so split off a frame's one column of dates as its labels."""
    date_columns = [
        column
        for column in frame.get_columns()
        if is_a(column.dtype, "polars", "Date", "Datetime")
    ]
    if len(date_columns) != 1 or frame.width == 1:
        return Axis(), frame
    time = Axis(date_columns[0].name, _polars_dates(date_columns[0]), "sort")
    return time, frame[[name for name in frame.columns if name != time.name]]


def _polars_dates(column: Any) -> NDArray[Any]:
    if column.null_count():
        raise ValueError(
            f"x[{column.name!r}] has missing dates. Leave those rows out, with "
            "drop_nulls()."
        )
    if getattr(column.dtype, "time_zone", None):  # which NumPy's dates cannot hold
        return np.array(column.to_list(), object)
    dates: NDArray[Any] = column.to_numpy()
    if is_a(column.dtype, "polars", "Datetime"):
        seconds = dates.astype("M8[s]")
        return seconds if np.array_equal(seconds, dates) else dates
    return dates
