"""Rows that share a time are repeats of one occasion, and count once."""

from typing import Any, NamedTuple

import numpy as np

from changepoint.inputs.regressors import Regressors
from changepoint.inputs.time_axis import TimeAxis, names_builds
from changepoint.note import Note
from changepoint.series import Booleans, Floats, Integers, Series

ROUNDING = 1e-12


class Pooled(NamedTuple):
    """The data with one value for each occasion, in its first row."""

    values: Floats
    exposure: Floats | None
    regressors: Regressors | None
    merged: int  # values that were taken into another


class Occasions(NamedTuple):
    """The runs of rows with one label. The first row of each stands for it."""

    starts: Integers
    length: int  # in rows

    @property
    def sizes(self) -> Integers:
        """The rows in each."""
        return np.diff(self.starts, append=self.length)

    @property
    def repeats(self) -> Booleans:
        """Whether each row is a later one of its occasion."""
        later = np.ones(self.length, bool)
        later[self.starts] = False
        return later

    def totals(self, rows: Floats, used: Booleans) -> Floats:
        """Add up what is `used` in each occasion's first row. The others are NaN."""
        sums = np.add.reduceat(np.where(used, rows, 0.0), self.starts, axis=-1)
        any_used = np.logical_or.reduceat(used, self.starts, axis=-1)
        pooled = np.full((*sums.shape[:-1], self.length), np.nan)
        pooled[..., self.starts] = np.where(any_used, sums, np.nan)
        return pooled

    def means(self, rows: Floats, used: Booleans) -> Floats:
        """Average what is `used` in each occasion's first row. The others are NaN."""
        # From the largest, so that equal repeats give exactly their value.
        largest = np.fmax.reduceat(np.where(used, rows, np.nan), self.starts, axis=-1)
        origins = largest.repeat(self.sizes, axis=-1)
        counts = self.totals(np.ones(used.shape), used)
        return np.asarray(origins + self.totals(rows - origins, used) / counts)

    def pooled(
        self,
        rows: Floats,
        exposure: Floats | None,
        regressors: Regressors | None,
        family: str,
    ) -> Pooled:
        """Pool one series or several: normal values by their mean, counts by their sum.

        A row that lacks its value, its exposure or a covariate is left out.
        """
        used = ~np.isnan(rows)
        if exposure is not None:
            used &= ~np.isnan(exposure)
        if regressors is not None:
            used &= regressors.complete
            regressors = self._pooled_regressors(regressors, used)
        merged = int(used.sum() - np.logical_or.reduceat(used, self.starts, -1).sum())
        if family == "normal":
            return Pooled(self.means(rows, used), None, regressors, merged)
        each = np.ones(self.length) if exposure is None else exposure
        totals = self.totals(rows, used)
        return Pooled(totals, self.totals(each, used), regressors, merged)

    def _pooled_regressors(
        self, regressors: Regressors, used: Booleans
    ) -> Regressors | None:
        """Average the covariates, and drop those that every occasion has in one mix."""
        in_any = used.reshape(-1, self.length).any(axis=0)
        kept = []
        for column in regressors.given:
            means = self.means(column.rows, np.broadcast_to(in_any, column.rows.shape))
            if np.any(_range(means) >= ROUNDING * _range(column.rows)):
                kept.append(column._replace(rows=means))
        rows = np.vstack([np.empty((0, self.length)), *(each.rows for each in kept)])
        pooled = regressors._replace(covariates=rows, given=tuple(kept))
        return pooled if pooled.names else None

    def pooled_prior(self, weights: Floats) -> Floats:
        """Keep the weights of the indices at which an occasion starts."""
        return np.where(np.append(self.repeats, False), 0.0, weights)

    def first_rows(self, positions: Integers) -> Integers:
        """Move each position that is inside an occasion on to the next one."""
        return self.starts[self.starts.searchsorted(positions)]

    def all_rows(self, starts: Integers) -> Integers:
        """Return every row of the occasions that start here."""
        return np.flatnonzero(np.isin(self.starts, starts).repeat(self.sizes))


def _range(rows: Floats) -> Floats:
    return np.asarray(np.fmax.reduce(rows, axis=1) - np.fmin.reduce(rows, axis=1))


def label_starts(labels: Any) -> Integers | None:
    """Return where each label starts, if some repeat."""
    is_new = np.asarray(labels[1:] != labels[:-1])
    return None if is_new.all() else np.append(0, np.flatnonzero(is_new) + 1)


def occasions_of(
    series: Series, clock: TimeAxis, family: str, least: int
) -> tuple[Occasions | None, tuple[Note, ...]]:
    """Return the occasions, if any rows are to be pooled, and a note that says so.

    Waits are never pooled: two events on one day are still two events.
    """
    is_pooled = (clock.from_labels or names_builds(series)) and family != "exponential"
    starts = label_starts(series.labels) if is_pooled else None
    if starts is None:
        return None, ()
    occasions = Occasions(starts, len(series))
    shared = f"The {occasions.length:,} rows have only {starts.size:,} different times"
    observed = np.logical_or.reduceat(~np.isnan(series.values), starts)
    if np.count_nonzero(observed) < least:
        text = (
            f"{shared}, too few to compare, so each row was counted. That overstates "
            "the evidence if rows with one time have anything in common."
        )
        return None, (Note(text, "few-times"),)
    how = "averaged" if family == "normal" else "added up"
    text = (
        f"{shared}. Rows that share a time were {how}, and count once. If they are "
        "really one after another, give each its own time, or leave the times out."
    )
    return occasions, (Note(text, "pooled-repeats"),)
