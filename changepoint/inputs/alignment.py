"""Which row of an argument belongs to each position of x, going by their labels."""

import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from changepoint.inputs.containers import Axis
from changepoint.inputs.values import is_a
from changepoint.series import Integers

AS_GIVEN = slice(None)


def matching_rows(name: str, labels: Any, labels_of_x: Any) -> slice | Integers:
    """Return the rows of the argument `name` that have the labels of x, in x's order.

    Rows stay as given where the labels say nothing of the pairing. Labels that speak
    against that, and give no other pairing, are refused.
    """
    if labels is None or labels_of_x is None or labels is labels_of_x:
        return AS_GIVEN
    if is_a(labels, "pandas", "Index") and labels.equals(labels_of_x):
        return AS_GIVEN
    own, wanted = _comparable(labels, labels_of_x)
    if np.array_equal(own, wanted):
        return AS_GIVEN
    same_length = len(own) == len(wanted)
    if not same_length and _are_positions(wanted):  # x may have been numbered afresh
        return AS_GIVEN
    row_of = {label: row for row, label in enumerate(own.tolist())}
    rows = np.array([row_of.get(label, -1) for label in wanted.tolist()], np.intp)
    found = rows >= 0
    if found.all() and len(row_of) == len(own):
        return rows
    dated = Axis(labels=labels).dated and Axis(labels=labels_of_x).dated
    if _say_nothing(own, wanted, bool(found.any()), dated):
        return AS_GIVEN
    cause = "some are repeated"
    if not found.all():
        cause = f"it has no {np.asarray(labels_of_x)[found.argmin()]}"
    raise ValueError(
        f"The labels of {name} differ from those of x: {cause}. Align the two, or "
        f"pass np.asarray({name}) to pair them by position."
    )


def _comparable(*both: Any) -> list[NDArray[Any]]:
    """Return arrays in which the same date is the same item, however it was stored."""
    arrays = [_as_array(labels) for labels in both]
    if {array.dtype.kind for array in arrays} in ({"M"}, {"m"}):
        finest = np.result_type(*arrays)
        return [array.astype(finest) for array in arrays]
    return arrays


def _as_array(labels: Any) -> NDArray[Any]:
    array = np.asarray(labels)
    first = array[0] if len(array) else None
    if isinstance(first, datetime.date) and getattr(first, "tzinfo", None) is None:
        return array.astype("M8[us]")
    return array


def _are_positions(labels: NDArray[Any]) -> bool:
    return labels.dtype.kind in "iu" and np.array_equal(labels, np.arange(len(labels)))


def _say_nothing(
    own: NDArray[Any], wanted: NDArray[Any], overlap: bool, dated: bool
) -> bool:
    """Tell whether labels that do not match leave the order given beyond dispute."""
    if _are_positions(own):  # which pandas gives to whatever has no labels
        return True
    if _are_positions(wanted):
        return not overlap or own.dtype.kind not in "iuf" or all(own[1:] >= own[:-1])
    if overlap or own.dtype.kind == wanted.dtype.kind:
        return False
    if dated:  # such as months and days
        return np.array_equal(own.argsort(stable=True), wanted.argsort(stable=True))
    return True
