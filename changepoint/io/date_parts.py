"""A time that is spread over several columns: which part each gives, and their sum."""

import re
from typing import Any

import numpy as np

from changepoint.io.calendars import (
    SECONDS_A_DAY,
    Times,
    calendar_days,
    full_years,
    ordinal_days,
    seconds_of_day,
    week_starts,
)
from changepoint.io.cells import Cells
from changepoint.io.date_forms import is_clock, is_date, month_number
from changepoint.io.dates import parse_dates
from changepoint.io.messages import century_note, listed, option
from changepoint.io.numbers import ParsedNumbers, Style
from changepoint.io.typed_table import folded
from changepoint.note import Note
from changepoint.series import Integers

_BEFORE = (
    r"[#%]? ?(?:(?:current|calendar|water|fiscal|iso|mmwr|cdc|epi(?:demiological)?"
    r"|obs|ref|report(?:ing)?|local|utc)[ .-]?){0,2}"
)
_AFTER = r"(?:[ .]?(?:nu|no|nr|num|number|name|utc|gmt|lst|local))?\.?(?: ?[(\[].*)?"
_NAMES = {
    "year": "years?|yr|yy|yyyy|jahr|ann[ée]e|a[ñn]o|anno|jaar|år",
    "quarter": "q|quarter|qtr|quartal|trimestre",
    "month": "months?|mon?|mm|mn|mth|monat|mois|mes|mês|mese|maand",
    "week": "weeks?|wk|ww|woy|week ?of ?year|kw|(?:kalender)?woche|semaine|semana",
    "weekday": "weekday|dow|day ?of ?week",
    "yearday": "doy|ddd|[jy]day|day ?of ?(?:the )?year|(?:julian|year|ordinal) ?day",
    "day": "days?|dd?|dy|da|tag|jour|día|dia|dag|day ?of ?month",
    "hour": "hours?|hr|hh|hour ending|stunde|heure|hora|uur",
    "minute": "minutes?|min|mi",
    "second": "seconds?|sec|ss",
    "hhmm": "hhmm|hrmn|h(?:ou)?r[ /]?min(?:ute)?|time",
}
NAMES = {
    part: re.compile(f"{_BEFORE}(?:{names}){_AFTER}") for part, names in _NAMES.items()
}
# Each part, and those that may refine it, the best first. A clock is written 09:30.
_TIMES_OF_DAY = ("clock", "hour", "hhmm")
FINER = {
    "year": ("month", "week", "yearday", "day", "season", "quarter"),
    "month": ("day",),
    "week": ("weekday", "day"),
    "date": _TIMES_OF_DAY,
    "yearday": _TIMES_OF_DAY,
    "weekday": _TIMES_OF_DAY,
    "day": _TIMES_OF_DAY,
    "hour": ("minute",),
    "minute": ("second",),
}
# What a column with no telling name is taken for, after each part.
USUAL_NEXT = {
    "year": "month", "month": "day", "week": "weekday", "date": "hour", "day": "hour",
    "yearday": "hour", "weekday": "hour", "hour": "minute", "minute": "second",
}  # fmt: skip
LIMITS = {
    "quarter": (1, 4), "month": (1, 12), "week": (0, 53), "weekday": (1, 7),
    "yearday": (1, 367), "day": (1, 31), "hour": (0, 24), "minute": (0, 59),
    "second": (0, 60), "hhmm": (0, 2400),
}  # fmt: skip
FRACTIONAL = ("yearday", "hour", "second")
# Three months in a row, from DJF to NDJ, and the number of the middle one.
MIDDLE_MONTHS = {"djfmamjjasondj"[j : j + 3]: j + 1 for j in range(12)}
SEASONS = {
    "winter": 1, "win": 1, "spring": 4, "spr": 4, "summer": 7, "sum": 7,
    "autumn": 10, "aut": 10, "fall": 10,
}  # fmt: skip
CODED = re.compile(r"(q|m|w|qtr|quarter|wk|week) ?(\d\d?)")
CODES = {"q": "quarter", "m": "month", "w": "week"}
WHOLE_YEAR = re.compile(r"m13|q05|ann(ual)?( average| mean)?|year|total")
FULL_YEAR = re.compile(r"(1[5-9]|2[01])\d\d")
PERIOD = re.compile(r"(time )?period( name)?")


def time_numbers(column: Cells, style: Style) -> Any:
    """Return a column's numbers, as integers if they are whole. None may be missing."""
    every = np.arange(column.sizes.size)
    values = ParsedNumbers(column, style._replace(missing=())).read(
        every, column.name, []
    )
    column.require(~np.isnan(values), "should be a time. Fill it in.")
    whole = not np.any(values % 1) and np.abs(values).max() < 2**53
    return values.astype(np.int64) if whole else values


def with_centuries(years: Integers, notes: list[Note]) -> Integers:
    """Return the years in full, if they have two digits."""
    if years.min() < 0 or years.max() > 99:
        return years
    years = full_years(years, np.ones(years.size, bool))
    notes.append(century_note(years.min(), years.max()))
    return years


def _spelled(text: str) -> tuple[str, int]:
    """Return the part that a word such as Jan, DJF or Q1 gives, and its number."""
    word = folded(text)
    if word in MIDDLE_MONTHS:
        return "month", MIDDLE_MONTHS[word]
    if word in SEASONS:
        return "season", SEASONS[word]
    if coded := CODED.fullmatch(word):
        return CODES[coded[1][0]], int(coded[2])
    month = month_number(word)
    return "month" if month else "", month


def spelled_part(texts: list[str]) -> str:
    """Return the part that all the texts spell, but for whole years; or else ""."""
    if all(map(is_clock, texts)):
        return "clock"
    periods = [text for text in set(texts) if not WHOLE_YEAR.fullmatch(folded(text))]
    parts = {_spelled(text)[0] for text in periods}
    return parts.pop() if len(parts) == 1 else ""


def named_part(name: str, earlier: list[str]) -> str:
    """Return the part that a column's name gives, or "". mm may be month or minute."""
    title = folded(name)
    if title in ("mm", "mn") and {"month", "hour"} & set(earlier):
        return "minute"
    return next((part for part in NAMES if NAMES[part].fullmatch(title)), "")


def periods_across(names: list[str]) -> dict[int, str]:
    """Return the columns that divide a year, as Jan to Dec, DJF to NDJ or Q1 to Q4."""
    titles = list(map(folded, names))
    spelled = list(map(_spelled, names))
    by_name = list(map(month_number, names))
    by_number = [int(t) if re.fullmatch(r"\d\d?", t) else 0 for t in titles]
    coded = [number if part == "month" else 0 for part, number in spelled]
    quarters = [number if part == "quarter" else 0 for part, number in spelled]
    seasons = [SEASONS.get(title) or MIDDLE_MONTHS.get(title, 0) for title in titles]
    for numbers, wanted in (
        (by_name, range(1, 13)),
        (coded, range(1, 13)),
        (by_number, range(1, 13)),
        (quarters, range(1, 5)),
        (seasons, range(1, 13, 3)),
    ):
        if sorted(filter(None, numbers)) == list(wanted):
            columns = [j for j, number in enumerate(numbers) if number]
            if numbers is not seasons:  # whose order tells which year a winter is in
                columns.sort(key=numbers.__getitem__)
            return {j: names[j] for j in columns}
    return {}


def _evident_part(column: Cells, earlier: list[str]) -> str:
    """Return the part that a column gives, by its cells or else by its name."""
    sample = [text for text in column.take(slice(60)).texts() if text]
    named = named_part(column.name, earlier)
    if sample and sum(map(is_date, sample)) > len(sample) / 2:
        return "date"
    if sample and not named and all(map(FULL_YEAR.fullmatch, sample)):
        return "" if {"year", "date"} & set(earlier) else "year"
    return (spelled_part(sample) if sample else "") or named


def assign_parts(columns: list[Cells], numeric: bool) -> dict[str, Cells]:
    """Return the column of each part, or nothing if they are not parts of a time.

    Columns that say nothing of themselves run from the year down, if the first
    is `numeric`.
    """
    found: list[str] = []
    for column in columns:
        found.append(_evident_part(column, found))
    if not {"year", "date"} & set(found):
        if not numeric or all(found):
            return {}
        found[found.index("")] = "year"
    part = "date" if "date" in found else "year"
    while part:
        finer = next((p for p in FINER.get(part, ()) if p in found), "")
        if not finer and "" in found and part in USUAL_NEXT:
            finer = found[found.index("")] = USUAL_NEXT[part]
        part = finer
    if "" in found or len(set(found)) < len(found):
        return {}
    parts = dict(zip(found, columns, strict=True))
    if "day" in parts and not {"month", "yearday", "date"} & set(parts):
        parts["weekday" if "week" in parts else "yearday"] = parts.pop("day")
    return parts


def _values(part: str, column: Cells, style: Style) -> Any:
    """Return the numbers of one part; -1 stands for a whole year."""
    if not column.text(0)[:1].isalpha():
        values = time_numbers(column, style)
        exact = (values % 1 == 0) | (part in FRACTIONAL)
        column.require(exact & (abs(values) < 10**6), "is no part of a date.")
        column.require((values >= 0) | (part == "year"), "is no part of a date.")
        return values
    names, codes = column.distinct()
    whole_year = np.array([bool(WHOLE_YEAR.fullmatch(folded(n))) for n in names])
    kinds, numbers = zip(*map(_spelled, names), strict=True)
    fits = (np.array(kinds) == part) | whole_year
    column.require(fits[codes], f"is not a {part} in the form of the others.")
    return np.where(whole_year, -1, numbers)[codes]


def _first_month(year: Integers, month: Integers, likeliest: list[int]) -> int:
    """Return the month with which a year must start for its rows to be in order."""
    same_year = (np.diff(year) == 0) & (month[1:] > 0) & (month[:-1] > 0)
    for first in likeliest:
        steps = np.diff((month - first) % 12)[same_year]
        if np.all(steps >= 0) or np.all(steps <= 0):
            return first
    return likeliest[0]


def _season_months(year: Integers, month: Integers, notes: list[Note]) -> Any:
    """Return the year and month of each season's middle, by the order of the rows."""
    first = _first_month(year, month, [1, 4, 7, 10])
    # A year that opens with summer is southern; one that opens with autumn is
    # named for its end.
    opening = {1: 0, 4: 3, 7: 0, 10: -3}[first]
    years_on, months_on = np.divmod(opening + (month - first) % 12, 12)
    season = next(name for name in SEASONS if SEASONS[name] == first)
    text = f"Each season stands for its middle month, in years that open with {season}."
    notes.append(Note(text, "assumed-calendar"))
    return year + years_on, months_on + 1


def _calendar_years(year: Integers, month: Any, name: str, notes: list[Note]) -> Any:
    """Return the calendar year of each month of a water year or a fiscal year."""
    if "water" in folded(name):
        first = _first_month(year, month, [10, *range(2, 13)])
    elif "fiscal" in folded(name):
        first = _first_month(year, month, list(range(1, 13)))
    else:
        return year
    if first == 1:
        return year
    text = (
        f"Each year in {listed([name])} was taken to start in month {first}, "
        "and to be named for the year in which it ends."
    )
    notes.append(Note(text, "assumed-calendar"))
    return year - (month >= first)


def _numbered_weeks(year: Integers, week: Any, name: str, notes: list[Note]) -> Any:
    """Return the first days of weeks whose calendar may be unstated."""
    said: list[Note] = []
    days, real = week_starts(year, week, name, said)
    stated = bool(said) or "iso" in folded(name)
    notes += said
    if stated:
        return days, real
    if real.all():
        text = (
            "The weeks were read as ISO weeks, which start on Monday. "
            "If they are the CDC's, put MMWR in the name of their column."
        )
    else:
        # Spreadsheets and strftime cut a week at the new year.
        weeks_before = week - min(week.min(), 1)
        days, real = ordinal_days(year, np.minimum(7 * weeks_before + 1, 365))
        real &= week <= 53
        text = (
            "The weeks are neither ISO's nor the CDC's, so they were counted "
            "from 1 January. Their dates may be some days out."
        )
    notes.append(Note(text, "assumed-calendar"))
    return days, real


def _days(parts: dict[str, Cells], values: dict[str, Any], notes: list[Note]) -> Times:
    """Return the days, or the months if no part is finer. A whole year is NaT."""
    year, month = values["year"], values.get("month")
    if month is not None and len(parts) == 2 and year.max() <= 12 < month.max():
        year, month = month, year
    year = with_centuries(year, notes)
    ways = ["month"] if "day" in parts else ["yearday", "week", "month", "season"]
    part = next(p for p in [*ways, *FINER["year"]] if p in parts)
    whole_year = values[part] < 0
    if part == "yearday":
        days, real = ordinal_days(year, np.floor(values[part]).astype(np.int64))
    elif part == "week":
        names = f"{parts['year'].name} {parts[part].name}"
        days, real = _numbered_weeks(year, abs(values[part]), names, notes)
        weekday = values.get("weekday", 1)
        days = days + (weekday - 1)
        real &= (weekday >= 1) & (weekday <= 7)
    else:
        if part == "season":
            year, month = _season_months(year, values[part], notes)
        elif part == "quarter":
            month = 3 * values[part] - 2
        else:
            year = _calendar_years(year, month, parts["year"].name, notes)
        days, real = calendar_days(year, month, values.get("day", 1))
        days = days if "day" in parts else days.astype("M8[M]")
    problem = f"makes no date. Correct it, or name the parts with {option('time')}."
    parts[part].require(real | whole_year, problem)
    days[whole_year] = "NaT"
    return days


def _seconds(parts: dict[str, Cells], values: dict[str, Any]) -> Any:
    """Return the time of day that columns of numbers give."""
    clock = next((part for part in ("hhmm", "hour") if part in parts), "")
    if not clock:
        return values.get("yearday", 0) % 1 * SECONDS_A_DAY
    hour, minute = values[clock], values.get("minute", 0)
    # Whatever its name, one column may count hours or write 09:30 as 930.
    surely_packed = clock == "hhmm" and "time" not in folded(parts[clock].name)
    if surely_packed or (hour.max() >= 100 and "minute" not in parts):
        hour, minute = np.divmod(hour, 100)
    return seconds_of_day(parts[clock], hour, minute, values.get("second", 0))


def joined(columns: list[Cells]) -> Cells:
    """Return the cells of each row as one, with spaces between."""
    rows = zip(*(column.texts() for column in columns), strict=True)
    first = columns[0]
    cells = Cells.of(list(map(" ".join, rows)), first.lines, first.name)
    return cells._replace(unit=first.unit)


def _check_complete(parts: dict[str, Cells]) -> None:
    """Refuse parts that skip a step, such as a year and an hour."""
    reached = {"date", "year"} & set(parts)
    for _ in parts:
        reached |= {p for part in reached for p in FINER.get(part, ()) if p in parts}
    stray = [column.name for part, column in parts.items() if part not in reached]
    if stray:
        raise ValueError(
            f"The time lacks the part above {listed(stray)}. "
            f"Name every part, from the year down, with {option('time')}."
        )


def from_parts(parts: dict[str, Cells], style: Style, notes: list[Note]) -> Times:
    """Return the times that the columns give between them."""
    _check_complete(parts)
    written = ("date", "clock")
    values = {p: _values(p, parts[p], style) for p in parts if p not in written}
    if "date" not in parts:
        days = _days(parts, values, notes)
    elif "clock" in parts:
        both = joined([parts["date"], parts["clock"]])
        return parse_dates(both, style.dayfirst, notes)
    else:
        days = parse_dates(parts["date"], style.dayfirst, notes)
    if "clock" in parts:
        dates = Cells.of(days.astype(str).tolist(), parts["clock"].lines)
        both = joined([dates, parts["clock"]])._replace(name=parts["clock"].name)
        return parse_dates(both, None, notes)
    seconds = _seconds(parts, values)
    if not np.any(seconds):
        return days
    if np.any(values.get("second", 0) % 1):
        return np.asarray(days + np.rint(1000 * seconds).astype("m8[ms]"))
    return np.asarray(days + np.rint(seconds).astype("m8[s]"))
