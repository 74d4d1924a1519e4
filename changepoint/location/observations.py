"""The observations that `locate` can use, with their exposures or regressors."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from changepoint.assumptions.filled import filled_notes, filled_stretches
from changepoint.assumptions.gaps import absent_notes, numbered_notes
from changepoint.inputs.choices import FamilyName
from changepoint.inputs.exposure import (
    as_rates,
    checked_exposure,
    exposure_notes,
    unless_ones,
)
from changepoint.inputs.occasions import Occasions, occasions_of
from changepoint.inputs.one_series import as_measured, observed_positions
from changepoint.inputs.regressors import check_model, requested
from changepoint.inputs.time_axis import TimeAxis, time_axis_of
from changepoint.models.families import FAMILIES
from changepoint.note import Note
from changepoint.regression.design_cache import DesignCache
from changepoint.reporting import prose
from changepoint.series import Floats, Integers, Series, SeriesLike


class UsedObservations(NamedTuple):
    """One series, and those of its observations of which no part is missing."""

    series: Series  # at every position; rates, if there is an exposure
    positions: Integers  # of the observations used
    values: Floats  # at those positions, measured from `origin`
    origin: float
    mean: float | None  # the known initial mean, measured from `origin`
    exposure: Floats | None  # at those positions; None if each is 1
    regression: DesignCache | None
    clock: TimeAxis
    occasions: Occasions | None  # if rows that share a time were pooled
    notes: tuple[Note, ...]


def select_observations(
    x: SeriesLike,
    *,
    mean: float | None,
    family: FamilyName,
    min_size: int,
    period: float | Sequence[float] | None,
    trend: bool,
    covariates: SeriesLike | None,
    exposure: SeriesLike | None,
) -> UsedObservations:
    """Check the data, and leave out a position if any part of it is missing."""
    series, measured = as_measured(x, mean, movable=family == "normal")
    exposures = checked_exposure(exposure, family, series.values, series.labels)
    notes = series.notes
    notes += exposure_notes(exposures, series.values)
    regressors = requested(period, trend, covariates, len(series), series.labels)
    periods = regressors.periods if regressors else ()
    clock = time_axis_of(series.labels, len(series), periods)
    notes += absent_notes(series.values, clock, family)
    if regressors is not None:
        check_model(regressors, mean, family)
        notes += regressors.missing_notes()
        if regressors.trend or regressors.periods:
            notes += numbered_notes(series, clock)

    values = measured.values[0]
    merged = 0
    occasions, about_repeats = occasions_of(series, clock, family, min_size)
    notes += about_repeats
    if occasions is not None:
        if family != "normal" and exposures is None:
            FAMILIES[family].check_values(values[~np.isnan(values)])
        pooled = occasions.pooled(values, exposures, regressors, family)
        values, exposures, regressors, merged = pooled
        series = replace(series, values=measured.origin[0] + values, _rest=None)

    if exposures is not None:
        rates = as_rates(series, exposures)
        exposures = unless_ones(exposures)
        # With exposures of 1 the rates are the counts, so they keep their name.
        series = replace(rates, name=series.name) if exposures is None else rates

    positions = observed_positions(series, min_size)
    if exposures is not None:
        exposures = exposures[positions]

    regression = None
    if regressors is not None:
        used = regressors.complete & ~np.isnan(series.values)
        regression = DesignCache(regressors, series.labels, used, min_size)
        positions = np.flatnonzero(used)
        notes += regression.notes

    notes += prose.missing_notes(len(series) - positions.size - merged)
    values = values[positions]
    if family == "normal":
        notes += filled_notes(filled_stretches(values), series, positions, False)
    return UsedObservations(
        series=series,
        positions=positions,
        values=values,
        origin=float(measured.origin[0]),
        mean=measured.mean,
        exposure=exposures,
        regression=regression,
        clock=clock,
        occasions=occasions,
        notes=notes,
    )
