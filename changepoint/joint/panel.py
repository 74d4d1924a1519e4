"""From what the user passed to series on one clock, each of unit range."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from changepoint.assumptions.gaps import gap_of, numbered_notes
from changepoint.inputs.batch import Batch
from changepoint.inputs.occasions import occasions_of
from changepoint.inputs.one_series import TooShortError, reject_infinity
from changepoint.inputs.regressors import Regressors, columns, requested
from changepoint.inputs.time_axis import TimeAxis, time_axis_of
from changepoint.joint.periods import shared_periods
from changepoint.joint.scan import Terms
from changepoint.joint.wild import tamed
from changepoint.note import Note
from changepoint.regression.design_cache import DesignCache
from changepoint.reporting import prose
from changepoint.series import Booleans, Floats, Integers, Series

FEWEST_ROWS = 4
LAST_BITS = 1e-13  # of a value: a smaller range is rounding
CURES = {
    "method": "It has one test, so leave method out.",
    "mean": "Each series' own level is fitted, so leave mean out.",
    "sigma": "Each series' own noise is measured, so leave sigma out.",
    "prior": "Leave prior out, or pass only the rows in question.",
    "family": "Leave family out; for counts, use their square roots.",
    "exposure": "Divide the counts by it, and pass the rates.",
    "n_changes": "Leave n_changes out, or use locate for exactly one change.",
    "nan_policy": "One answer serves all the series, so use 'omit' or 'raise'.",
}


def refuse(**given: bool) -> None:
    """Raise for the first of these arguments that was given."""
    for name, is_given in given.items():
        if is_given:
            raise ValueError(f"joint=True cannot take this {name}. {CURES[name]}")


@dataclass(frozen=True, eq=False)
class Panel:
    """Several series, at the rows where any was observed. A row is one time."""

    x: Floats  # a series each, with wild values replaced; 0 where missing
    terms: Terms
    wild: Booleans
    given: Floats  # as `x`, but with the wild values, and NaN where missing
    origins: Floats  # a value is its series' origin plus its unit times x
    units: Floats
    positions: Integers  # of the rows, in the input
    timeline: Series  # the labels of every position; NaN where there is no row
    clock: TimeAxis
    is_repeat: Booleans  # whether each position has the time of the one before
    regressors: Regressors | None
    names: tuple[str, ...]
    shape: tuple[int, ...]
    axis: int  # of time, in the input
    keys: Any  # a pandas Series over the columns, if x was a DataFrame
    notes: tuple[Note, ...]

    @property
    def words(self) -> str:
        """The regressors as a sentence lists them, or ""."""
        return self.regressors.words if self.regressors else ""

    @property
    def visible(self) -> Booleans:
        """Whether any series that varies could show a step at each split."""
        varies = self.terms.noise(self.x).any(axis=1)
        return np.asarray(np.any(self.terms.information[varies] > 0, axis=0))

    def shaped(self, each: Any) -> Any:
        """Return an entry a series, as an array or by column name."""
        if self.keys is None:
            return np.reshape(each, self.shape)
        return type(self.keys)(each, self.keys.index)

    def laid_out(self, rows: Floats) -> Floats:
        """Return a row a series in the shape of the input."""
        return np.moveaxis(rows.reshape(*self.shape, -1), -1, self.axis)

    def indices(self, splits: Integers) -> Integers:
        """Return every index that divides the rows as one of these splits does."""
        every = np.arange(len(self.timeline))
        matches = np.isin(self.positions.searchsorted(every), splits)
        return np.flatnonzero(matches & ~self.is_repeat)

    def gap(self, split: int) -> str:
        """Name the gap in which a split falls, or return ""."""
        return gap_of(self.timeline, self.clock, int(self.positions[split]))


def _scaled(rows: Floats) -> tuple[Floats, Floats, Floats]:
    """Measure each series from its median, in units of its range."""
    middle = np.count_nonzero(~np.isnan(rows), axis=1) // 2
    origins = np.sort(rows, axis=1)[np.arange(len(rows)), middle]
    x = rows - origins[:, None]
    units = np.nan_to_num(np.fmax.reduce(np.abs(x), axis=1))
    is_whole = ~np.any(rows % 1 > 0, axis=1)
    varies = units > LAST_BITS * np.abs(origins) * ~is_whole
    units = np.where(varies, units, 1)
    return x / units[:, None] * varies[:, None], origins, units


def _checked_batch(x: Any, axis: int | str) -> Batch:
    if isinstance(x, dict):
        raise TypeError(
            "joint=True takes a table, not a dict. Pass a DataFrame, or an array with "
            "a column for each series."
        )
    batch = Batch(x, axis, FEWEST_ROWS)
    if batch.series is not None or not len(batch.rows):
        raise ValueError(
            "joint=True compares several series, but the shape of x is "
            f"{batch.table.values.shape}. Pass a table, or leave joint out."
        )
    reject_infinity(batch.table.values)
    return batch


def _unused_notes(x: Floats, terms: Terms) -> tuple[Note, ...]:
    """Count the series that can say nothing about a change."""
    short = ~terms.information.any(axis=1)
    constant = ~terms.noise(x).any(axis=1) & ~short
    kinds = [
        (short, "too short", "too-short"),
        (constant, "constant", "constant-series"),
    ]
    return tuple(
        Note(f"Series that are {what} gave no evidence: {found.sum():,} of them.", code)
        for found, what, code in kinds
        if found.any()
    )


def _wild_notes(
    wild: Booleans, timeline: Series, positions: Integers
) -> tuple[Note, ...]:
    if not wild.any():
        return ()
    rows = positions[wild.any(axis=0)]
    text = (
        f"{prose.counted(int(wild.sum()), 'isolated value')} gave way to the median of "
        f"the values nearby, {'first ' * (rows.size > 1)}at "
        f"{prose.place(timeline, int(rows[0]))}."
    )
    notes: tuple[Note, ...] = (Note(text, "outliers"),)
    if wild[:, -1].any():
        text = "The last row has such a value, which may be the start of a change."
        notes += (Note(text, "last-outlier"),)
    return notes


def panel_of(
    table: Any,
    axis: int | str,
    period: Any,
    trend: object,
    covariates: Any,
    *,
    find_periods: bool = False,
    min_size: int = 3,
    refuse_missing: bool = False,
) -> Panel:
    """Check a table and its regressors, pool repeats, and set wild values aside."""
    batch = _checked_batch(table, axis)
    rows = np.asarray(batch.rows, np.float64)
    regressors = requested(period, trend, covariates, batch.length, batch.labels)
    clock = time_axis_of(
        batch.labels, batch.length, regressors.periods if regressors else ()
    )
    notes = batch.notes
    if regressors is not None:
        rows = np.where(regressors.complete, rows, np.nan)
        notes += regressors.missing_notes()
    missing = int(np.isnan(rows).sum())
    if missing and refuse_missing:
        raise ValueError("x has missing values. Fill them, or use nan_policy='omit'.")
    notes += prose.missing_notes(missing)

    time_name = batch.table.axes[batch.axis].name
    timeline = Series(np.zeros(batch.length), batch.labels, _time_name=time_name)
    occasions, about_repeats = occasions_of(timeline, clock, "normal", FEWEST_ROWS)
    notes += about_repeats
    if occasions is not None:
        rows, _, regressors, _ = occasions.pooled(rows, None, regressors, "normal")
    used = np.asarray(~np.isnan(rows).all(axis=0))
    positions = np.flatnonzero(used)
    if positions.size < FEWEST_ROWS:
        raise TooShortError(
            f"this needs values at {FEWEST_ROWS} times, and it has {positions.size}."
        )
    timeline = replace(timeline, values=np.where(used, 0.0, np.nan))
    given, origins, units = _scaled(rows[:, used])
    seen = ~np.isnan(given)
    x = np.nan_to_num(given)

    if find_periods:
        plain, _ = tamed(x, Terms(x[:0], seen))
        periods = shared_periods(plain, seen, clock.at(positions))
        if periods:
            others = regressors or Regressors((), False, np.empty((0, batch.length)))
            regressors = others._replace(periods=periods)
    terms = Terms(x[:0], seen)
    if regressors is not None:
        notes += DesignCache(regressors, batch.labels, used, FEWEST_ROWS).notes
        if regressors.trend or regressors.periods:
            notes += numbered_notes(timeline, clock)
        terms = Terms(columns(regressors, clock.times, used)[:, used], seen)
    x, wild = tamed(x, terms, min_size)
    shrunk = np.abs(x).max(axis=1)  # a wild value may have set the range
    shrunk[shrunk == 0] = 1
    x /= shrunk[:, None]
    notes += _wild_notes(wild, timeline, positions) + _unused_notes(x, terms)

    keys = batch.shaped(np.zeros(len(x))) if batch.table.by_name else None
    names = [each.name for each in batch.tables()]
    if len(set(names)) < len(names) or not all(names):
        names = [str(j) for j in range(len(x))]
    return Panel(
        x=x,
        terms=terms,
        wild=wild,
        given=given / shrunk[:, None],
        origins=origins + batch.origins,
        units=units * shrunk,
        positions=positions,
        timeline=timeline,
        clock=clock,
        is_repeat=np.zeros(batch.length, bool)
        if occasions is None
        else occasions.repeats,
        regressors=regressors,
        names=tuple(f"series {n}" if n.isdigit() else prose.plain(n) for n in names),
        shape=batch.shape,
        axis=batch.axis,
        keys=keys,
        notes=notes,
    )
