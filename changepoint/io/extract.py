"""From the typed table to its series: one, one a group, one a column or one a row."""

import itertools
import re
import shlex

import numpy as np

from changepoint.io import groups
from changepoint.io.build_series import Covariate, SeriesBuilder, SeriesCells
from changepoint.io.cells import Cells
from changepoint.io.date_forms import times_across
from changepoint.io.groups import mixed_series_error
from changepoint.io.keys import made_distinct, rows_by_name
from changepoint.io.messages import option
from changepoint.io.numbers import ParsedNumbers
from changepoint.io.options import Name, Progress, ReadOptions
from changepoint.io.select_columns import ColumnSelector
from changepoint.io.typed_table import TypedTable
from changepoint.note import Note
from changepoint.series import Series

RUNNER = re.compile("(runner|machine|host|node|agent|cpu)([ _-]?(name|model|type))?")
COVARIATE = "a covariate or the exposure"
EACH = option("each", keyword="read_many")
Plan = tuple[SeriesBuilder, dict[str, SeriesCells]]
Outcomes = dict[str, list[Series] | ValueError]


def _runner(table: TypedTable, taken: list[int]) -> list[int]:
    """Return the first free column that names each build's machine, if any does."""
    named = [j for j, name in enumerate(table.names) if RUNNER.fullmatch(name.lower())]
    return [j for j in named if j not in taken and table.kinds[j] == "text"][:1]


class SeriesExtractor:
    """Gives each column its role, and each series its cells."""

    def __init__(
        self, table: TypedTable, options: ReadOptions, notes: list[Note]
    ) -> None:
        def find(*names: Name | None) -> list[int]:
            return [table.find(n, options.first_number) for n in names if n is not None]

        self.table = table
        self.notes = notes
        self.errors: dict[str, ValueError] = {}
        self.value = find(options.column)
        by = options.by if isinstance(options.by, tuple) else [options.by]
        self.by = list(dict.fromkeys(find(*by)))
        self.time = find(*options.time or ())
        self.covariates = find(*options.other_columns)
        self.may_hold_names = find(*options.may_hold_names)
        self._check_roles()

        where = [(find(name)[0], text) for name, text in options.where]
        self.rows = groups.selected(table, where, notes)
        self.groups = {"": self.rows}
        if self.by:
            self.groups = rows_by_name(table, self.by, self.rows, notes)
        keys = self.by + [j for j, _ in where]
        if options.finds_runner:
            self.covariates = _runner(table, keys + self.time + self.value)
            self.may_hold_names = self.covariates
        largest = max(self.groups.values(), key=len)
        self.selector = ColumnSelector(table, largest, keys, self.by + self.covariates)

        self.dated = bool(self.time)  # whether times surely run down the rows
        if options.time is None:
            self.time = self.selector.time(self.value)
            if self.time:
                first = self.time[0]
                self.dated = table.kinds[first] == "date" or self.selector.is_year(
                    first
                )
        self.taken = keys + self.time + self.covariates

    def _check_roles(self) -> None:
        roles = {
            "the key": self.by,
            "the time": self.time,
            "the value": self.value,
            COVARIATE: self.covariates,
        }
        for one, other in itertools.combinations(roles, 2):
            if set(roles[one]) & set(roles[other]):
                raise ValueError(f"One column cannot be both {one} and {other}.")

    def _check_groups(self, values: list[int]) -> None:
        """Refuse each group whose rows are really several series."""
        table = self.table
        keys = groups.possible_keys(table, self.taken + values)
        if not keys:
            return
        # With no one column of values, each column of numbers is a series, not a key.
        cyclic = self.selector.recurs & bool(values)
        clocks = [self.time]
        if values and not self.time:  # mixed rows repeat a build, so it was not taken
            clocks += [[j] for j in groups.counters(table, self.taken + values)]
        varying = groups.varying(table, keys, list(self.groups.values()))
        for (name, rows), varies in zip(self.groups.items(), varying, strict=True):
            suspects = list(itertools.compress(keys, varies))
            if not suspects:
                continue
            found = (groups.mixture(table, rows, suspects, t, cyclic) for t in clocks)
            mixture = next(filter(None, found), None)
            if mixture is None:
                continue
            error = mixed_series_error(table, *mixture, self._by_flags(mixture[0]))
            if not self.by:
                raise error
            self.errors[name] = error

    def _by_flags(self, key: int) -> str:
        """Spell the flags that tell the series apart by one more column."""
        *given, last = (groups.typed_name(self.table, j) for j in [*self.by, key])
        earlier = "".join(f"--by {shlex.quote(word)} " for word in given)
        return earlier + option("by", last, "by= of read_many")

    def _builder(
        self, values: ParsedNumbers, rows: object, *more_time: Cells
    ) -> SeriesBuilder:
        table = self.table
        time = [table.column(j, rows) for j in self.time] + list(more_time)
        time_kind = table.kinds[self.time[0]] if self.time else ""
        time_name = time[0].name if len(time) == 1 and table.headers else ""
        covariates = [
            Covariate(table.column(j, rows), j in self.may_hold_names)
            for j in self.covariates
        ]
        return SeriesBuilder(values, time, time_kind, time_name, *covariates)

    def _row_names(self, times: dict[int, str]) -> tuple[int | None, list[str]]:
        """Return the column that best names the rows, and their names."""
        table = self.table
        if self.by:
            names = {row: key for key, rows in self.groups.items() for row in rows}
            return self.by[0], [names[row] for row in self.rows]
        others = [j for j in range(table.width) if j not in times]
        texts = {j: table.column(j, self.rows).texts() for j in others}
        if not texts:
            return None, [f"row {row + 1}" for row in self.rows]
        key = max(texts, key=lambda j: (table.kinds[j] == "text", len(set(texts[j]))))
        return key, texts[key]

    def _plan_rows(self, times: dict[int, str], many: bool) -> Plan:
        """Make a series of each row, under years or dates."""
        table = self.table
        key, names = self._row_names(times)
        if self.rows.size > 1 and not many:
            raise mixed_series_error(table, key, names, EACH)
        size = len(times)
        header_line = max(table.grid.lines[0, 0] - 1, 1)
        header = Cells.of(
            list(times.values()), np.full(size, header_line), "the header"
        )
        cells = table.grid.take((self.rows[:, None], list(times)))
        values = ParsedNumbers(cells, table.style)
        if len(min(times.values())) == 4:
            builder = SeriesBuilder(values, [header], "number", "year")
        else:
            builder = SeriesBuilder(values, [header], "date", "date")
        every = np.arange(size)
        return builder, {
            key: SeriesCells(names[j] or key, j * size + every, every)
            for j, key in enumerate(made_distinct(names))
        }

    def _plan_periods(self, periods: dict[int, str]) -> Plan:
        """Join the months or seasons, a year a row, into one series for each group."""
        self._check_groups(list(periods))
        cells = self.table.grid.take(np.s_[:, list(periods)])
        every = np.arange(len(periods))
        row, period = np.divmod(np.arange(cells.sizes.size), every.size)
        names = Cells.of(list(periods.values()), every, "month")
        names = names.take(period)._replace(lines=cells.lines)
        name = "monthly value" if every.size == 12 else "quarterly value"
        series = {}
        for key, rows in self.groups.items():
            at = (every.size * rows[:, None] + every).ravel()
            series[key] = SeriesCells(name, at, at)
        return self._builder(ParsedNumbers(cells, self.table.style), row, names), series

    def _has_failed(self, j: int) -> bool:
        """Tell whether a column with no numbers was meant to be a series."""
        title = self.table.titles[j]
        for_words = groups.REMARK.search(title) or title.startswith("unnamed:")
        left_blank = self.table.kinds[j] == "empty" and title and not for_words
        return bool(left_blank or self.selector.failed(j))

    def _value_columns(self, each: bool) -> list[int]:
        """Return the columns that are series."""
        table = self.table
        others = self.selector.others(self.time)
        columns = self.value or self.selector.values(self.time)
        if not columns:
            if self.covariates:
                raise ValueError(
                    f"One column cannot be both the value and {COVARIATE}."
                )
            words = table.listed([j for j in others if table.kinds[j] != "number"])
            cause = f": {words} cannot be read as one" if words else ""
            raise ValueError(f"The file has no column of numbers to analyse{cause}.")
        self._check_groups(columns if len(columns) == 1 else [])
        if len(columns) > 1 and not each:
            take_all = "" if self.by else f", or take them all with {EACH}"
            remedy = f"Choose one with {option('column')}{take_all}."
            raise ValueError(
                f"Several columns hold numbers: {table.listed(columns)}. {remedy}"
            )
        if each and not self.value:
            columns += filter(self._has_failed, others)
            unused = sorted(set(others) - set(columns))
            if unused:
                text = f"Not read as series: {table.listed(unused)}."
                self.notes.append(Note(text, "unused-columns"))
        return sorted(columns)

    def _plan_columns(self, each: bool) -> Plan:
        """Make a series of each column, or of each group in one column."""
        table = self.table
        columns = self._value_columns(each)
        names = [table.names[j] for j in columns]
        if each:
            cells = table.grid.take(np.s_[:, columns], order="F")
            series = {
                key: SeriesCells(names[j], j * table.height + self.rows, self.rows)
                for j, key in enumerate(made_distinct(names))
            }
        else:
            cells = table.column(columns[0])
            series = {
                key: SeriesCells(names[0], rows, rows)
                for key, rows in self.groups.items()
            }
        values = ParsedNumbers(cells, table.style, alike=len(columns) == 1)
        return self._builder(values, slice(None)), series

    def _plan(self, many: bool) -> Plan:
        table = self.table
        each = many and not self.by
        if table.headers and not self.value:
            times = times_across(table.names)
            times_run_down = self.dated and self.time[0] not in times
            if times and not self.covariates and not times_run_down:
                return self._plan_rows(times, many)
        numbered = [table.kinds[j] for j in self.time] == ["number"]
        if numbered and not (each or self.value):
            periods = self.selector.periods_across(self.time[0], self.notes)
            if periods:
                return self._plan_periods(periods)
        return self._plan_columns(each)

    def extract(self, many: bool, progress: Progress) -> Outcomes:
        """Return each series followed by its covariates, or what is wrong with it."""
        builder, series = self._plan(many)
        found: Outcomes = {}
        for key, cells in series.items():
            progress(len(found) / len(series))
            try:
                found[key] = self.errors.get(key) or builder.build(cells, self.notes)
            except ValueError as error:
                found[key] = error.with_traceback(None)
        return found
