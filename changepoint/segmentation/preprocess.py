"""From what `segment` was given to the values that count, and their times."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from changepoint.assumptions.labels import spacing
from changepoint.inputs import arguments
from changepoint.inputs.exposure import checked_exposure, exposure_notes
from changepoint.inputs.one_series import as_measured, observed_positions
from changepoint.inputs.regressors import Regressors, requested
from changepoint.inputs.time_axis import TimeAxis, time_axis_of
from changepoint.models.families import Family
from changepoint.note import Note
from changepoint.regression.design_cache import DesignCache
from changepoint.reporting import prose
from changepoint.segmentation.readings import fresh_readings
from changepoint.series import Floats, Integers, Series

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
    notes: tuple[Note, ...]


def _times(clock: TimeAxis, positions: Integers) -> Floats:
    times = (
        clock.times if positions.size == clock.times.size else clock.times[positions]
    )
    return times if np.all(times[1:] > times[:-1]) else positions.astype(np.float64)


def _without(series: Series, lost: Any, notes: tuple[Note, ...]) -> Series:
    values = np.where(lost, np.nan, series.values)
    return replace(series, values=values, notes=series.notes + notes)


def _as_rates(series: Series, options: SegmentOptions) -> tuple[Series, Floats | None]:
    name = options.family.name if options.family else "normal"
    exposure = checked_exposure(options.exposure, name, series.values, series.labels)
    if exposure is None:
        if options.family:
            options.family.check_values(series.values[~np.isnan(series.values)])
        return series, None
    notes = series.notes + exposure_notes(exposure, series.values)
    return replace(series, values=series.values / exposure, notes=notes), exposure


def _with_terms(
    series: Series, options: SegmentOptions
) -> tuple[Series, tuple[float, ...] | None, Regressors | None]:
    """Check `period` and `covariates`, and leave out rows that lack a covariate."""
    automatic = isinstance(options.period, str)
    if automatic and options.period != "auto":
        raise ValueError(
            "period must be 'auto', None, or the observations in a cycle, such as 12 "
            f"or (24, 168); not {options.period!r}."
        )
    given = None if automatic else options.period
    terms = requested(given, False, options.covariates, len(series), series.labels)
    periods = None
    if not automatic:
        periods = terms.periods if terms else ()
    if terms is None or not len(terms.covariates):
        return series, periods, None
    series = _without(series, ~terms.complete, terms.missing_notes())
    observed = ~np.isnan(series.values)
    design = DesignCache(terms, series.labels, observed, 3)  # refuses a bad one
    series = replace(series, notes=series.notes + design.notes)
    rows = design.independent_covariates()
    return series, periods, terms._replace(covariates=rows) if len(rows) else None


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


def observe(x: Any, options: SegmentOptions) -> Observed:
    """Check one series against the options, and pick out the values that count."""
    series, row = as_measured(x, movable=options.family is None)
    series, exposure = _as_rates(series, options)
    series, periods, terms = _with_terms(series, options)
    length = len(series)
    positions = observed_positions(series, 3)
    n = positions.size
    _check_room(n, options)
    values = series.values if options.family else row.values[0]
    values = values if n == length else values[positions]
    arguments.check_sigma(options.sigma, values)
    notes = series.notes + prose.missing_notes(length - n)
    if options.family:
        values = options.family.without_zeros(values)
    elif options.sigma is None and _only_rounding(values, float(row.origin[0])):
        values = np.full(n, values[0])
        text = (
            "The values are constant but for rounding: they agree to 13 digits. To "
            "study the rest, subtract the first value."
        )
        notes += (Note(text, "constant-series"),)
    elif options.n_changes is None:
        fresh = fresh_readings(values)
        if fresh is not None:
            positions = positions[fresh]
            values = values[fresh]
            text = (
                f"Each reading is held for about {n / fresh.size:.2g} observations, so "
                f"only the {fresh.size:,} fresh ones were counted."
            )
            notes += (Note(text, "held-readings"),)
    clock = time_axis_of(series.labels, length)
    if not clock.unit and not clock.cycles:
        notes += spacing(series.labels)
    return Observed(
        series,
        float(row.origin[0]),
        positions,
        values,
        None if exposure is None else exposure[positions],
        None if terms is None else terms.covariates[:, positions],
        0 if terms is None else len(terms.given),
        periods,
        clock,
        _times(clock, positions),
        notes,
    )
