"""From a year and its month, week or day to the day that they name."""

import datetime
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from changepoint.io.cells import Cells
from changepoint.note import Note
from changepoint.series import Booleans, Integers

Times = NDArray[Any]
SECONDS_A_DAY = 86_400
MONDAY = "Mon"
SUNDAY = "Sun"
CDC_NAME = re.compile(r"(?i)mmwr|cdc|(?<![a-z])epi")


def full_years(years: Integers, short: Booleans) -> Integers:
    """Give two-digit years the centuries that keep them in order and in the past."""
    unwrapped = np.unwrap(years % 100, period=100).astype(np.intp)
    if short.all():
        centuries = (datetime.date.today().year + 1 - unwrapped.max()) // 100
    else:
        centuries = (years - unwrapped)[~short][0] // 100
    return np.where(short, unwrapped + 100 * centuries, years)


def calendar_days(year: Any, month: Any, day: Any) -> tuple[Times, Booleans]:
    """Return the days, and which of them exist."""
    # Converting months to days is slow, so do it once for each month in the range.
    months = 12 * (np.clip(year, 0, 9999) - 1970) + np.clip(month, 1, 12) - 1
    firsts = np.arange(months.min(), months.max() + 2).astype("M8[M]").astype("M8[D]")
    months -= months.min()
    lengths = np.diff(firsts).astype(np.int8).take(months)
    real = (month >= 1) & (month <= 12) & (day >= 1) & (day <= lengths)
    days = firsts.view(np.int64).take(months) + (day - 1)
    return days.view("M8[D]"), real & (year >= 0) & (year <= 9999)


def ordinal_days(year: Any, day: Any) -> tuple[Times, Booleans]:
    """Return the days that are counted from 1 January, and which of them exist."""
    new_year, real = calendar_days(year, 1, 1)
    new_years_eve, _ = calendar_days(year, 12, 31)
    days = new_year + (day - 1)
    return days, real & (day >= 1) & (days <= new_years_eve)


def _week_one(year: Any, first_day: str) -> Times:
    """Return the start of the week that holds 4 January."""
    fourth, _ = calendar_days(year, 1, 4)
    return np.busday_offset(fourth, 0, roll="backward", weekmask=first_day)


def _weeks(year: Any, week: Any, first_day: str) -> tuple[Times, Booleans]:
    starts = _week_one(year, first_day) + 7 * (week - 1)
    return starts, (week >= 1) & (starts < _week_one(year + 1, first_day))


def week_starts(
    year: Any, week: Any, name: str, notes: list[Note]
) -> tuple[Times, Booleans]:
    """Return the first day of each week, and which of the weeks exist.

    Weeks are ISO's, from Monday. They are the CDC's (MMWR), from Sunday, if the
    column's name says so, or if only that calendar has all of them.
    """
    iso, in_iso = _weeks(year, week, MONDAY)
    cdc, in_cdc = _weeks(year, week, SUNDAY)
    if "iso" in name.casefold():
        return iso, in_iso
    if CDC_NAME.search(name):
        reason = "as the name of their column says"
    elif in_cdc.all() and not in_iso.all():
        reason = f"as ISO 8601 gives {year[in_iso.argmin()]} no week 53"
    else:
        return iso, in_iso
    text = f"The weeks were read as the CDC's (MMWR), which start on Sunday, {reason}."
    notes.append(Note(text, "assumed-calendar"))
    return cdc, in_cdc


def seconds_of_day(column: Cells, hour: Any, minute: Any, second: Any) -> Any:
    """Return the seconds since midnight. A day may end at 24:00, or a leap second."""
    seconds = 3600 * hour + 60 * minute + second
    signed = (hour < 0) | (minute < 0) | (second < 0)
    real = (minute < 60) & (second < 61) & (seconds <= SECONDS_A_DAY) & ~signed
    column.require(real, "is not a time of day.")
    return seconds
