"""From standardised values to their mean and their spread."""

import math
from typing import NamedTuple

import numpy as np

from changepoint.models.families import Family
from changepoint.segmentation.across_gaps import settled_in_gap
from changepoint.segmentation.fit import Fit
from changepoint.segmentation.level import Level, level_of, with_intervals
from changepoint.segmentation.model_selection import (
    Model,
    held_fit,
    proposals,
    select_model,
)
from changepoint.segmentation.score import Rules
from changepoint.segmentation.spikes import NONE, Sample, is_coarse, winsorize
from changepoint.segmentation.spread import UNSEEN_MOVES, Spread, uneven_spread
from changepoint.segmentation.steps.elimination import settle
from changepoint.segmentation.steps.evidence import Noise
from changepoint.segmentation.steps.optimum import best_edges
from changepoint.segmentation.steps.search import refine
from changepoint.segmentation.steps.sums import Sums
from changepoint.segmentation.terms import steps_at
from changepoint.segmentation.trend import FLAT
from changepoint.series import Booleans, Floats, Integers

USUAL_SIZE = 3  # a larger min_size is applied to what the search finds with this one


class Units(NamedTuple):
    """A value is `origin` plus `scale` times the number that stands for it."""

    origin: float
    scale: float


class Data(NamedTuple):
    """What was observed, in units of about its noise."""

    values: Floats
    times: Floats
    units: Units
    tied: Booleans  # whether each equalled the one before, as it was observed
    family: Family | None = None
    exposure: Floats | None = None
    resolution: float = 0.0  # the step to which coarse values are rounded

    def family_weights(self, mean: Floats) -> Floats:
        """Return one over the variance that the family gives each value."""
        assert self.family is not None
        exposure = np.ones(mean.size) if self.exposure is None else self.exposure
        origin, scale = self.units
        rates = origin + scale * mean
        if self.family.name == "exponential":  # waits have no unit, and may be huge
            rates = rates / scale
            return np.asarray(1 / np.maximum(rates, rates.max() / mean.size) ** 2)
        # A stretch with no event is given a few, so that no variance is zero.
        least = UNSEEN_MOVES / (exposure.sum() + 2 * UNSEEN_MOVES)
        rates = np.maximum(rates, least).clip(max=self.family.highest_mean - least)
        return np.asarray(exposure * scale**2 / self.family.variance(rates))

    def rates(self) -> Floats:
        """Return the values from their own zero, which a family's deviance needs."""
        if self.family is None:
            return self.values
        rates = self.units.origin + self.units.scale * self.values
        return rates / self.units.scale if self.family.name == "exponential" else rates


class Description(NamedTuple):
    """All that was found, in the units of the data given."""

    level: Level
    fit: Fit
    spread: Spread  # of the innovations; for a family, a multiple of its own
    cramped: bool = False  # whether min_size hid or moved a change
    exact: bool = True  # whether a set number of changes is surely the best


def _model(data: Data, weight: Floats | None, rules: Rules) -> Model:
    coarse = is_coarse(data.tied)
    given = Sample(
        data.values,
        data.values,
        NONE,
        NONE,
        data.times,
        weight,
        data.resolution,
        coarse,
    )
    sample = winsorize(given, rules.min_size)
    return select_model(sample, rules)


def _family_model(data: Data, rules: Rules) -> Model:
    """Fit with the variance of the pooled mean, and then with that of the fit."""
    rules = rules._replace(least_sigma=1.0)
    pooled = np.average(data.values, weights=data.exposure)
    model = _model(data, data.family_weights(np.full(data.values.size, pooled)), rules)
    if not model.fit.terms and not model.fit.held:
        return model
    fitted = level_of(model, data.exposure).fitted
    model = _model(data, data.family_weights(fitted), rules)
    fit = model.fit
    edges = _edges_of(model)
    if fit.terms != steps_at(edges) or fit.sample.wild.size:
        return model
    # Plain steps go where the family's own likelihood puts them, as in `locate`.
    sums = Sums.of(data.rates(), data.exposure, data.family)
    edges = refine(sums, edges, rules.min_size, 1.0)
    return Model(fit.with_terms(steps_at(edges)), FLAT)


def _uneven_spread(fit: Fit, data: Data) -> Spread | None:
    sample = fit.sample
    # A knot that only loud noise made has taken up about its penalty in squares.
    absorbed = np.zeros(fit.n)
    absorbed[[term.at for term in fit.terms + fit.held]] = fit.rules.penalty
    innovations = fit.raw_innovations()
    if sample.weight is not None:
        innovations = innovations / sample.root
    return uneven_spread(innovations, absorbed, data.tied)


def _normal_model(data: Data, rules: Rules) -> tuple[Model, Spread | None]:
    """Fit, and if the noise proves heteroscedastic, fit again with weights."""
    model = _model(data, None, rules)
    spread = None if rules.sigma else _uneven_spread(model.fit, data)
    if spread is None and not rules.sigma and len(model.fit.terms) > 2:
        # Knots may have fitted a loud stretch away, but they cannot calm its moves.
        moves = np.diff(model.fit.sample.winsorized, prepend=data.values[1])
        moves -= np.median(moves)
        spread = uneven_spread(moves / math.sqrt(2), np.zeros(moves.size), data.tied)
    if spread is None:
        return model, None
    weighted = _model(data, spread.each() ** -2, rules._replace(least_sigma=1.0))
    better = _uneven_spread(weighted.fit, data)
    if better is None:  # it was misfit, and not noise
        return model, None
    if np.array_equal(better.edges, spread.edges):
        return weighted, better
    return _model(data, better.each() ** -2, rules._replace(least_sigma=1.0)), better


def _even_spread(fit: Fit, level: Level) -> Spread:
    sample = fit.sample
    if level.wanders:
        residuals = fit.raw_innovations()
    else:
        residuals = sample.values - level.fitted
        residuals *= sample.root
    if level.outliers.size:
        residuals = np.delete(residuals, level.outliers)
    dof = max(residuals.size - len(level.jumps) - len(level.trend.terms()) - 1, 1)
    size = math.sqrt(residuals @ residuals / dof)
    return Spread(np.array([0, fit.n]), np.array([size]))


def _edges_of(model: Model) -> Integers:
    return np.array([0, *(step.at for step in model.steps), model.fit.n])


def _with_min_size(model: Model, min_size: int) -> Model:
    """Drop or move the steps that leave a segment shorter than the user allows."""
    fit = model.fit
    line = model.trend.at(fit.sample.times)
    sums = Sums.of(fit.sample.winsorized - line, fit.sample.weight)
    noise = Noise(math.sqrt(fit.variance * fit.noise.variance), fit.noise.persistence)
    inner = _edges_of(model)[1:-1].clip(min_size, max(fit.n - min_size, min_size))
    edges = np.unique([0, *inner[inner < fit.n], fit.n])
    edges = settle(sums, edges, noise, fit.rules.penalty, min_size)
    steps = steps_at(edges)
    mean = line + sums.means(edges).repeat(np.diff(edges))
    # A step that the limit rules out is no reason to call the noise a walk.
    held = Fit(fit.sample, fit.rules, (), fit.noise, model.trend.terms() + steps, mean)
    return Model(held, model.trend)


def rough_mean(data: Data, rules: Rules) -> Floats:
    """Return a mean that is good enough to fit a season about, from one search."""
    rules = rules._replace(min_size=min(rules.min_size, USUAL_SIZE))
    model = _family_model(data, rules) if data.family else _model(data, None, rules)
    return level_of(model, data.exposure).fitted


def describe(data: Data, rules: Rules) -> Description:
    """Find the mean, its outliers, and the size of its noise."""
    usual = min(rules.min_size, USUAL_SIZE)
    spread = None
    if data.family is None:
        model, spread = _normal_model(data, rules._replace(min_size=usual))
    else:
        model = _family_model(data, rules._replace(min_size=usual))
    model = settled_in_gap(model)
    level = level_of(model, data.exposure)
    cramped = len(level.jumps) > 0 and np.diff(level.edges).min() < rules.min_size
    if cramped:
        level = level_of(_with_min_size(model, rules.min_size), data.exposure)
    if spread is None:
        spread = _even_spread(model.fit, level)
    elif not level.wanders:
        inflation = math.sqrt(model.fit.noise.variance)
        spread = spread._replace(sizes=inflation * spread.sizes)
    return Description(level, model.fit, spread, bool(cramped))


def describe_with_count(data: Data, rules: Rules, count: int) -> Description:
    """Fit exactly `count` changes, to the values as they are."""
    x = data.values
    weight = data.exposure
    rates = data.rates()
    sums = Sums.of(rates, weight, data.family)
    plain = Sums.of(x, weight)
    guess = proposals(Sample.unaltered(x, data.times, weight), plain, rules)
    edges, exact = best_edges(rates, weight, sums, count, rules.min_size, guess)
    means = plain.means(edges)
    fitted = means.repeat(np.diff(edges))
    if data.family is not None:
        weight = data.family_weights(fitted)
    fit = held_fit(Sample.unaltered(x, data.times, weight), rules, (), fitted)
    variance = fit.variance * fit.noise.long_run_variance
    jumps = with_intervals(Sums.of(x, weight), edges, variance)
    level = Level(fitted, jumps, means, FLAT, False, NONE)
    return Description(level, fit, _even_spread(fit, level), exact=exact)
