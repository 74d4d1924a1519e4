"""From the time columns to labels, and the order that they imply."""

import itertools
import re

import numpy as np

from changepoint.io.calendars import SECONDS_A_DAY, Times, ordinal_days, week_starts
from changepoint.io.cells import Cells, shape_of
from changepoint.io.date_forms import ORDINAL, months_spanned
from changepoint.io.date_parts import (
    assign_parts,
    from_parts,
    joined,
    time_numbers,
    with_centuries,
)
from changepoint.io.dates import WEEK_NAME, parse_dates
from changepoint.io.messages import listed, option
from changepoint.io.numbers import Style
from changepoint.io.typed_table import folded
from changepoint.note import Note
from changepoint.reporting.prose import counted
from changepoint.series import Booleans, Integers

UNIX_UNITS = {1: "s", 10**3: "ms", 10**6: "us", 10**9: "us"}  # by ticks a second
DATE_NAME = re.compile(r"\bdate|date\b(?<!update)(?<!candidate)|stamp|epoch|unix")
ORDINAL_NAME = re.compile(rf"{DATE_NAME.pattern}|day|doy|ddd|julian|ordinal")
PERIODS = {12: "year", 3: "quarter", 1: "month"}  # by their months
AGE_UNITS = {
    "second": 1, "minute": 60, "hour": 3600, "day": SECONDS_A_DAY,
    "week": 7 * SECONDS_A_DAY, "month": 30 * SECONDS_A_DAY, "year": 365 * SECONDS_A_DAY,
}  # fmt: skip
AGE_TERM = re.compile(rf"(\d{{1,9}}) ({'|'.join(AGE_UNITS)})s?,? ")
AGE = re.compile(rf"(?:{AGE_TERM.pattern})+ago")
# git's --date=human leaves out the year, and of late the month.
YEARLESS = re.compile(
    r"(Mon|Tue|Wed|Thu|Fri|Sat|Sun) ([A-Z][a-z]{2} \d\d? )?\d\d:\d\d( [-+]\d{4})?"
)


def is_vague_date(cell: str) -> bool:
    """Tell whether a cell is an age, as in 3 days ago, or a date with no year."""
    return bool(AGE.fullmatch(cell) or YEARLESS.fullmatch(cell))


def _only_like_dates(cells: list[str]) -> bool:
    """Tell whether the cells are seasons such as 1981/82, codes or yearless days."""
    if all(re.fullmatch(r"\d{4}-\d{3}", cell) for cell in cells):
        return sum(bool(ORDINAL.fullmatch(cell)) for cell in cells) < len(cells) / 2
    seasons = [re.fullmatch(r"\d\d(\d\d)[-/](\d\d)", cell) for cell in cells]
    if all(s and (int(s[1]) + 1) % 100 == int(s[2]) for s in seasons):
        return True
    if not all(re.fullmatch(r"\d\d\W?[^\W\d]+|[^\W\d]+\W*\d\d", c) for c in cells):
        return False
    numbers = {int(re.sub(r"\D", "", cell)) for cell in cells}
    words = {re.sub(r"\d", "", cell) for cell in cells}
    return max(numbers) <= 31 and len(numbers) > len(words) + 5


def _counts_down(sample: list[str]) -> bool:
    """Tell whether names such as FY2020 or 2020-W40 differ only in falling numbers."""
    if len(sample) < 4 or len({re.sub(r"\d+", "9", label) for label in sample}) > 1:
        return False
    keys = [[int(part) for part in re.findall(r"\d{1,18}", label)] for label in sample]
    pairs = list(itertools.pairwise(keys))
    # The most significant number may come first or last.
    return any(all(a[::way] > b[::way] for a, b in pairs) for way in (1, -1))


def _ages(labels: Times) -> Integers | None:
    """Return about how many seconds ago each label was, if they are all ages."""
    if not all(map(AGE.fullmatch, labels)):
        return None
    terms = map(AGE_TERM.findall, labels)
    return np.array([sum(int(n) * AGE_UNITS[unit] for n, unit in t) for t in terms])


def _as_text(column: Cells) -> Times:
    """Return the texts, unless they are dates too vague to be put in order."""
    names, codes = column.distinct()
    vague = list(map(is_vague_date, names[:60]))
    from_git = any(map(AGE.fullmatch, names[:60])) or any(
        re.search(r"[a-z] \d\d? \d", name) for name in names[:60]
    )
    if any(vague) and from_git and not all(map(AGE.fullmatch, names)):
        raise column.error(
            np.argmax(codes == vague.index(True)),
            "has no year, so the rows cannot be put in order. Write the dates in full "
            f"(git log --date=iso), or choose another column with {option('time')}.",
        )
    return np.array(names, object)[codes]


def _is_stacked(column: Cells) -> bool:
    """Tell whether a column holds years as well as quarters or months."""
    if shape_of(column.text(0)) != "9999":
        return False
    spans = {months_spanned(shape) for shape, _, _ in column.shapes()}
    return len(spans) > 1 and 0 not in spans


def parse_labels(
    columns: list[Cells], kind: str, style: Style, notes: list[Note]
) -> Times:
    """Return dates, numbers or text. `kind` is that of the first column."""
    first = columns[0]
    if len(columns) > 1:
        parts = assign_parts(columns, numeric=kind == "number")
        if parts:
            return from_parts(parts, style, notes)
        if kind == "number":
            raise ValueError(
                f"{listed([column.name for column in columns])} make no date. Give "
                f"{option('time')} a year, and its month, week, day and so on."
            )
        first = joined(columns)
    if kind == "date":
        weeks = WEEK_NAME.search(first.name) and "/" not in first.text(0)
        if weeks or not _only_like_dates(first.take(slice(60)).texts()):
            return parse_dates(first, style.dayfirst, notes)
    elif _is_stacked(first):
        return parse_dates(first, style.dayfirst, notes)
    if kind == "number":
        return _from_numbers(first, style, notes)
    return _as_text(first)


def packed_days(numbers: Times, name: str, notes: list[Note]) -> Times | None:
    """Return the days of ordinal dates, as 2021045, or of weeks, as 202105."""
    if not numbers.size or np.any(numbers % 1):
        return None
    low, high = numbers.min(), numbers.max()
    if WEEK_NAME.search(name) and 1900_00 < low <= high < 2100_00:
        year, week = np.divmod(numbers.astype(np.int64), 100)
        days, real = week_starts(year, week, name, notes)
        return days if real.all() else None
    if 1800_000 < low <= high < 2100_000:
        year, day = np.divmod(numbers.astype(np.int64), 1000)
        days, real = ordinal_days(year, day)
        # A mere count would not leap from 365 to the next thousand.
        if real.all() and (ORDINAL_NAME.search(folded(name)) or np.ptp(year)):
            return days
    return None


def _spreadsheet_days(numbers: Times, epoch: str) -> Times:
    if epoch == Style().epoch:  # Excel counts a 29 February 1900, which never was
        numbers = numbers + (numbers < 60)
    if numbers.dtype.kind == "i":
        steps = numbers.astype("m8[D]")
    else:
        steps = np.rint(numbers * SECONDS_A_DAY).astype("m8[s]")
    return np.asarray(np.datetime64(epoch) + steps)


def counts_days(numbers: Times, name: str, epoch: str) -> bool:
    """Tell whether numbers are a spreadsheet's days, and not years or a mere count."""
    low, high = numbers.min(), numbers.max()
    if low < 1 or high >= 60_000:  # 1900-2064
        return False
    if low > 20_000:
        return "date" in name or "stamp" in name
    if "date" not in name or not DATE_NAME.search(name):
        return False
    if high > 20_000 or (low > 366 and high > 2200):
        return True
    # What is left could be years or a count, unless it steps by calendar months.
    days = _spreadsheet_days(numbers, epoch).astype("M8[D]")
    months = [(day - day.astype("M8[M]")).astype(int) for day in (days, days + 1)]
    return np.unique(days).size > 2 and not all(map(np.ptp, months))


def _from_numbers(column: Cells, style: Style, notes: list[Note]) -> Times:
    """Return years, packed dates, a spreadsheet's days or Unix times; else numbers."""
    name = column.name.casefold()
    numbers: Times = time_numbers(column, style)
    low = numbers.min()
    high = numbers.max()
    whole = numbers.dtype.kind == "i"
    short = name == "year" and high < 100 and any(t[0] == "0" for t in column.texts())
    if short or name in ("yy", "yr"):
        return with_centuries(numbers, notes)
    if (days := packed_days(numbers, column.name, notes)) is not None:
        return days
    if counts_days(numbers, folded(name), style.epoch):
        text = "The times were read as a spreadsheet's count of days."
        if low <= 20_000:
            text += " If they count from 1970, as R's do, the dates are 70 years early."
        notes.append(Note(text, "spreadsheet-dates"))
        return _spreadsheet_days(numbers, style.epoch)
    timed = re.search("time|epoch|unix|date|ts|^t$", name)
    for scale, unit in UNIX_UNITS.items():
        plausible = 1e9 <= low / scale <= high / scale < 4e9  # 2001-2096
        if plausible and (scale > 1 or timed):
            notes.append(
                Note("The times were read as Unix times, in UTC.", "unix-times")
            )
            micro = np.rint(numbers * (10**6 / scale)).astype(np.int64).view("M8[us]")
            return micro.astype(f"M8[{unit}]") if whole else micro
    return numbers


def _finest_rows(
    labels: Times, column: Cells, rows: Integers, notes: list[Note]
) -> Booleans:
    """Return which rows to keep, where long periods only sum up the short ones."""
    months = np.zeros(labels.size, int)
    for shape, at, _ in column.take(rows).shapes():
        months[at] = months_spanned(shape) if shape != "9999" else -1
    # A year alone is a period only if no other column divides it.
    months[months < 0] = 12 if months.max() > 0 else 0
    whole_years = np.isnat(labels)
    months[whole_years] = 12
    kept: Booleans = months == months.min()
    if whole_years.all():
        raise ValueError(f"Every row is a whole year. Give {option('time')} the year.")
    if kept.all():
        return kept
    spans, counts = np.unique(months, return_counts=True)
    sizes = [
        counted(count, PERIODS.get(span, "shorter period"))
        for span, count in zip(spans.tolist(), counts.tolist(), strict=True)
    ]
    longer = " and ".join(reversed(sizes[1:]))
    if whole_years.any() or np.isin(labels[~kept], labels[kept]).any():
        text = (
            f"The times are of several lengths. Kept: {sizes[0]}. Set aside: {longer}."
        )
    else:
        text = f"The times mix {longer} with {sizes[0]}. Every row was kept."
        kept[:] = True
    notes.append(Note(text, "mixed-frequencies"))
    return kept


def time_order(
    labels: Times, column: Cells, rows: Integers, notes: list[Note]
) -> Integers | slice:
    """Return the rows in time order, and note anything odd about the file's order.

    Where years, quarters and months overlap, only the shortest are returned.
    """
    if labels.dtype == "M8[M]" or (labels.dtype.kind == "M" and np.isnat(labels).any()):
        kept = np.flatnonzero(_finest_rows(labels, column, rows, notes))
        if kept.size < labels.size:
            return kept[_sorted_order(labels[kept], column, rows[kept], notes)]
    return _sorted_order(labels, column, rows, notes)


def _sorted_order(
    labels: Times, column: Cells, rows: Integers, notes: list[Note]
) -> Integers | slice:
    if labels.dtype == object:
        ages = _ages(labels)
        if ages is not None:
            # Ages are too coarse to tell rows apart, so the file's order breaks ties.
            ties = np.arange(ages.size) * (-1 if ages[0] <= ages[-1] else 1)
            labels = np.lexsort((ties, -ages)).argsort()
        elif _counts_down(labels[:200].tolist()):
            labels = -np.arange(labels.size)
        else:
            return slice(None)
    labels = labels.view(np.int64) if labels.dtype.kind == "M" else labels
    back = labels[1:] < labels[:-1]
    forward = labels[1:] > labels[:-1]
    newest_first = np.count_nonzero(back) > np.count_nonzero(forward)
    order: Integers | slice = slice(None, None, -1 if newest_first else 1)
    astray = forward if newest_first else back
    if astray.any():
        order = np.arange(labels.size)[order][np.argsort(labels[order], kind="stable")]
        line = column.lines[rows[astray.argmax() + 1]]
        text = (
            f"The times are out of order, first at {column.unit} {line}. "
            "The rows were sorted by time."
        )
        notes.append(Note(text, "unordered-times"))
    elif newest_first:
        text = "The file runs newest first, so it was reversed into time order."
        notes.append(Note(text, "reversed-times"))
    ordered = labels[order]
    repeated = np.flatnonzero(ordered[1:] == ordered[:-1]) + 1
    if repeated.size:
        count = counted(repeated.size, "row repeats", "rows repeat")
        line = column.lines[rows[order][repeated]].min()
        text = f"{count} a time, first at {column.unit} {line}."
        notes.append(Note(text, "repeated-times"))
    return order
