"""What each count is out of: time or area for Poisson counts, trials for successes."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from changepoint.inputs.alignment import matching_rows
from changepoint.inputs.batch import Batch
from changepoint.inputs.containers import LabelledArray
from changepoint.inputs.one_series import labelled_argument
from changepoint.note import Note
from changepoint.reporting import prose
from changepoint.series import Booleans, Floats, Series

RANGE = 1e100  # either way from 1, so that rates and their squares are floats
MOST_TRIALS = 1e15  # of a whole series; beyond it floats skip whole numbers
_REMEDY = "Correct it, or replace it with NaN to leave that position out."


def checked_exposure(
    exposure: Any, family_name: str, values: Floats, labels: Any = None
) -> Floats | None:
    """Return the exposure of each value, with NaN at the positions to leave out.

    Those are where the exposure is missing or 0, or the value is missing. The other
    values are checked against the family. `values` has time last. If it holds several
    series, one exposure serves them all, unless it has their shape.
    """
    if exposure is None:
        return None
    if family_name not in ("poisson", "bernoulli"):
        raise ValueError(
            "exposure is for family='poisson' (time or area) or family='bernoulli' "
            f"(trials), not {family_name!r}. Set family, or leave exposure out."
        )
    table = labelled_argument("exposure", exposure)
    n = values.shape[-1]
    sizes = table.values.astype(np.float64)
    if not sizes.ndim:
        sizes = np.full(n, sizes)
    elif values.ndim == 1 or sizes.shape != values.shape:
        if is_column(table):
            sizes = sizes.ravel()[
                matching_rows("exposure", table.axes[0].labels, labels)
            ]
        if sizes.shape != (n,):
            raise wrong_shape(n, table.values.shape, values.ndim > 1)
    _check_counts(sizes, values)
    if family_name == "bernoulli":
        _check_trials(sizes, values)
    unobserved = np.isnan(values).reshape(-1, *sizes.shape).all(axis=0)
    return np.where(unobserved | (sizes == 0), np.nan, sizes)


def batch_exposure(exposure: Any, family_name: str, batch: Batch) -> Floats | None:
    """Check the exposure of a batch: one for all its series, or one with x's shape."""
    if exposure is None:
        return None
    table = labelled_argument("exposure", exposure)
    whole = table.values.shape == batch.table.values.shape or not is_column(table)
    if batch.shape and table.values.ndim and whole:
        sizes = aligned_with(batch.table, table)
        if sizes.shape != batch.table.values.shape:
            raise wrong_shape(batch.length, table.values.shape, True)
        rows = batch.as_rows(sizes)
        exposure = rows[0] if len(rows) == 1 else rows
    values = np.asarray(batch.rows, np.float64)
    if batch.series is not None:
        values = values[0]
    return checked_exposure(exposure, family_name, values, batch.labels)


def is_column(table: LabelledArray) -> bool:
    """Tell whether a table holds one series."""
    return table.values.shape[1:] in ((), (1,))


def aligned_with(x: LabelledArray, exposure: LabelledArray) -> NDArray[Any]:
    """Put the axes of an exposure, and the labels along each, in the order of x's."""
    sizes, axes = exposure.values, exposure.axes
    if len(axes) != len(x.axes):
        return sizes
    names = [axis.name for axis in axes]
    names_of_x = [axis.name for axis in x.axes]
    if sorted(set(names)) == sorted(names_of_x):
        order = [names.index(name) for name in names_of_x]
        sizes, axes = sizes.transpose(order), tuple(axes[j] for j in order)
    for j, (axis, axis_of_x) in enumerate(zip(axes, x.axes, strict=True)):
        rows = matching_rows("exposure", axis.labels, axis_of_x.labels)
        sizes = sizes.swapaxes(0, j)[rows].swapaxes(0, j)
    return sizes


def wrong_shape(n: int, shape: tuple[int, ...], several: bool) -> ValueError:
    """Return the error for an exposure that does not fit x."""
    allowed = f"one number, or one for each of the {n:,} positions of x"
    if several:
        allowed += ", or the shape of x"
    return ValueError(f"exposure needs {allowed}; its shape is {shape}.")


def _refuse(wrong: Booleans, sizes: Floats, values: Floats, rule: str) -> None:
    """Raise at the first position that breaks a rule, if any does."""
    if not wrong.any():
        return
    wrong, values, sizes = np.broadcast_arrays(wrong, values, sizes)
    first = tuple(np.argwhere(wrong)[0])
    raise ValueError(
        f"At position {first[-1]}, x is {values[first]:.15g} and exposure is "
        f"{sizes[first]:.15g}. {rule}"
    )


def _check_counts(sizes: Floats, values: Floats) -> None:
    def refuse(wrong: Booleans, rule: str) -> None:
        _refuse(wrong, sizes, values, rule)

    refuse(np.isinf(sizes), f"An exposure cannot be infinite. {_REMEDY}")
    refuse(sizes < 0, f"An exposure cannot be negative. {_REMEDY}")
    tiny = (sizes > 0) & (sizes < 1 / RANGE)
    refuse(
        tiny | (sizes > RANGE),
        f"An exposure must be 0, or from {1 / RANGE:g} to {RANGE:g}. Change its unit.",
    )
    not_counts = (values < 0) | (values > np.floor(values))
    refuse(
        (sizes >= 0) & not_counts,
        "With exposure, x must hold counts: whole numbers of 0 or more, not rates.",
    )
    refuse((sizes == 0) & (values > 0), f"A count needs an exposure above 0. {_REMEDY}")


def _check_trials(sizes: Floats, values: Floats) -> None:
    rule = (
        "For family='bernoulli', exposure is a whole number of trials. For time or "
        "area, use family='poisson'."
    )
    _refuse(sizes > np.floor(sizes), sizes, values, rule)
    rule = f"There cannot be more successes than trials. {_REMEDY}"
    _refuse(values > sizes, sizes, values, rule)
    if np.any(np.nansum(sizes, axis=-1) > MOST_TRIALS):
        raise ValueError(
            "exposure must add up to at most 1e15 trials. If successes are rare, use "
            "family='poisson'; if not, test x / exposure and leave family out."
        )


def unless_ones(exposure: Floats | None) -> Floats | None:
    """Return None for an exposure that changes nothing in the values that it keeps."""
    if exposure is None or np.all((exposure == 1) | np.isnan(exposure)):
        return None
    return exposure


def as_rates(series: Series, exposure: Floats) -> Series:
    """Return the counts over their exposures."""
    name = f"Rate of {series.name}" if series.name else "Rate"
    return replace(series, values=series.values / exposure, name=name, _rest=None)


def exposure_notes(exposure: Floats | None, values: Floats) -> tuple[Note, ...]:
    """Return the note about values that a checked exposure leaves out, if any."""
    if exposure is None:
        return ()
    return unexposed_notes(
        int(np.count_nonzero(np.isnan(exposure) & ~np.isnan(values)))
    )


def unexposed_notes(count: int) -> tuple[Note, ...]:
    """Return the note about so many observations with no exposure."""
    if not count:
        return ()
    where = prose.counted(count, "value")
    text = f"The exposure is missing or 0 for {where}, so x counts as missing there."
    return (Note(text, "missing-exposure"),)
