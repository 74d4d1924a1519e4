"""The numbers in any container, with its masks and all its digits."""

import math
import numbers
import sys
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from changepoint.series import Floats

WIDE = 2**53  # from here on, a float cannot hold every whole number


class ExactValues(NamedTuple):
    """Real numbers, each of which is ``values + rest``."""

    values: NDArray[Any]  # NaN where missing; may be the user's own array
    rest: Floats | None = None  # what rounding to a float took off; None if nothing


def is_a(x: object, module: str, *kinds: str) -> bool:
    """Tell whether `x` is of one of a library's classes, without importing it."""
    library = sys.modules.get(module)
    if library is not None:
        for kind in kinds:  # a generator would take twice as long
            if isinstance(x, getattr(library, kind, ())):
                return True
    return False


def is_missing(item: object) -> bool:
    """Tell whether one item is None, NaN, pandas' NA or masked."""
    if isinstance(item, float | np.floating):
        return math.isnan(item)
    pandas_na = getattr(sys.modules.get("pandas"), "NA", None)
    masked = getattr(sys.modules.get("numpy.ma"), "masked", None)
    return item is None or item is pandas_na or item is masked


def in_memory(x: Any) -> Any:
    """Compute a lazy object. Converting it directly would drop masks and labels."""
    if is_a(x, "polars", "LazyFrame"):
        return x.collect()
    if not hasattr(type(x), "__dask_graph__"):
        return x
    is_loaded = is_a(x, "xarray", "DataArray") and isinstance(x.data, np.ndarray)
    return x if is_loaded else x.compute()


def as_numbers(x: Any, name: str = "x") -> ExactValues:
    """Return the numbers in `x`, copying only if needed."""
    if type(x) is np.ndarray:
        return _from_array(x, name)
    if isinstance(x, list | tuple):
        return _from_list(x, name)
    if is_a(x, "pandas", "Series") and x.dtype == np.float64:
        return ExactValues(x.values)
    x = in_memory(x)
    if is_a(x, "xarray", "DataArray", "Variable"):
        return as_numbers(x.data, name)
    if is_a(x, "numpy.ma", "MaskedArray"):
        return _from_masked(x, name)
    if is_a(x, "polars", "Series"):
        return _from_polars(x, name)
    if is_a(x, "polars", "DataFrame"):
        columns = [_from_polars(c, f"{name}[{c.name!r}]") for c in x.get_columns()]
        return _stacked(columns, name, axis=1)
    array = _array(x, name)
    if array.ndim == 0 and array.dtype.kind in "OSU":
        raise TypeError(
            f"{name} must be numbers in a list or an array, not {type(x).__name__}."
        )
    if array.dtype.kind == "f" and _holds_integers(x) and _has_wide_values(array):
        array = np.asarray(x.astype(object))  # a gap or a neighbour made them floats
    return _from_array(array, name)


def _holds_integers(x: Any) -> bool:
    dtypes = x.dtypes if is_a(x, "pandas", "DataFrame") else [getattr(x, "dtype", None)]
    return any(getattr(dtype, "kind", "f") in "iuO" for dtype in dtypes)


def _has_wide_values(array: NDArray[Any]) -> bool:
    return bool(array.size) and (
        float(np.fmax.reduce(array, None)) >= WIDE
        or float(np.fmin.reduce(array, None)) <= -WIDE
    )


def _ragged_error(name: str) -> ValueError:
    return ValueError(
        f"The rows of {name} differ in length. Pad the short ones with NaN."
    )


def _array(x: Any, name: str) -> NDArray[Any]:
    try:
        return np.asarray(x)
    except ValueError:
        raise _ragged_error(name) from None


def _from_array(array: NDArray[Any], name: str) -> ExactValues:
    kind = array.dtype.kind
    if kind in "iu" and array.itemsize == 8 and _has_wide_values(array):
        return _from_wide_integers(array)
    if kind in "iub":
        return ExactValues(array)
    if kind == "f" and (array.itemsize <= 8 or not _has_wide_values(array)):
        return ExactValues(array)
    if kind in "mM":
        raise TypeError(
            f"{name} holds dates or durations. Convert them to numbers, say seconds."
        )
    return _from_objects(array.astype(object, copy=False), name)


def _from_wide_integers(array: NDArray[Any]) -> ExactValues:
    values = array.astype(np.float64)
    # A float holds either half of the 64 bits exactly.
    low = array % 2**32
    high = (array - low).astype(np.float64)
    return _with_rest(values, (high - values) + low)


def _with_rest(values: Floats, rest: Floats) -> ExactValues:
    return ExactValues(values, rest if rest.any() else None)


def _from_objects(items: NDArray[Any], name: str) -> ExactValues:
    values = np.full(items.shape, np.nan)
    rest = np.zeros(items.shape)
    for where, item in np.ndenumerate(items):
        if is_missing(item):
            continue
        if not isinstance(item, numbers.Real | Decimal | np.bool_):
            kind = "text" if isinstance(item, str | bytes) else type(item).__name__
            raise TypeError(
                f"{name} must hold real numbers, but {name}{list(where)} is {kind} "
                f"({item!r:.40}). Convert it to a number, or to NaN if it is missing."
            )
        try:
            values[where], rest[where] = nearest_float(item)
        except OverflowError:
            raise ValueError(
                f"{name}{list(where)} is too large for a float. Use larger units."
            ) from None
    return _with_rest(values, rest)


def nearest_float(number: Any) -> tuple[float, float]:
    """Return the nearest float, and the whole units that rounding to it took off."""
    value = float(number)
    if WIDE <= abs(value) < np.inf:
        return value, float(int(number) - int(value))
    return value, 0.0


def _from_list(x: Any, name: str) -> ExactValues:
    kinds = set(map(type, x))
    nested = [k for k in kinds if hasattr(k, "__len__") and not issubclass(k, str)]
    if nested and any(np.iterable(item) or in_memory(item) is not item for item in x):
        rows = [as_numbers(row, f"{name}[{j}]") for j, row in enumerate(x)]
        return _stacked(rows, name, axis=0)
    if all(issubclass(kind, float | int | np.number | np.bool_) for kind in kinds):
        array = np.asarray(x)
        # NumPy rounds large integers that share a list with a float.
        if kinds <= {float} or array.dtype.kind != "f" or not _has_wide_values(array):
            return _from_array(array, name)
    items = (i[()] if isinstance(i, np.ndarray) else i for i in x)
    return _from_objects(np.fromiter(items, object, len(x)), name)


def _stacked(parts: list[ExactValues], name: str, axis: int) -> ExactValues:
    if not parts:
        return ExactValues(np.empty((0, 0)))
    if len({part.values.shape for part in parts}) > 1:
        raise _ragged_error(name)
    values = np.stack([part.values for part in parts], axis)
    if all(part.rest is None for part in parts):
        return ExactValues(values)
    zeros = np.zeros(parts[0].values.shape)
    rests = [zeros if part.rest is None else part.rest for part in parts]
    return ExactValues(values, np.stack(rests, axis))


def _from_masked(x: Any, name: str) -> ExactValues:
    hidden = np.ma.getmaskarray(x)
    shown = _from_array(np.asarray(x.filled(0)), name)
    if not hidden.any():
        return shown
    return ExactValues(np.where(hidden, np.nan, shown.values), shown.rest)


def _from_polars(column: Any, name: str) -> ExactValues:
    integers = column.dtype.is_integer()
    if integers or column.dtype.is_float():
        array = column.cast(float).to_numpy()
        if not (integers and _has_wide_values(array)):
            return ExactValues(array)
    return _from_list(column.to_list(), name)
