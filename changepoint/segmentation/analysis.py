"""One series through every stage: the season, the mean, and the result."""

import numpy as np

from changepoint.distributions.scan import change_penalty
from changepoint.models.noise import series_scale
from changepoint.seasonality.adjust import LEVEL_FITS, adjust, levelled
from changepoint.segmentation import notes
from changepoint.segmentation.build_result import build_result
from changepoint.segmentation.joint_fit import missed_effect
from changepoint.segmentation.pipeline import (
    USUAL_SIZE,
    Data,
    Description,
    Units,
    describe,
    describe_with_count,
    rough_mean,
)
from changepoint.segmentation.preprocess import Observed, SegmentOptions
from changepoint.segmentation.result import Segmentation
from changepoint.segmentation.score import Rules
from changepoint.segmentation.spikes import resolution_of
from changepoint.series import Floats


def _data(
    values: Floats, units: Units, seen: Observed, options: SegmentOptions
) -> Data:
    resolution = resolution_of(seen.values, units.scale) / units.scale
    tied = np.append(False, seen.values[1:] == seen.values[:-1])
    return Data(
        values, seen.times, units, tied, options.family, seen.exposure, resolution
    )


def _rescaled(
    adjusted: Floats, units: Units, seen: Observed, options: SegmentOptions
) -> Data:
    """Measure the noise again, since taking a season out leaves less of it."""
    factor = series_scale(adjusted, seen.values)[1]
    smaller = Units(units.origin, units.scale * factor)
    return _data(adjusted / factor, smaller, seen, options)


def _rules(data: Data, options: SegmentOptions, fitted_terms: int) -> Rules:
    n = data.values.size
    penalty = change_penalty(n, options.alpha, min(options.min_size, USUAL_SIZE))
    penalty *= n / max(n - fitted_terms, 1)  # they make the noise look smaller
    sigma = None
    if options.sigma and np.ptp(data.values):  # a constant has no scale to compare
        sigma = options.sigma / data.units.scale
    return Rules(options.alpha, penalty, options.min_size, options.correlated, sigma)


def _describe(data: Data, options: SegmentOptions, fitted_terms: int) -> Description:
    rules = _rules(data, options, fitted_terms)
    if options.n_changes is None:
        return describe(data, rules)
    return describe_with_count(data, rules, options.n_changes)


def analyse(seen: Observed, options: SegmentOptions) -> Segmentation:
    """Take the seasons and covariates out of a series, and describe what is left."""
    units = Units(*series_scale(seen.values))
    standardised = (seen.values - units.origin) / units.scale

    def fit_level(adjusted: Floats) -> Floats:
        trial = _rescaled(adjusted, units, seen, options)
        if options.n_changes is None:
            mean = rough_mean(trial, _rules(trial, options, 0))
        else:
            mean = _describe(trial, options, 0).level.fitted
        return trial.units.scale / units.scale * mean

    season = adjust(
        standardised,
        seen.clock,
        seen.positions,
        seen.periods,
        seen.covariates,
        fit_level,
        seen.n_covariates,
    )
    if season.removed:
        data = _rescaled(season.values, units, seen, options)
    else:
        data = _data(standardised, units, seen, options)
    found = _describe(data, options, season.dof)
    if seen.covariates is not None:
        for _ in range(LEVEL_FITS):
            missed = missed_effect(data, found.level, seen.covariates, options.alpha)
            if missed is None or season.explained is None:
                break
            missed *= data.units.scale / units.scale
            season = season._replace(
                values=levelled(season.values - missed),
                explained=season.explained + missed,
            )
            data = _rescaled(season.values, units, seen, options)
            found = _describe(data, options, season.dof)
    diagnostics = notes.about_the_fit(data, found, options) + season.notes
    if season.explained is not None:
        effect = season.explained * (units.scale / data.units.scale)
        diagnostics += notes.about_covariates(effect, found, seen)
    return build_result(seen, data, found, season, units.scale, diagnostics, options)
