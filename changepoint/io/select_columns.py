"""Decide which columns are the time, and which are values."""

import re
from collections.abc import Iterator

import numpy as np

from changepoint.io.cells import is_missing, shape_of
from changepoint.io.date_forms import date_form, month_number
from changepoint.io.date_parts import (
    CODED,
    FINER,
    FRACTIONAL,
    LIMITS,
    NAMES,
    PERIOD,
    USUAL_NEXT,
    named_part,
    periods_across,
    spelled_part,
)
from changepoint.io.dates import WEEK_NAME
from changepoint.io.numbers import ParsedNumbers
from changepoint.io.times import (
    DATE_NAME,
    ORDINAL_NAME,
    UNIX_UNITS,
    counts_days,
    is_vague_date,
    packed_days,
)
from changepoint.io.typed_table import TypedTable, sample_size
from changepoint.note import Note
from changepoint.series import Floats, Integers

YEAR = NAMES["year"]
MONTH = re.compile(f"{NAMES['month'].pattern}|quarter|qtr")
# These may as well be measurements, so they are parts only where times repeat.
DOUBTFUL = ("week", "weekday", "yearday", "season", "hhmm", "second", "clock")
DURATION = re.compile("time|(hour|minute|second)s|sec")  # or a time of day
SERIAL = re.compile(
    r"#|i|id|idx|no\.?|nr\.?|recnbr|unnamed: 0"
    r"|(row|run|build|obs|sample|step|iter(ation)?|seq"
    r"|trial|rep(licate|eat|etition)?|attempt)( ?(id|#|no\.?|num(ber)?))?"
)
COUNTER = re.compile(
    rf"{SERIAL.pattern}||[tnx]|index|period|week|day|month|date"
    r"|(unix ?)?(time ?stamp|time|epoch|ts)( ?\(?[mun]?s\)?)?"
)
REVISION = re.compile(
    r"(git )?(commit|sha1?|hash|rev(ision)?|version)( ?(id|sha|hash))?"
)
CODE = re.compile(r"\b(id|no|code|station|site)\b")


def _in_order(values: Floats, strictly: bool) -> bool:
    steps = np.diff(values)
    if strictly:
        moves = steps.size > 0 and steps.all()
    else:
        moves = steps.any()
    return bool(moves and (np.all(steps >= 0) or np.all(steps <= 0)))


class ColumnSelector:
    """Judges the columns by the first rows of one series."""

    def __init__(
        self, table: TypedTable, rows: Integers, keys: list[int], taken: list[int]
    ) -> None:
        self._table = table
        self._rows = rows[: sample_size(table.width)]
        self._titles = table.titles
        self._kinds = table.kinds
        self._free = sorted(set(range(table.width)) - set(taken))
        self._first = next((j for j in range(table.width) if j not in keys), -1)
        self._keys = keys  # a key may be a time, as in year=2020, but never a value
        numbers = ParsedNumbers(
            table.grid.take(self._rows), table.style._replace(missing=())
        )
        plain = np.array([not (f.flag or f.unit or f.duration) for f in numbers.forms])
        usable = plain[numbers.codes] & (abs(numbers.values) < 1e20)
        self._values = np.where(usable, numbers.values, np.nan).reshape(-1, table.width)
        self._steady = np.all(np.diff(self._values, axis=0) == 1, axis=0)
        self.recurs = np.any(self._values[1:] == self._values[0], axis=0)

    def _texts(self, j: int) -> list[str]:
        return self._table.column(j, self._rows).texts()

    def _numbers(self, j: int) -> Floats:
        return np.compress(~np.isnan(self._values[:, j]), self._values[:, j])

    def _of_kind(self, kind: str, but: list[int]) -> list[int]:
        return [j for j in self._free if self._kinds[j] == kind and j not in but]

    def is_year(self, j: int) -> bool:
        """Tell whether a column holds years."""
        values = self._numbers(j)
        if YEAR.fullmatch(self._titles[j]):
            return values.size > 0
        if j != self._first:
            return False
        return _in_order(values, False) and 1500 <= values.min() <= values.max() <= 2200

    def _repeats(self, columns: list[int], share: float) -> bool:
        """Tell whether fewer than a share of the rows differ in these columns."""
        rows = list(zip(*map(self._texts, columns), strict=True))
        return len(set(rows)) < share * len(rows)

    def _holds(self, j: int, part: str) -> bool:
        """Tell whether the numbers of a column could be one part of a time."""
        values = self._numbers(j)
        low, high = LIMITS.get(part, (0, -1))
        fits = (values >= low) & (values <= high)
        if part not in FRACTIONAL:
            fits &= values % 1 == 0
        elif part == "hour":  # of a clock, not of sunshine; or else written as hhmm
            fits &= values * 4 % 1 == 0
            return bool(fits.all()) or (values.max() >= 100 and self._holds(j, "hhmm"))
        if part == "hhmm":
            fits &= values % 100 < 60
        return bool(fits.all())

    def _part_in(self, j: int, parts: dict[str, int], last: str) -> str:
        """Return the part of a time that a column gives, after the part `last`."""
        title = self._titles[j]
        part = named_part(title, list(parts))
        if self._kinds[j] == "text":
            texts = [text for text in self._texts(j) if text]
            spelled = spelled_part(texts)
            # M1 and W2 may as well name series.
            coded = CODED.fullmatch(texts[0].casefold()) and spelled != "quarter"
            trusted = not coded or part == spelled or PERIOD.fullmatch(title)
            return spelled if trusted else ""
        if self._kinds[j] != "number" or not self._numbers(j).size:
            return ""
        if part == "day" and last != "month":
            part = "weekday" if last == "week" else "yearday"
        unnamed = not title and j == parts[last] + 1 and last not in ("date", "minute")
        if unnamed and len(self._free) > len(parts) + 1:
            whole = not np.any(self._numbers(j) % 1)
            if whole and self._repeats(list(parts.values()), 0.6):
                part = USUAL_NEXT.get(last, "")
                return (
                    part
                    if self._numbers(j).max() < 100 and self._holds(j, part)
                    else ""
                )
        if DURATION.match(title) and not self._runs_within(j, list(parts.values())):
            return ""
        return part if self._holds(j, part) else ""

    def _runs_within(self, j: int, columns: list[int]) -> bool:
        """Tell whether a column runs one way while some others stay the same."""
        times = np.array(list(map(self._texts, columns)))
        same = np.all(times[:, 1:] == times[:, :-1], axis=0)
        steps = np.diff(self._values[:, j])[same]
        return not (np.any(steps > 0) and np.any(steps < 0))

    def _with_finer_parts(self, first: str, column: int) -> list[int]:
        """Return a column of years or dates, and those that refine it step by step."""

        def chains(parts: dict[str, int], last: str) -> Iterator[dict[str, int]]:
            used = list(parts.values())
            found = {
                self._part_in(j, parts, last): j
                for j in reversed(self._free)
                if j not in used
            }
            needed = self._repeats(used, 1 if last == "date" else 0.6)
            for part in FINER.get(last, ()):
                if part in found and (
                    needed or not (part in DOUBTFUL or last == "date")
                ):
                    yield from chains(parts | {part: found[part]}, part)
            yield parts

        def distinct_times(parts: dict[str, int]) -> int:
            return len(set(zip(*map(self._texts, parts.values()), strict=True)))

        best = max(chains({first: column}, first), key=distinct_times)
        return list(best.values())

    def _is_counter(self, j: int) -> bool:
        title = self._titles[j]
        if self._table.headers and COUNTER.fullmatch(title):
            may_repeat = title.startswith(("time", "unix", "epoch", "date", "build"))
            return _in_order(self._numbers(j), strictly=not may_repeat)
        if j != self._first:
            return False
        values = self._numbers(j)
        even = values.size > 2 and np.ptp(np.diff(values)) < 1e-9
        whole = values.size > 9 and not np.any(values % 1)
        return bool(even or whole) and _in_order(values, strictly=True)

    def _counts_rows(self, j: int, rivals: bool) -> bool:
        """Tell whether a column surely numbers the rows."""
        values = self._numbers(j)
        if SERIAL.fullmatch(self._titles[j]) and not np.any(values % 1):
            restarts = np.isin(np.diff(values), (0, 1)) | (values[1:] == values[:1])
            cycles = bool(restarts.all() and np.diff(values).any())
            return cycles or _in_order(values, strictly=False)
        return rivals and self._steady[j] and (j == self._first or self._rows.size > 9)

    def _date_and_clock(self, dates: list[int]) -> list[int]:
        """Return the best column of dates, and a time of day if its days repeat."""

        def faults(j: int) -> tuple[bool, bool, bool]:
            days = self._texts(j)
            poor = len(set(days)) == 1 or any(map(is_missing, days))
            form = date_form(shape_of(days[0]))
            second_best = bool(form and {"week", "yearday"} & set(form.spans))
            return poor, bool(CODE.search(self._titles[j])), second_best

        best = min(dates, key=faults)
        form = date_form(shape_of(self._texts(best)[0]))
        if form and {"hour", "unix"} & set(form.spans):
            return [best]
        return self._with_finer_parts("date", best)

    def _is_numbered_date(self, j: int) -> bool:
        """Tell whether name and numbers both say dates, in whatever order they are."""
        title = self._titles[j]
        values = self._numbers(j)
        if not values.size or not (
            ORDINAL_NAME.search(title) or WEEK_NAME.search(title)
        ):
            return False
        if packed_days(values, title, []) is not None:
            return True
        unix = any(
            1e9 <= values.min() / s <= values.max() / s < 4e9 for s in UNIX_UNITS
        )
        days = counts_days(values, title, self._table.style.epoch)
        return bool(DATE_NAME.search(title)) and (unix or days)

    def periods_across(self, year: int, notes: list[Note]) -> dict[int, str]:
        """Return the columns that divide each row's year, with the period of each.

        With no header, twelve columns of numbers after the years are the months.
        """
        table = self._table
        if table.headers:
            periods = periods_across(table.names)
            by_name = all(map(month_number, periods.values()))
            return periods if by_name or self.is_year(year) else {}
        numeric = self._kinds == ["number"] * 13
        if numeric and year == 0 and self.is_year(year) and self._steady[year]:
            text = "The twelve columns after the year were read as January to December."
            notes.append(Note(text, "assumed-calendar"))
            return {month: str(month) for month in range(1, 13)}
        return {}

    def time(self, value: list[int]) -> list[int]:
        """Return the columns that label the observations; there may be none."""
        numeric = self._of_kind("number", value)
        texts = self._of_kind("text", value)
        dates = self._of_kind("date", value)
        self._free = [j for j in self._free if j not in value]
        if dates and (numeric or value):
            parts = self._date_and_clock(dates)
            return parts if value or set(numeric) - set(parts) else parts[:-1]
        if value or len(numeric) > 1:
            for j in filter(self.is_year, numeric):
                parts = self._with_finer_parts("year", j)
                leaves_values = value or set(numeric) - set(parts)
                return parts if leaves_values else parts[:-1]
            for is_time in (self._is_counter, self._is_numbered_date):
                for j in filter(is_time, numeric):
                    return [j]
        for j in texts:
            if any(map(is_vague_date, self._texts(j)[:5])):
                return [j]
        for j in texts:
            distinct = j == self._first and len(set(self._texts(j))) == self._rows.size
            if distinct or REVISION.fullmatch(self._titles[j]):
                return [j]
        return []

    def others(self, time: list[int]) -> list[int]:
        """Return the columns that have no role yet."""
        return [j for j in self._free if j not in time and j not in self._keys]

    def failed(self, j: int) -> bool:
        """Tell whether a column that is not of numbers is a series that has failed."""
        if self._kinds[j] == "empty":  # NA says so, but a blank does not
            return any(self._texts(j))
        return self._kinds[j] == "text" and not np.isnan(self._values[:3, j]).any()

    def values(self, time: list[int]) -> list[int]:
        """Return the columns that could be a series."""
        taken = [*time, *self._keys]
        rivals = len(self.others(time)) > 1
        packed = [j for j in self._of_kind("date", taken) if self._numbers(j).size]
        numeric = [
            j
            for j in self._of_kind("number", taken) or packed
            if not (self._counts_rows(j, rivals) or YEAR.fullmatch(self._titles[j]))
        ]
        if len(time) > 1:
            numeric = [j for j in numeric if not self._restates_time(j)] or numeric
        plausible = [j for j in numeric if not self._is_counter_or_code(j)]
        return plausible or numeric

    def _restates_time(self, j: int) -> bool:
        """Tell whether a column is a part of the time that the others made needless."""
        title = self._titles[j]
        part = named_part(title, [])
        spare = part in ("quarter", "yearday", "weekday") or title in ("month", "week")
        return spare and self._holds(j, part)

    def _is_counter_or_code(self, j: int) -> bool:
        # Names can be trusted to mark a counter or a code; a constant might yet change.
        title = self._titles[j]
        if (j == self._first or title) and self._is_counter(j):
            return True
        return bool(CODE.search(title)) and len(set(self._texts(j))) == 1
