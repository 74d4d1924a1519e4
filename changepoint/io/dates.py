"""A column of text to dates, with the order of day and month decided for all of it."""

import re
from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from changepoint.io.calendars import (
    SECONDS_A_DAY,
    calendar_days,
    full_years,
    ordinal_days,
    seconds_of_day,
    week_starts,
)
from changepoint.io.calendars import Times as Times
from changepoint.io.cells import Bytes, Cells
from changepoint.io.date_forms import DateForm, date_form, months_spanned
from changepoint.io.messages import century_note, option
from changepoint.io.numbers import whole_numbers
from changepoint.note import Note
from changepoint.series import Booleans, Integers

Fields = dict[str, NDArray[Any]]
ORDER_OPTIONS = "--dayfirst or --monthfirst (dayfirst= in Python)"
FRACTION_DIGITS = 6  # microseconds
CLEARLY_MORE_UNEVEN = 5
WEEK_NAME = re.compile(r"(?i)week|yyyy-?ww|woche|semaine|semana")
YEAR_ALONE = DateForm({"year": (0, 4)}, month=1)


def _fill_fields(
    fields: Fields, at: Integers | slice, shape: str, form: DateForm, digits: Bytes
) -> None:
    """Set the fields of the cells `at`, which all have one shape."""
    for name, (start, end) in form.spans.items():
        first_digit = shape.count("9", 0, start)
        length = min(end - start, FRACTION_DIGITS if name == "fraction" else end)
        field_digits = digits[first_digit : first_digit + length]
        if name == "unix" and name not in fields:
            fields[name] = fields[name].astype(np.int64)
        fields[name][at] = whole_numbers(field_digits)
        if name == "fraction":
            fields[name][at] *= 10 ** (FRACTION_DIGITS - len(field_digits))
    if "unix" in form.spans:
        return
    if "fraction" in form.spans and "second" not in form.spans:
        unit = 60 if "minute" in form.spans else 3600
        micro = unit * fields["fraction"][at].astype(np.int64)
        seconds, fields["fraction"][at] = np.divmod(micro, 10**FRACTION_DIGITS)
        minutes, fields["second"][at] = np.divmod(seconds, 60)
        fields["minute"][at] += minutes
    if form.month:
        fields["month"][at] = form.month
    if "quarter" in form.spans:
        fields["month"][at] = 3 * fields["quarter"][at] - 2
    if "first" in form.spans:
        fields["either_order"][at] = 1
    elif "week" in form.spans:
        fields["by_week"][at] = 1
        fields["weekday"][at] += "weekday" not in form.spans
    elif "yearday" in form.spans:
        fields["by_yearday"][at] = 1
    elif "day" not in form.spans:
        fields["dayless"][at] = 1
    year_start, year_end = form.spans["year"]
    if year_end - year_start == 2:
        fields["short_year"][at] = 1
    if form.afternoon is not None:
        fields["hour"][at] = fields["hour"][at] % 12 + (12 if form.afternoon else 0)
    if form.zone_hours is not None:
        minutes = 60 * fields["zone_hour"][at] + fields["zone_minute"][at]
        fields["offset"][at] = 60 * form.zone_hours + form.zone_sign * minutes


def _fields(column: Cells) -> Fields:
    """Read the digits of each field, for all the cells of one shape at once."""
    fields: Fields = defaultdict(lambda: np.zeros(column.sizes.size, np.int32))
    dated = np.ones(column.sizes.size, bool)
    shapes = list(column.shapes())
    # Agencies stack years, quarters and months in one column.
    periods = all(months_spanned(shape) for shape, _, _ in shapes)
    for shape, rows, digits in shapes:
        form = YEAR_ALONE if periods and shape == "9999" else date_form(shape)
        if form is None:
            dated[rows] = False
            continue
        contiguous = np.ptp(rows) < rows.size
        at = slice(rows[0], rows[-1] + 1) if contiguous else rows  # a slice is faster
        _fill_fields(fields, at, shape, form, digits)
    if "unix" in fields:
        dated &= fields["unix"] > 0
    column.require(dated, f"is not a date. Correct it, or set {option('time')}.")
    return dict(fields)


def _days_in_order(fields: Fields, order: str) -> tuple[Times, Booleans]:
    """Read dates such as 01/02/03 in one order, such as "dmy"."""
    year = fields["year"]
    month = fields.get("month", 0)
    day = fields.get("day", 0) + fields.get("dayless", 0)
    if "first" in fields:
        parts = dict(zip(order, (fields["first"], fields["middle"], year), strict=True))
        either = fields["either_order"] > 0
        year = np.where(either, parts["y"], year)
        month = np.where(either, parts["m"], month)
        day = np.where(either, parts["d"], day)
    if "short_year" in fields:
        year = full_years(year, fields["short_year"] > 0)
    days, real = calendar_days(year, month, day)
    if "by_yearday" in fields:
        at = fields["by_yearday"] > 0
        days[at], real[at] = ordinal_days(year[at], fields["yearday"][at])
    if "by_week" in fields:
        at = fields["by_week"] > 0
        days[at] = fields["week_start"] + (fields["weekday"][at] - 1)
        real[at] = (fields["weekday"][at] >= 1) & (fields["weekday"][at] <= 7)
    return days, real


def _find_weeks(column: Cells, fields: Fields, notes: list[Note]) -> None:
    """Set the first day of each week. Under a week's name, 2021-05 is one too."""
    numbered = {"year", "month", "dayless"} == set(fields)
    if numbered and WEEK_NAME.search(column.name):
        if not re.search(r"[^\W\d]", column.text(0)):
            fields["week"] = fields.pop("month")
            fields["by_week"] = fields["weekday"] = fields.pop("dayless")
    if "by_week" not in fields:
        return
    at = fields["by_week"] > 0
    year, week = fields["year"][at], fields["week"][at]
    fields["week_start"], real = week_starts(year, week, column.name, notes)
    column.take(at).require(real, "is not a week of that year.")


def _disorder(days: Times) -> tuple[bool, float]:
    """Return whether the days are out of order, and how uneven their steps are."""
    steps = np.diff(days).astype(float)
    sizes = np.abs(steps[steps != 0])
    mixed = bool(np.any(steps > 0) and np.any(steps < 0))
    unevenness = float(sizes.max() / np.median(sizes)) if sizes.size else 1.0
    return mixed, unevenness


def _possible_orders(fields: Fields, dayfirst: bool | None) -> list[str]:
    if dayfirst or "first" not in fields:
        return ["dmy"]
    if dayfirst is not None:
        return ["mdy"]
    return ["dmy", "mdy", "ymd"] if "short_year" in fields else ["dmy", "mdy"]


def _days(
    column: Cells, fields: Fields, dayfirst: bool | None, notes: list[Note]
) -> Times:
    orders = _possible_orders(fields, dayfirst)
    readings = {order: _days_in_order(fields, order) for order in orders}
    valid = {order: days for order, (days, real) in readings.items() if real.all()}
    if not valid:
        real = max((real for _, real in readings.values()), key=np.count_nonzero)
        raise column.error(real.argmin(), "is not a date in the form of the others.")
    if len(valid) == 1:
        return valid.popitem()[1]
    return _likeliest_days(column, valid, notes)


def _likeliest_days(column: Cells, valid: dict[str, Times], notes: list[Note]) -> Times:
    """Choose among orders that all give real dates, by how regular those are."""
    disorder = {order: _disorder(days) for order, days in valid.items()}
    # The year comes first only if nothing else is in order.
    if "ymd" in valid and min(disorder, key=lambda order: disorder[order][0]) != "ymd":
        del valid["ymd"]
    best, *others = sorted(valid, key=disorder.__getitem__)
    if not others:
        return valid[best]
    alike = valid[best] == valid[others[0]]
    if alike.all():
        return valid[best]
    mixed, uneven = disorder[best]
    rival_mixed, rival_uneven = disorder[others[0]]
    rival_is_worse = rival_mixed or rival_uneven > CLEARLY_MORE_UNEVEN * uneven
    if mixed or not rival_is_worse:
        if "." not in column.text(0).split()[0] or "dmy" not in valid:
            problem = "is ambiguous: the day or the month may come first."
            column.require(alike, f"{problem} Set {ORDER_OPTIONS}.")
        best = "dmy"  # dotted dates are day first wherever they are used
    first = {"d": "day", "m": "month", "y": "year"}[best[0]]
    text = (
        f"The dates could be read in two ways; {first} first fits them best. "
        f"If that is wrong, set {ORDER_OPTIONS}."
    )
    notes.append(Note(text, "ambiguous-dates"))
    return valid[best]


def parse_dates(column: Cells, dayfirst: bool | None, notes: list[Note]) -> Times:
    """Return the times, in the coarsest unit that holds them."""
    fields = _fields(column)
    if "unix" in fields:
        notes.append(Note("The times were read as Unix times, in UTC.", "unix-times"))
        return fields["unix"].view("M8[s]")
    _find_weeks(column, fields, notes)
    days = _days(column, fields, dayfirst, notes)
    if "short_year" in fields:
        first_year = days.min().astype("M8[Y]")
        last_year = days.max().astype("M8[Y]")
        notes.append(century_note(first_year, last_year))
    if "hour" not in fields:
        monthly = "dayless" in fields and fields["dayless"].all()
        return days.astype("M8[M]") if monthly else days
    return _with_time_of_day(column, days, fields, notes)


def _with_time_of_day(
    column: Cells, days: Times, fields: Fields, notes: list[Note]
) -> Times:
    hour = fields["hour"]
    minute = fields.get("minute", 0)
    second = fields.get("second", 0)
    seconds = seconds_of_day(column, hour, minute, second)
    past_midnight = (hour == 24) & (fields.get("fraction", 0) > 0)
    no_zone = (fields.get("zone_hour", 0) > 23) | (fields.get("zone_minute", 0) > 59)
    column.require(~(past_midnight | no_zone), "is not a time of day.")
    seconds -= 60 * fields.get("offset", 0)
    if np.any(fields.get("offset", 0)):
        text = "The times have zones, and are given here in UTC."
        notes.append(Note(text, "time-zones"))
    if np.any(fields.get("fraction", 0)):
        micro = 10**6 * seconds.astype(np.int64) + fields["fraction"]
        unit = "M8[us]" if np.any(micro % 1000) else "M8[ms]"
        return np.asarray((days + micro.astype("m8[us]")).astype(unit))
    if not seconds.any():
        return days
    return np.asarray(SECONDS_A_DAY * days.view(np.int64) + seconds).view("M8[s]")
