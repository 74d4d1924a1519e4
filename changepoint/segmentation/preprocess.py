"""From what `segment` was given to the values that count, and their times."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from changepoint.assumptions.filled import (
    filled_notes,
    filled_stretches,
    measured_values,
)
from changepoint.assumptions.gaps import absent_notes
from changepoint.inputs import arguments
from changepoint.inputs.exposure import checked_exposure, exposure_notes
from changepoint.inputs.occasions import Occasions, occasions_of
from changepoint.inputs.one_series import as_measured, observed_positions
from changepoint.inputs.regressors import Regressors, requested
from changepoint.inputs.time_axis import TimeAxis, running_times, time_axis_of
from changepoint.models.families import Family
from changepoint.note import Note
from changepoint.regression.design_cache import DesignCache
from changepoint.reporting import prose
from changepoint.segmentation.readings import fresh_readings
from changepoint.series import Booleans, Floats, Integers, Series

ROUNDING = 1e-13  # of a value: a few hundred roundings of a float


class SegmentOptions(NamedTuple):
    """The arguments of `segment`, checked as far as they can be without the data."""

    alpha: float
    correlated: bool
    sigma: float | None
    min_size: int
    n_changes: int | None
    period: Any
    covariates: Any
    family: Family | None
    exposure: Any

    @property
    def family_name(self) -> str:
        """The `family` argument."""
        return self.family.name if self.family else "normal"


class Observed(NamedTuple):
    """A series, and the part of it that counts as evidence."""

    series: Series  # rates, if there is an exposure; missing where a row is left out
    origin: float  # that the values are measured from, if a float would lose digits
    positions: Integers
    values: Floats  # at the positions, as are the exposure and the covariates
    exposure: Floats | None
    covariates: Floats | None  # one a row
    n_covariates: int  # as the user gave them: a column of names is one
    periods: tuple[float, ...] | None  # None if they are to be found
    clock: TimeAxis  # of every position
    times: Floats  # of the values, for a slope: these never go back
    occasions: Occasions | None  # if rows that share a time were pooled
    notes: tuple[Note, ...]


def _without(series: Series, lost: Any, notes: tuple[Note, ...]) -> Series:
    values = np.where(lost, np.nan, series.values)
    return replace(series, values=values, notes=series.notes + notes)


def _as_rates(series: Series, options: SegmentOptions) -> tuple[Series, Floats | None]:
    name = options.family_name
    exposure = checked_exposure(options.exposure, name, series.values, series.labels)
    if exposure is None:
        if options.family:
            options.family.check_values(series.values[~np.isnan(series.values)])
        return series, None
    notes = series.notes + exposure_notes(exposure, series.values)
    return replace(series, values=series.values / exposure, notes=notes), exposure


def _requested_terms(series: Series, options: SegmentOptions) -> Regressors | None:
    """Check `period` and `covariates`."""
    automatic = isinstance(options.period, str)
    if automatic and options.period != "auto":
        raise ValueError(
            "period must be 'auto', None, or the observations in a cycle, such as 12 "
            f"or (24, 168); not {options.period!r}."
        )
    given = None if automatic else options.period
    return requested(given, False, options.covariates, len(series), series.labels)


def _only_rounding(values: Floats, origin: float) -> bool:
    """Tell whether values differ, but only as the last bits of fractions do."""
    size = abs(origin + values[0])
    return bool(0 < np.ptp(values) < ROUNDING * size and np.any(values % 1))


def _check_room(n: int, options: SegmentOptions) -> None:
    count = options.n_changes
    if count and (count + 1) * options.min_size > n:
        raise ValueError(
            f"{n:,} values have no room for n_changes={count} with "
            f"min_size={options.min_size}. Lower one of them."
        )


def _fresh(
    series: Series, values: Floats, positions: Integers
) -> tuple[Integers | Booleans | slice, tuple[Note, ...]]:
    """Pick the values that are new readings, and not held, stuck or filled in."""
    fresh = fresh_readings(values)
    if fresh is not None:
        text = (
            f"Each reading is held for about {values.size / fresh.size:.2g} "
            f"observations, so only the {fresh.size:,} fresh ones were counted."
        )
        return fresh, (Note(text, "held-readings"),)
    stretches = filled_stretches(values)
    if not stretches:
        return slice(None), ()
    notes = filled_notes(stretches, series, positions, left_out=True)
    return measured_values(stretches, values.size), notes


def observe(x: Any, options: SegmentOptions) -> Observed:
    """Check one series against the options, and pick out the values that count."""
    given, row = as_measured(x, movable=options.family is None)
    series, exposure = _as_rates(given, options)
    terms = _requested_terms(series, options)
    periods = None
    if not isinstance(options.period, str):
        periods = terms.periods if terms else ()
    values = series.values if options.family else row.values[0]
    if terms is not None and len(terms.covariates):
        series = _without(series, ~terms.complete, terms.missing_notes())
    positions = observed_positions(series, 3)
    notes = series.notes + prose.missing_notes(len(series) - positions.size)
    clock = time_axis_of(series.labels, len(series), periods or ())
    notes += absent_notes(given.values, clock, options.family_name)

    occasions, about_repeats = occasions_of(series, clock, options.family_name, 3)
    notes += about_repeats
    if occasions is not None:
        pooled = occasions.pooled(row.values[0], exposure, terms, options.family_name)
        values, exposure, terms, _ = pooled
        values = values if exposure is None else values / exposure
        positions = np.flatnonzero(~np.isnan(values))
    covariates = None
    if terms is not None and len(terms.covariates):
        used = terms.complete & ~np.isnan(values)
        design = DesignCache(terms, series.labels, used, 3)  # refuses a bad one
        notes += design.notes
        rows = design.independent_covariates()
        covariates = rows if len(rows) else None

    _check_room(positions.size, options)
    values = values if positions.size == len(series) else values[positions]
    arguments.check_sigma(options.sigma, values)
    if options.family:
        values = options.family.without_zeros(values)
    elif options.sigma is None and _only_rounding(values, float(row.origin[0])):
        values = np.full(values.size, values[0])
        text = (
            "The values are constant but for rounding: they agree to 13 digits. To "
            "study the rest, subtract the first value."
        )
        notes += (Note(text, "constant-series"),)
    elif options.n_changes is None:
        fresh, about_readings = _fresh(series, values, positions)
        positions = positions[fresh]
        values = values[fresh]
        notes += about_readings
    return Observed(
        series,
        float(row.origin[0]),
        positions,
        values,
        None if exposure is None else exposure[positions],
        None if covariates is None else covariates[:, positions],
        0 if terms is None else len(terms.given),
        periods,
        clock,
        running_times(clock, positions),
        occasions,
        notes,
    )
