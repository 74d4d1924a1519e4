"""From the time columns to labels, and the order that they imply."""

import itertools
import re
from typing import Any

import numpy as np

from changepoint import prose
from changepoint.arrays import Integers
from changepoint.files.cells import Column
from changepoint.files.choosing import is_quarter
from changepoint.files.date_forms import month_number
from changepoint.files.dates import Times, calendar_days, full_years, parse_dates
from changepoint.files.numbers import NumberStyle, parse_numbers

UNIX_YEARS = (1e9, 4e9)  # seconds from 1970, in this century
SPREADSHEET_EPOCH = np.datetime64("1899-12-30")


def _numbers(column: Column, style: NumberStyle) -> Any:
    values = parse_numbers(column, style._replace(missing=()), [])
    if np.isnan(values).any():
        raise column.error(
            int(np.isnan(values).argmax()), "should be a time. Fill it in."
        )
    whole = not np.any(values % 1) and np.abs(values).max() < 2**53
    return values.astype(np.int64) if whole else values


def _part(column: Column, style: NumberStyle) -> Integers:
    if month_number(column.cells[0]):
        months = {cell: month_number(cell) for cell in set(column.cells)}
        return np.array([months[cell] for cell in column.cells])
    values = _numbers(column, style)
    if values.dtype.kind == "f":
        raise column.error(int(np.argmax(values % 1 != 0)), "should be a whole number.")
    return np.asarray(3 * values - 2 if is_quarter(column.name) else values)


def _years(years: Integers, notes: list[str]) -> Integers:
    if years.min() < 0 or years.max() > 99:
        return years
    years = full_years(years, np.ones(years.size, bool))
    notes.append(f"The two-digit years were read as {years.min()} to {years.max()}.")
    return years


def _from_parts(columns: list[Column], style: NumberStyle, notes: list[str]) -> Times:
    parts = [_part(column, style) for column in columns[:6]]
    if len(parts) == 2 and parts[0].max() <= 12 < parts[1].max():
        parts.reverse()
    day = parts[2] if len(parts) > 2 else np.ones_like(parts[0])
    times, real = calendar_days(_years(parts[0], notes), parts[1], day)
    if not real.all():
        raise columns[1].error(
            int(real.argmin()), "makes no date. Name the columns as year, month, day."
        )
    for part, unit in zip(parts[3:], "hms", strict=False):
        times = times.astype("M8[s]") + part.astype(f"m8[{unit}]")
    return times.astype("M8[M]") if len(parts) == 2 else times


def _only_like_dates(column: Column) -> bool:
    """Tell whether the cells are seasons such as 1981/82, or days with no year."""
    cells = [column.cells[row].strip() for row in range(min(len(column.cells), 60))]
    seasons = [re.fullmatch(r"\d\d(\d\d)[-/](\d\d)", cell) for cell in cells]
    if all(s and (int(s[1]) + 1) % 100 == int(s[2]) for s in seasons):
        return True
    if not all(
        re.fullmatch(r"\d\d\W?[^\W\d]+|[^\W\d]+\W*\d\d", cell) for cell in cells
    ):
        return False
    numbers = {int(re.sub(r"\D", "", cell)) for cell in cells}
    return (
        max(numbers) <= 31
        and len(numbers) > len({re.sub(r"\d", "", c) for c in cells}) + 5
    )


def _counts_down(labels: Times) -> bool:
    """Tell whether names such as FY2020 or 2020-W40 differ only in falling numbers."""
    sample = labels[:200].tolist()
    if len(sample) < 4 or len({re.sub(r"\d+", "9", label) for label in sample}) > 1:
        return False
    keys = [[int(part) for part in re.findall(r"\d{1,18}", label)] for label in sample]
    return any(
        all(a[::way] > b[::way] for a, b in itertools.pairwise(keys)) for way in (1, -1)
    )


def parse_labels(
    columns: list[Column],
    kind: str,
    style: NumberStyle,
    dayfirst: bool | None,
    notes: list[str],
) -> Times:
    """Return dates, numbers or text. `kind` is that of the first column."""
    first = columns[0]
    if len(columns) > 1 and kind == "number":
        return _from_parts(columns, style, notes)
    if len(columns) > 1:
        rows = zip(*(column.cells for column in columns), strict=True)
        first = first._replace(cells=[" ".join(map(str.strip, row)) for row in rows])
    if kind == "date" and not _only_like_dates(first):
        return parse_dates(first, dayfirst, notes)
    if kind != "number":
        return np.array([cell.strip() for cell in first.cells], object)
    numbers: Times = _numbers(first, style)
    name = first.name.casefold()
    if name in ("yy", "yr") or (
        name == "year"
        and any(cell.startswith("0") for cell in first.cells)
        and numbers.max() < 100
    ):
        return _years(numbers, notes)
    if ("date" in name or "stamp" in name) and np.all(
        np.abs(numbers - 40_000) < 20_000
    ):
        notes.append("The times were read as a spreadsheet's count of days.")
        unit, per_day = ("D", 1) if numbers.dtype.kind == "i" else ("s", 86_400)
        return np.asarray(
            SPREADSHEET_EPOCH + np.rint(numbers * per_day).astype(f"m8[{unit}]")
        )
    if numbers.dtype.kind == "i" and any(
        w in name for w in ("time", "epoch", "unix", "date", "ts")
    ):
        for unit, scale in (("s", 1), ("ms", 1e3)):
            if (
                UNIX_YEARS[0] * scale
                <= numbers.min()
                <= numbers.max()
                < UNIX_YEARS[1] * scale
            ):
                notes.append("The times were read as Unix times, in UTC.")
                return numbers.astype(f"M8[{unit}]")
    return numbers


def time_order(labels: Times, lines: Integers, notes: list[str]) -> Integers | slice:
    """Return the rows in time order, and note anything odd about the file's order."""
    if labels.dtype == object:
        if not _counts_down(labels):
            return slice(None)
        labels = -np.arange(labels.size)
    labels = labels.view(np.int64) if labels.dtype.kind == "M" else labels
    back, forward = labels[1:] < labels[:-1], labels[1:] > labels[:-1]
    newest_first = np.count_nonzero(back) > np.count_nonzero(forward)
    order: Integers | slice = slice(None, None, -1 if newest_first else 1)
    astray = forward if newest_first else back
    if astray.any():
        order = np.arange(labels.size)[order][np.argsort(labels[order], kind="stable")]
        notes.append(
            f"The times are out of order, first at line {lines[astray.argmax() + 1]}. "
            "The rows were sorted by time."
        )
    elif newest_first:
        notes.append("The file runs newest first, so it was reversed into time order.")
    repeated = np.flatnonzero(labels[order][1:] == labels[order][:-1]) + 1
    if repeated.size:
        notes.append(
            f"{prose.counted(repeated.size, 'time is', 'times are')} repeated, first "
            "at "
            f"line {lines[order][repeated].min()}. Every row was kept."
        )
    return order
