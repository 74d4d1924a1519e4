"""From a table of quantities and names to rows of numbers, in the order of x."""

from typing import Any, NamedTuple

import numpy as np

from changepoint.inputs.alignment import matching_rows
from changepoint.inputs.containers import columns_of
from changepoint.inputs.precision import measured
from changepoint.inputs.values import as_numbers, is_a, is_missing
from changepoint.series import Floats, Integers, Series

MOST_CELLS = 2**25  # in the indicators of one column: 256 MB, and a fit makes copies


class Covariate(NamedTuple):
    """One column, as the user gave it."""

    name: str  # as a sentence has it, such as "column 0" or "column 'machine'"
    rows: Floats  # the quantity, or an indicator of each category but one
    categorical: bool = False


def checked_covariates(table: Any, length: int, labels: Any) -> tuple[Covariate, ...]:
    """Return each column of `table` at the positions of x, with NaN where missing."""
    if table is None:
        return ()
    if isinstance(table, Series):
        columns = columns_of(table.values)._replace(labels=table.labels)
    else:
        columns = columns_of(table)
    order = matching_rows("covariates", columns.labels, labels)
    shape = columns.shape
    if len(shape) not in (1, 2) or np.arange(shape[0])[order].size != length:
        raise _wrong_shape(shape, length)
    covariates = []
    for key, column in columns.items:
        name = f"column {key!r}"
        written = "covariates" if len(shape) == 1 else f"covariates[:, {key!r}]"
        codes = _category_codes(column, name)
        if codes is None:
            covariates.append(Covariate(name, _quantity(column, order, written)))
        else:
            covariates.append(Covariate(name, _indicators(codes[order], name), True))
    return tuple(covariates)


def _wrong_shape(shape: tuple[int, ...], length: int) -> ValueError:
    message = (
        f"covariates needs a row for each of the {length:,} positions of x, and a "
        f"column for each covariate; its shape is {shape}."
    )
    if len(shape) == 2 and shape[1] == length:
        message += " Transpose it."
    return ValueError(message)


def _quantity(column: Any, order: slice | Integers, written: str) -> Floats:
    values, rest = as_numbers(column, written)
    if values.ndim != 1:
        raise ValueError(f"{written} must hold one number or name in each row.")
    values = values[order]
    if np.isinf(values).any():
        where = np.arange(len(column))[order][np.isinf(values).argmax()]
        raise ValueError(
            f"{written}[{where}] is infinite. Correct it, or replace it with NaN to "
            "leave that position out."
        )
    return measured(values[None], None if rest is None else rest[None, order], None)[0]


def _category_codes(column: Any, name: str) -> Integers | None:
    """Give each category a number, and -1 to a gap. Return None for a quantity."""
    dtype = getattr(column, "dtype", None)
    if getattr(dtype, "kind", "O") in "iufbmM":
        return None
    if is_a(dtype, "pandas", "CategoricalDtype"):
        return np.asarray(getattr(column, "cat", column).codes, np.intp)
    items = list(column)
    names = [item for item in items if isinstance(item, str | bytes)]
    if not names:
        return None
    code_of = {each: code for code, each in enumerate(dict.fromkeys(names))}
    for item in items:
        if not (isinstance(item, str | bytes) or is_missing(item)):
            raise TypeError(
                f"In covariates, {name} mixes text ({names[0]!r:.40}) with other "
                f"values ({item!r:.40}). Make them all numbers or all names, with None "
                "or NaN where one is missing."
            )
    codes = [code_of[item] if isinstance(item, str | bytes) else -1 for item in items]
    return np.array(codes, np.intp)


def _indicators(codes: Integers, name: str) -> Floats:
    """Return a row for each category but the commonest, whose offset is the level.

    A single category gives a row of zeros, which still shows where it is missing.
    """
    known = codes >= 0
    seen, first, counts = np.unique(codes[known], True, return_counts=True)
    too_few_values = seen.size > max(counts.sum() / 2, 1)
    if too_few_values or seen.size * codes.size > MOST_CELLS:
        raise ValueError(
            f"In covariates, {name} has {seen.size:,} different names in "
            f"{counts.sum():,} rows: too many to fit an offset for each. Merge the "
            "rare ones, or convert the column to numbers if it is a quantity."
        )
    others = seen[np.lexsort((first, -counts))][1:]
    rows = codes == others[:, None] if others.size else np.zeros((1, codes.size))
    return np.where(known, rows, np.nan)
