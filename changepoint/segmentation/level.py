"""From the winning model to the mean at every observation, and its outliers."""

import bisect
import operator
from typing import NamedTuple

import numpy as np
import scipy

from changepoint.models.noise import sample_blocks
from changepoint.segmentation import constants
from changepoint.segmentation.arma import arma_grid
from changepoint.segmentation.fit import Fit, noise_scores
from changepoint.segmentation.model_selection import Model
from changepoint.segmentation.score import SMALLEST_SIGMA
from changepoint.segmentation.spikes import (
    NONE,
    TAIL_GAPS,
    Sample,
    far_apart,
    isolated,
    most_outliers,
)
from changepoint.segmentation.steps.search import likely_places
from changepoint.segmentation.steps.sums import Sums
from changepoint.segmentation.terms import HINGE, Term
from changepoint.segmentation.trend import DROP, Trend
from changepoint.series import Floats, Integers

UNSEEN = 0.1  # of a typical move: wandering no wider is only the error of a fit
ORDINARY_RHO = 0.5  # up to which the rate of false alarms is meant to hold


class Level(NamedTuple):
    """The mean of the observed values, and its parts."""

    fitted: Floats
    jumps: Integers  # a row each: the index, and the ends of its interval
    means: Floats  # of each segment, about the trend and the wandering
    trend: Trend
    wanders: bool
    outliers: Integers

    @property
    def drifts(self) -> bool:
        """Whether it moves between its jumps."""
        return self.wanders or bool(self.trend.slopes.any())

    @property
    def edges(self) -> Integers:
        """Zero, the index of each jump, and the length."""
        return np.concatenate([[0], self.jumps[:, 0], [self.fitted.size]])


def wanders(fit: Fit) -> bool:
    """Tell whether the noise fails to return, so that it is part of the mean."""
    noise = fit.noise
    # Dickey and Fuller's statistic, augmented for the second lag.
    pull = fit.n * (1 - noise.phi1 - noise.phi2) / (1 + noise.phi2)
    # As in their tables, each line fitted raises the critical value by about half.
    lines = [term.kind for term in fit.terms + fit.held].count(HINGE)
    returns = pull > constants.UNIT_ROOT * (1 + lines / 2)
    # A smooth path may return, yet stray as far as a walk does on average.
    if returns and noise.variance < fit.n / 2:
        return False
    if np.std(fit.sample.winsorized - fit.mean) <= (fit.rules.sigma or UNSEEN):
        return False
    # In a short series ordinary noise may not return either, so it must be rejected.
    rho, phi2, theta = arma_grid(fit.n, fit.rules.correlated).members.T
    ordinary = (rho <= ORDINARY_RHO) & (phi2 == 0) & (theta == 0)
    scores = noise_scores(fit.sample, fit.mean, fit.rules)
    critical = scipy.special.chdtri(1, fit.rules.alpha)
    return bool(scores[ordinary].min() - scores.min() > critical)


def _is_silent_besides(sample: Sample, n_steps: int) -> bool:
    """Tell whether the values that were not winsorized only ever move at a step."""
    most = n_steps + 2 * sample.moved.size
    if np.count_nonzero(np.diff(sample.values[: 2 * most + 2])) > most:
        return False  # the usual case, quickly
    rest = np.delete(sample.values, sample.moved)
    return int(np.count_nonzero(np.diff(rest))) <= n_steps


def _spikes(model: Model) -> Integers:
    """Return the winsorized values that stand apart from all the other residuals."""
    fit = model.fit
    sample = fit.sample
    if not sample.moved.size:
        return NONE
    if sample.moved.size > 1 and _is_silent_besides(sample, len(model.steps)):
        return NONE  # spikes that recur are then all the noise there is

    def sizes(at: Integers) -> Floats:
        return np.asarray(np.abs(sample.values[at] - fit.mean[at]) * sample.root[at])

    # Only the tail is judged, and a sample of the sizes shows where that begins.
    share = min(4 * (most_outliers(fit.n) + TAIL_GAPS) / fit.n, 1)
    least = np.quantile(sizes(sample_blocks(fit.n)), 1 - share, method="lower")
    large = far_apart(sample.values, fit.mean, (least - SMALLEST_SIGMA) / sample.root)
    apart = isolated(sizes(large), fit.n, sample.resolution * sample.root.max())
    # It is rare for the very largest to fall at an end, so there no gap is asked for.
    ranked = large[np.argsort(-sizes(large), kind="stable")]
    from_an_end = np.minimum(ranked, fit.n - 1 - ranked)
    leading = np.logical_and.accumulate(from_an_end < fit.rules.min_size - 1)
    return np.intersect1d(np.append(large[apart], ranked[leading]), sample.moved)


def _without_short_ends(steps: list[Term], fit: Fit) -> tuple[list[Term], Integers]:
    """Return the steps that leave a segment at each end, and the values cut off."""
    places = operator.attrgetter("at")
    first = bisect.bisect_left(steps, fit.rules.min_size, key=places)
    last = bisect.bisect_right(steps, fit.n - fit.rules.min_size, first, key=places)
    head = np.arange(steps[first - 1].at if first else 0)
    tail = np.arange(steps[last].at if last < len(steps) else fit.n, fit.n)
    return steps[first:last], np.append(head, tail)


def with_intervals(sums: Sums, edges: Integers, variance: float) -> Integers:
    """Return a row for each step: its index, and the ends of its confidence set."""
    at = edges[1:-1]
    if not at.size:
        return np.empty((0, 3), np.intp)
    inner = np.arange(1, edges.size - 1)
    first, last = likely_places(sums, edges, inner, 1, 2.5 * variance, DROP * variance)
    return np.column_stack([at, np.minimum(first, at), np.maximum(last, at)])


def level_of(model: Model, exposure: Floats | None) -> Level:
    """Give each segment the plain mean of its values, about the trend.

    The search's weights are left out, or a dry spell would outweigh all the rain.
    """
    fit = model.fit
    sample = fit.sample
    is_walk = wanders(fit)
    steps, odd_ends = _without_short_ends(model.steps, fit)
    # A walk follows its values too closely to judge them.
    outliers = np.union1d(sample.wild if is_walk else _spikes(model), odd_ends)

    base = model.trend.at(sample.times)
    variance = fit.variance * fit.noise.long_run_variance
    if is_walk:
        base += fit.noise.slow_part(sample.winsorized - fit.mean)
        variance = fit.variance

    edges = np.array([0, *(at + width // 2 for at, _, width in steps), fit.n])
    counted = np.ones(fit.n) if exposure is None else exposure.copy()
    counted[outliers] *= SMALLEST_SIGMA**4  # not zero: a segment may hold nothing else
    is_flat = not is_walk and not model.trend.slopes.any()
    searched = sample.winsorized if is_flat else sample.winsorized - base
    sums = sample.sums if is_flat else Sums.of(searched, sample.weight)
    jumps = with_intervals(sums, edges, variance)
    for j, (at, _, width) in enumerate(steps):
        if width > 1:
            counted[at : at + width - 1] = 0
            jumps[j, 1:] = min(jumps[j, 1], at), max(jumps[j, 2], at + width - 1)
    values = searched if is_walk else sample.values - base
    values[outliers] = searched[outliers]
    values *= counted
    totals = np.add.reduceat(values, edges[:-1])
    means = totals / np.add.reduceat(counted, edges[:-1])
    base += means.repeat(np.diff(edges))
    return Level(base, jumps, means, model.trend, is_walk, outliers)
