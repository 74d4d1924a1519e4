"""From the fit at every split to the estimate, confidence set and posterior."""

import math

import numpy as np

from changepoint.assumptions.gaps import gap_notes, gap_of
from changepoint.location.fit import SplitFits
from changepoint.location.observations import UsedObservations
from changepoint.location.result import Location
from changepoint.models.splits import likelihood_drop, tied_for_largest
from changepoint.note import Note
from changepoint.series import Floats, Integers, Series, label_at

MAX_COMPONENTS = 1000  # splits in the mixture that gives the interval for the shift
NEGLIGIBLE = 1e-12  # a split with no more posterior probability is left out of it


def constant_location(
    series: Series, value: float, level: float, notes: tuple[Note, ...]
) -> Location:
    """Return the result for a series that never departs from `value`."""
    return Location(
        index=None,
        label=None,
        confidence_set=np.array([], dtype=np.intp),
        interval=None,
        before=value,
        after=value,
        shift=0.0,
        shift_interval=(0.0, 0.0),
        posterior=np.append(np.zeros(len(series)), 1.0),
        notes=notes,
        _level=level,
        _series=series,
    )


def estimated_location(
    data: UsedObservations,
    fit: SplitFits,
    weights: Floats,
    level: float,
    notes: tuple[Note, ...],
) -> Location:
    """Return the result of a fit, given the prior `weights` of the indices."""
    indices, columns = _candidates(data.positions, weights)
    log_prior = np.log(weights[indices])

    log_likelihood = fit.log_likelihood[columns]
    best = _best_candidate(log_likelihood + log_prior, columns)
    index = int(indices[best])
    before = float(fit.before[columns[best]])
    after = float(fit.after[columns[best]])

    # The probability that another split beats the true one by d falls as exp(-d).
    drop = likelihood_drop(level) + math.log(fit.multiplicity)
    plausible = log_likelihood >= log_likelihood.max() - drop
    plausible[best] = True
    confidence_set = indices[plausible]

    log_posterior = fit.log_marginal[columns] + log_prior
    probabilities = np.exp(log_posterior - log_posterior.max())
    probabilities /= probabilities.sum()
    posterior = np.zeros(len(data.series) + 1)
    posterior[indices] = probabilities

    split_posterior = np.bincount(columns, probabilities).astype(float)
    components, shares = _mixture_components(split_posterior)
    tail = (1 - level) / 2
    gap = gap_of(data.series, data.clock, index)
    return Location(
        index=index,
        label=label_at(data.series.labels, index),
        confidence_set=confidence_set,
        interval=(int(confidence_set[0]), int(confidence_set[-1])),
        before=data.origin + before,
        after=data.origin + after,
        shift=after - before,
        shift_interval=fit.shift_interval(components, shares, tail),
        posterior=posterior,
        notes=notes + gap_notes([gap] if gap else []),
        _level=level,
        _series=data.series,
        _gap=gap,
    )


def _candidates(positions: Integers, weights: Floats) -> tuple[Integers, Integers]:
    """Return the indices that the prior allows, and the column of each in the fit."""
    indices = np.arange(positions[0] + 1, positions[-1] + 1)
    # Every index in a run of missing values makes the same split of the data.
    columns = np.repeat(np.arange(positions.size - 1), np.diff(positions))
    allowed = weights[indices] > 0
    if not allowed.any():
        raise ValueError(
            "prior must put weight on an index between two observed values."
        )
    return indices[allowed], columns[allowed]


def _best_candidate(log_weight: Floats, columns: Integers) -> int:
    """Choose the first of the best splits, and the last of its best indices.

    A change in a run of missing values thus starts at the next observation.
    """
    # A logarithm can be near zero with no less rounding error.
    is_tied = tied_for_largest(log_weight[None], min_scale=1.0)
    tied = np.flatnonzero(is_tied)
    first_column = columns[tied[0]]
    at_first_split = tied[columns[tied] == first_column]
    return int(at_first_split[-1])


def _mixture_components(posterior: Floats) -> tuple[Integers, Floats]:
    """Return a limited number of splits, with weights, that stand for a posterior."""
    kept = np.flatnonzero(posterior > NEGLIGIBLE)
    if kept.size <= MAX_COMPONENTS:
        return kept, posterior[kept] / posterior[kept].sum()
    midpoints = (np.arange(MAX_COMPONENTS) + 0.5) / MAX_COMPONENTS
    quantiles = np.searchsorted(np.cumsum(posterior), midpoints)
    return quantiles, np.full(MAX_COMPONENTS, 1 / MAX_COMPONENTS)
