"""From a date that the user names, as `index` or as `label`, to its position."""

import datetime
import numbers
import re
from typing import Any

import numpy as np

from changepoint.inputs import arguments, packed_dates
from changepoint.inputs.containers import Axis
from changepoint.inputs.time_axis import wall_clock
from changepoint.inputs.values import is_a
from changepoint.reporting import prose
from changepoint.series import Booleans, label_at

PART_OF_A_YEAR = re.compile(r"(\d{4})(?:-(\d\d?)|-?Q([1-4]))?")
ROUNDING = 4  # units in the last place, so that 0.1 + 0.7 is the label 0.8


def given_index(index: object, label: object, labels: Any, length: int) -> int | None:
    """Check both arguments. Return the positions before the date, if one is given."""
    if label is not None:
        if index is not None:
            raise ValueError("index and label both name the date. Give only one.")
        return index_of(label, labels, length)
    if index is None:
        return None
    if not isinstance(index, numbers.Real | np.ndarray):
        raise TypeError(
            f"index must be a whole number, not {index!r}. For a date, use label."
        )
    number = arguments.finite("index", index)
    if number % 1 or not 0 < number < length:
        raise ValueError(
            "index counts the positions before the change, so it must be a whole "
            f"number from 1 to {length - 1:,}, not {index}. For a date, use label."
        )
    return int(number)


def index_of(label: Any, labels: Any, length: int) -> int:
    """Return the first position at or after `label`, which may be given as text."""
    if is_a(label, "xarray", "DataArray") or isinstance(label, np.ndarray):
        label = np.asarray(label)[()]
    if isinstance(label, bool | list | np.ndarray):
        raise TypeError(f"label must be one date, number or name, not {label!r}.")
    span = f"x has no labels but its positions, 0 to {length - 1:,}"
    if labels is None:
        labels = np.arange(length)
    else:
        first, last = (prose.label(label_at(labels, j)) for j in (0, length - 1))
        span = f"The labels of x run from {first} to {last}"
    if isinstance(labels, list | tuple | range):
        labels = np.array(labels)
    reached = _reached(label, labels)
    named = f"label={prose.label(label)!r}"
    if reached is None:
        raise ValueError(
            f"{named} was not found. {span}. Write it as they are written, or give "
            "the position as index."
        )
    if reached.all() or not reached.any():
        side = "before" if reached.any() else "at or after"
        raise ValueError(
            f"x has nothing {side} {named}. {span}. Name a date after the first, and "
            "no later than the last."
        )
    index = int(reached.argmax())
    if not reached[index:].all():
        raise ValueError(
            f"The labels of x are not in time order around {named}. Sort x by time, "
            "or give the position as index."
        )
    return index


def _reached(label: Any, labels: Any) -> Booleans | None:
    """Mark the labels at or after `label`. Return None if they cannot be compared."""
    if is_a(labels, "xarray", "CFTimeIndex"):
        return _among_model_dates(label, labels)
    kind = getattr(labels.dtype, "kind", "O")
    if kind == "m":
        return _among_durations(label, labels)
    if Axis(labels=labels).dated:
        return _among_dates(label, labels)
    if kind in "iuf":
        return _among_numbers(label, np.asarray(labels))
    same = np.array([str(each) == str(label) for each in labels])
    if same.any():
        return np.logical_or.accumulate(same)
    if not isinstance(labels[0], str):
        return _among_numbers(label, np.array([_number(each) for each in labels]))
    dates = [_date(each) for each in labels]
    if any(date is None for date in dates):
        return None
    return _among_dates(label, np.array(dates, object))


def _number(label: Any) -> Any:
    """Read a number, keeping every digit of a whole one. Anything else is NaN."""
    if isinstance(label, numbers.Real) and not isinstance(label, np.timedelta64):
        return label.item() if isinstance(label, np.generic) else label
    for read in int, float:
        try:
            return read(str(label))
        except ValueError:
            continue
    return np.nan


def _among_numbers(label: Any, labels: Any) -> Booleans | None:
    number = _number(label)
    if number != number:
        return _among_numbered_dates(label, labels)
    same = labels == number
    if labels.dtype.kind == "f":
        same |= np.abs(labels - number) <= ROUNDING * np.spacing(np.abs(labels))
    if same.any():  # which also serves numbers that only name the rows
        return np.logical_or.accumulate(same)
    return np.asarray(labels >= number)


def _among_numbered_dates(label: Any, labels: Any) -> Booleans | None:
    """Place a date among years, or among days written as 19830201."""
    if not np.all((labels % 1 == 0) & (labels > 0)):
        return None
    if labels.max() <= packed_dates.LAST_YEAR and labels.min() >= 1000:
        return _among_dates(label, (labels.astype(int) - 1970).astype("M8[Y]"))
    dates = packed_dates.dates_of_digits(labels.astype(np.float64))
    return None if dates is None else _among_dates(label, dates)


def _among_durations(label: Any, labels: Any) -> Booleans | None:
    if _number(label) == _number(label):  # a bare number has no unit
        return None
    try:
        return np.asarray(labels >= label)
    except (TypeError, ValueError):
        return None


def _date(label: Any) -> Any:
    """Return the moment at which a date, a period or a year starts, or None."""
    if is_a(label, "pandas", "Period"):
        return label.start_time
    if isinstance(label, datetime.datetime | np.datetime64):
        return label if label == label else None
    text = str(label).strip()
    try:
        if part := PART_OF_A_YEAR.fullmatch(text):
            year, month, quarter = part.groups()
            first_month = 3 * int(quarter) - 2 if quarter else int(month or 1)
            return datetime.datetime(int(year), first_month, 1)
        return datetime.datetime.fromisoformat(text)
    except ValueError:
        return None


def _among_dates(label: Any, labels: Any) -> Booleans | None:
    """Compare moments if `label` has a time zone, and else by the local clock."""
    date = _date(label)
    if date is None:
        return None
    if getattr(date, "tzinfo", None) is not None:
        if getattr(labels[0], "tzinfo", None) is None:
            raise ValueError(
                "label has a time zone, and the labels of x have none. Leave the zone "
                "out, and give the time on the clock that x uses."
            )
        return np.asarray(labels >= date.astimezone(datetime.UTC))
    moment = (
        date.to_datetime64() if hasattr(date, "nanosecond") else np.datetime64(date)
    )
    dates = wall_clock(labels)
    if dates.dtype != moment.dtype:  # nanoseconds cannot hold every year
        dates = dates.astype("M8[us]")
        moment = moment.astype("M8[us]")
    return None if np.isnat(dates).any() else np.asarray(dates >= moment)


def _among_model_dates(label: Any, labels: Any) -> Booleans | None:
    """Compare as ISO text, since a climate model may have a 30th of February."""
    text = str(label).strip().replace("T", " ")
    if not re.fullmatch(r"\d{4}(-\d\d){0,2}( [\d:.]+)?", text):
        return None
    return np.array([str(date) >= text for date in labels])
