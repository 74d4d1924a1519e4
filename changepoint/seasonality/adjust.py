"""The whole stage: find the cycles, then fit them in turns with the level."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from changepoint.inputs.time_axis import TimeAxis
from changepoint.note import Note
from changepoint.seasonality.candidates import FEWEST_KNOWN_TURNS, FEWEST_TURNS
from changepoint.seasonality.cycle import FINE, RESOLVED, cycle_of, phases_of
from changepoint.seasonality.find_periods import find_terms
from changepoint.seasonality.names import periods_held, taken_out
from changepoint.seasonality.seasonal_fit import Terms, first_fit, refit
from changepoint.seasonality.winsorize import EXACT
from changepoint.series import Floats, Integers

LEVEL_FITS = 2


class Adjusted(NamedTuple):
    """A series without its cycles and covariates."""

    values: Floats  # the same object, if nothing was taken out
    seasonal: Floats | None = None  # at every position, missing ones too
    explained: Floats | None = None  # by the covariates, at the observed positions
    periods: tuple[float, ...] = ()
    dof: int = 0  # how many numbers were fitted
    removed: str = ""  # a sentence with no full stop
    follows_level: bool = False  # whether the season's size does
    notes: tuple[Note, ...] = ()


def adjust(
    values: Floats,
    clock: TimeAxis,
    positions: Integers,
    periods: tuple[float, ...] | None,
    covariates: Floats | None,
    fit_level: Callable[[Floats], Floats],
    n_covariates: int = 0,
) -> Adjusted:
    """Take the cycles and the covariates out of `values`.

    Parameters
    ----------
    values : ndarray
        The observed values, less a typical one, in units of about their noise.
    clock : TimeAxis
        With the time of every position, missing ones too.
    positions : ndarray
        Where the values are.
    periods : tuple of float, or None
        The cycles to take out. None means that they are to be found.
    covariates : ndarray or None
        One a row.
    fit_level : callable
        Returns the fitted mean of a series. It is called only if something is taken
        out, and at most twice.
    n_covariates : int
        How many columns the user gave, if that is not one for each row.
    """
    if periods == () and covariates is None:
        return Adjusted(values)
    observed = clock if values.size == clock.times.size else clock.at(positions)
    covariates = _standardised(covariates, values.size)
    if periods is None:
        terms = find_terms(values, observed, covariates)
    else:
        _check_span(periods, observed.times)
        terms = first_fit(values, [cycle_of(observed, p) for p in periods], covariates)
    if not terms.cycles and not len(covariates):
        return Adjusted(values)
    adjusted = _without(values, terms)
    for _ in range(LEVEL_FITS):
        last = adjusted
        level = fit_level(adjusted)
        terms = refit(values, terms, level)
        adjusted = _without(values, terms)
        # A change worth under one degree of freedom would not move the level.
        if np.sum((adjusted - last) ** 2) <= np.var(adjusted - level):
            break
    named = (
        periods_held(values, terms, observed)
        if periods is None
        else tuple(sorted(periods))
    )
    return Adjusted(
        adjusted,
        _seasonal(terms, clock, positions) if terms.cycles else None,
        terms.coefficients @ covariates if len(covariates) else None,
        named,
        terms.dof,
        taken_out(named, clock, n_covariates or len(covariates)),
        terms.gain is not None,
        _notes(named, observed.times),
    )


def _standardised(covariates: Floats | None, n: int) -> Floats:
    if covariates is None:
        return np.empty((0, n))
    centred = covariates - covariates.mean(axis=1, keepdims=True)
    sizes = np.abs(centred).max(axis=1, keepdims=True)
    return np.asarray(centred / np.where(sizes > 0, sizes, 1))


def _check_span(periods: tuple[float, ...], times: Floats) -> None:
    longest = max(periods, default=0)
    span = np.ptp(times) + 1
    needed = math.floor(FEWEST_KNOWN_TURNS * longest)
    if span < needed:
        raise ValueError(
            f"x has too few cycles: period={longest:g} needs {FEWEST_KNOWN_TURNS}, "
            f"which span {needed:,} observations, and x spans {span:,.0f}. Use a "
            "longer series, or leave that period out."
        )


def _notes(periods: tuple[float, ...], times: Floats) -> tuple[Note, ...]:
    if np.ptp(times) + 1 >= math.floor(FEWEST_TURNS * max(periods, default=0)):
        return ()
    text = (
        f"The series spans fewer than {FEWEST_TURNS} cycles, so the season and the "
        "level are hard to tell apart."
    )
    return (Note(text, "few-cycles"),)


def _seasonal(terms: Terms, clock: TimeAxis, positions: Integers) -> Floats:
    """Return the season at every position. Phases never seen are interpolated."""
    seasonal = np.zeros(clock.times.size)
    for cycle, shape in zip(terms.cycles, terms.shapes, strict=True):
        phases, size = phases_of(clock, cycle.period)
        seen = np.flatnonzero(cycle.counts)
        places = seen * (size / cycle.counts.size)
        seasonal += np.interp(np.arange(size), places, shape[seen], period=size)[phases]
    if terms.gain is not None:
        seasonal *= np.interp(np.arange(seasonal.size), positions, terms.gain)
    return seasonal


def _without(values: Floats, terms: Terms) -> Floats:
    """Subtract the terms. With no noise, their rounding must not pass for some."""
    total = terms.total()
    adjusted = values - total
    exact = all(cycle.counts.size != FINE for cycle in terms.cycles)
    rounding = EXACT if exact else RESOLVED * total.std()
    return levelled(adjusted, rounding)


def levelled(adjusted: Floats, rounding: float = EXACT) -> Floats:
    """Make flat the runs of a series that has no noise but `rounding`."""
    moved = np.abs(np.diff(adjusted)) > rounding
    if 2 * np.count_nonzero(moved) >= moved.size:
        return adjusted
    runs = np.append(0, moved.cumsum())
    levels = (np.bincount(runs, adjusted) / np.bincount(runs))[runs]
    return levels if np.std(adjusted - levels) < rounding else adjusted
