"""What the labels, as times, change in a test."""

from typing import Any

import numpy as np

from changepoint.assumptions.filled import filled_notes, filled_stretches
from changepoint.assumptions.gaps import absent_notes, numbered_notes
from changepoint.detection.method import Setting
from changepoint.inputs.batch import Batch
from changepoint.inputs.occasions import occasions_of
from changepoint.inputs.regressors import Regressors
from changepoint.inputs.time_axis import JITTER, TimeAxis, time_axis_of
from changepoint.inputs.values import is_a
from changepoint.models.families import FAMILIES
from changepoint.note import Note
from changepoint.series import Booleans, Floats, Series


def clock_of(batch: Batch, regressors: Regressors | None) -> TimeAxis:
    """Return the times. Without cycles to fit, even labels only count the positions."""
    if regressors is None and _rise_evenly(batch.labels):
        return time_axis_of(None, batch.length)  # far quicker than reading a calendar
    periods = regressors.periods if regressors else ()
    return time_axis_of(batch.labels, batch.length, periods)


def _rise_evenly(labels: Any) -> bool:
    if is_a(labels, "pandas", "DatetimeIndex") and labels.freqstr == "B":
        return True  # every weekday, and weekends do not count
    if is_a(labels, "pandas", "DatetimeIndex", "PeriodIndex"):
        labels = labels.asi8
    elif is_a(labels, "pandas", "Index"):
        labels = labels.values
    if not isinstance(labels, np.ndarray) or labels.dtype.kind not in "ifM":
        return False
    intervals = (labels[1:] - labels[:-1]).astype(np.float64)
    return bool(intervals.max() < (1 + JITTER) * intervals.min() and intervals[0] > 0)


def _stand_in(batch: Batch) -> Series:
    """Return the one series, or a complete one with the labels of a batch."""
    if batch.series is not None:
        return batch.series
    return Series(np.zeros(batch.length), batch.labels)


def about_the_times(
    batch: Batch, clock: TimeAxis, family: str, regressors: Regressors | None
) -> tuple[Note, ...]:
    """Note labels taken for times; and in one series, absent or unmeasured values."""
    notes: tuple[Note, ...] = ()
    if regressors is not None and (regressors.trend or regressors.periods):
        notes += numbered_notes(_stand_in(batch), clock)
    series = batch.series
    if series is None:
        return notes
    notes += absent_notes(series.values, clock, family)
    if family == "normal":
        positions = (~np.isnan(series.values)).nonzero()[0]
        stretches = filled_stretches(series.values[positions])
        if stretches:
            notes += filled_notes(stretches, series, positions, left_out=False)
    return notes


def pool_repeats(
    batch: Batch,
    clock: TimeAxis,
    setting: Setting,
    nan_policy: str,
    exposure: Floats | None,
    regressors: Regressors | None,
    observed: Booleans | None,
) -> tuple[Floats | None, Regressors | None, tuple[Note, ...]]:
    """Pool the values that share a time, and their exposures and regressors.

    Covariates are averaged over the positions that any series has. For one chunk of a
    batch, `observed` says which those are.
    """
    if batch.labels is None:
        return exposure, regressors, ()
    family = setting.family
    occasions, notes = occasions_of(_stand_in(batch), clock, family, setting.least)
    if occasions is None:
        return exposure, regressors, notes
    rows = np.asarray(batch.rows, np.float64)
    if family != "normal" and exposure is None:
        FAMILIES[family].check_values(rows[~np.isnan(rows)])
    if nan_policy != "omit":  # a missing repeat then makes its occasion missing
        incomplete = np.logical_or.reduceat(np.isnan(rows), occasions.starts, axis=1)
        rows = np.where(incomplete.repeat(occasions.sizes, axis=1), np.nan, rows)
    pooled = occasions.pooled(rows, exposure, regressors, family)
    batch.pool(occasions, pooled)
    exposure = pooled.exposure
    if exposure is not None and len(exposure) == 1:
        exposure = exposure[0]
    if observed is not None:
        any_series = np.where(observed, 0.0, np.nan)
        pooled = occasions.pooled(any_series, None, regressors, family)
    return exposure, pooled.regressors, notes
