"""Find the model with the lowest score, in time that grows in step with the length."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from changepoint.models.cumulative import PIECE
from changepoint.models.noise import difference_rho, sample_blocks
from changepoint.models.splits import TIE
from changepoint.segmentation import constants
from changepoint.segmentation.arma import WHITE
from changepoint.segmentation.blocks import about_trend, block_means, placed
from changepoint.segmentation.fit import Fit
from changepoint.segmentation.score import SMALLEST_SIGMA, Rules
from changepoint.segmentation.search import (
    FEW,
    MOST_TERMS,
    NEGLIGIBLE,
    are_plain_steps,
    discount_of,
    explore,
    straight_pieces,
    within_the_tails,
)
from changepoint.segmentation.spikes import Sample
from changepoint.segmentation.steps.elimination import candidates, settle, strengths
from changepoint.segmentation.steps.evidence import Noise, stretches
from changepoint.segmentation.steps.sums import Sums
from changepoint.segmentation.terms import SLOPE, STEP, Term, steps_at
from changepoint.segmentation.trend import FLAT, Trend, trend_of
from changepoint.series import Floats, Integers

LONGEST_JOINT = 5000  # values; a longer series is first fitted as block means
BLOCKS = 1024
PATIENCE = 4  # turns of refitting the noise and pruning, before pruning harder


class Model(NamedTuple):
    """The winning fit, and its trend."""

    fit: Fit
    trend: Trend

    @property
    def steps(self) -> list[Term]:
        """Its steps, in order."""
        terms = self.fit.terms + self.fit.held
        return [term for term in terms if term.kind == STEP]


def proposals(sample: Sample, sums: Sums, rules: Rules) -> Integers:
    """Return the edges of all the steps that noise at its smallest could not make."""
    rho = 0.0
    if rules.correlated and sums.plain and not sample.coarse:
        rho = difference_rho(sample.winsorized[sample_blocks(sums.n)])
    sigma = min(rules.sigma or math.inf, 0.9 / math.sqrt(1 - rho))
    noise = Noise(sigma, rho)
    edges = candidates(sums, noise, rules.penalty, rules.min_size)
    if sums.n <= PIECE:
        return edges
    # A trial is dear in a long series, so there each must earn its whole penalty.
    return settle(sums, edges, noise, rules.penalty, rules.min_size)


def held_fit(
    sample: Sample, rules: Rules, terms: tuple[Term, ...], mean: Floats
) -> Fit:
    """Score a mean that was fitted elsewhere, in the noise that suits it best."""
    fit = Fit.in_best_noise(sample, rules, terms, mean)
    fit.shrink()
    return fit


def _thinned(sample: Sample, rules: Rules, trend: Trend) -> Model:
    """Propose steps about a trend, and drop them in batches while the score falls."""
    line, sums = about_trend(sample, trend)
    edges = proposals(sample, sums, rules)
    best = None
    hurdle = 1.0
    for turn in itertools.count(1):
        mean = sums.means(edges).repeat(np.diff(edges))
        if trend.slopes.any():
            mean += line
        fit = held_fit(sample, rules, (), mean)
        sigma = math.sqrt(fit.variance * fit.noise.variance)
        noise = Noise(sigma, fit.noise.persistence, discount_of(fit))
        count = edges.size - 2
        penalty = rules.knot_penalty(fit.noise, STEP) + (
            rules.surcharge if count > 2 else 0
        )
        kept = settle(sums, edges, noise, penalty, rules.min_size)
        all_pay = kept.size == edges.size
        if all_pay:
            fit = fit.holding(trend.terms() + steps_at(edges))
            if best is None or fit.score < best.score:
                best = fit
            if count == 0 or fit.noise.persistence < NEGLIGIBLE:
                break
            if fit.score > best.score + constants.HOPELESS * rules.penalty:
                break
        # Too many steps hide the autocorrelation that made them, so press on. Dropping
        # a fair share now and then keeps the number of turns to a logarithm.
        while (all_pay or turn % PATIENCE == 0) and kept.size - 2 > 0.8 * count:
            kept = settle(sums, kept, noise, hurdle * penalty, rules.min_size)
            hurdle *= 1.5
        edges = kept
    assert best is not None
    return Model(best, trend)


def _from_blocks(sample: Sample, rules: Rules) -> Model:
    """Fit a long series as block means, and place the terms on its own values."""
    marks = np.linspace(0, sample.values.size, BLOCKS + 1).astype(np.intp)
    # The noise of a block's mean is not that of a value, so it is fitted afresh.
    loose = rules._replace(sigma=None, least_sigma=SMALLEST_SIGMA)
    coarse = _jointly(block_means(sample, marks), loose)[0]
    trend, edges, mean = placed(coarse, sample, marks, rules.min_size)
    return Model(held_fit(sample, rules, trend.terms() + steps_at(edges), mean), trend)


def _most_joint(sample: Sample) -> int:
    return min(MOST_TERMS, sample.values.size - 3)


def _is_plainly_flat(empty: Fit, stairs: Fit) -> bool:
    """Tell whether the noise is white, and neither steps nor a slope come near paying.

    Steps take up most of any bend, so then no bend could pay either.
    """
    sample = empty.sample
    rules = empty.rules
    is_white = empty.noise.persistence < max(2 * NEGLIGIBLE, empty.n**-0.5)
    from_an_end = np.minimum(sample.moved, empty.n - 1 - sample.moved)
    ends_oddly = np.any(from_an_end < rules.min_size)  # too briefly to be proposed
    if not is_white or ends_oddly or sample.weight is not None:
        return False
    values = sample.winsorized - sample.winsorized.sum() / empty.n
    times = sample.times - sample.times.sum() / empty.n
    squares = values @ values
    sloped = squares - (values @ times) ** 2 / (times @ times)
    flat, line, steps = rules.deviance(
        np.array([squares, sloped, stairs.squares]), empty.n, 1.0
    )
    line_pays = flat - line > constants.TRIAL * rules.slope_penalty
    steps_pay = flat - steps > constants.TRIAL * rules.penalty * len(stairs.terms) + TIE
    return not (line_pays or steps_pay)


def _jointly(sample: Sample, rules: Rules) -> tuple[Fit, bool]:
    """Search from no terms, from steps and from lines; say if the steps were few."""
    values = sample.winsorized
    steps = steps_at(proposals(sample, sample.sums, rules))
    few = len(steps) <= _most_joint(sample)
    stairs = Fit(sample, rules, steps if few else (), WHITE)
    if are_plain_steps(stairs):  # no other start could end better
        best = explore(stairs, stairs, fewest=len(steps))
        if are_plain_steps(best) and within_the_tails(best) is None:
            return best, few
    empty = Fit.in_best_noise(sample, rules)
    if few and _is_plainly_flat(empty, stairs):
        return empty, few
    best = explore(empty, empty)
    if steps and few and steps != best.terms:
        best = explore(stairs, best)
    # Slow noise may be a bent line, but white noise about one mean is nothing else.
    if values.size >= FEW and (best.terms or best.noise.persistence > NEGLIGIBLE):
        best = explore(straight_pieces(Fit(sample, rules, [SLOPE], WHITE)), best)
    return best, few


def _staircases(sample: Sample, rules: Rules, trend: Trend) -> list[Model]:
    trends = [FLAT, trend] if trend.slopes.any() else [FLAT]
    return [_thinned(sample, rules, each) for each in trends]


def _is_plain_staircase(model: Model) -> bool:
    """Tell whether a long series is plain steps in white noise, with no slope left."""
    fit = model.fit
    sample = fit.sample
    if not fit.held or fit.noise.persistence > NEGLIGIBLE:
        return False
    edges = np.array([0, *(step.at for step in fit.held), fit.n])
    parts = stretches(sample.sums, edges)
    z2 = strengths(sample.sums, parts, Noise(math.sqrt(fit.variance)))
    # The blocks could mend a weak step among a few, but not one among very many.
    typical = z2.min() if z2.size <= MOST_TERMS else np.median(z2)
    if typical < constants.PLAIN * fit.rules.penalty:
        return False
    spans = sample.times[edges[1:] - 1] - sample.times[edges[:-1]]
    residuals = sample.winsorized - fit.mean
    if sample.weight is not None:
        residuals *= sample.weight
    slope_z2 = (residuals @ sample.times) ** 2 / (parts.mass @ spans**2 / 12)
    return bool(slope_z2 < constants.TRIAL * fit.rules.slope_penalty * fit.variance)


def select_model(sample: Sample, rules: Rules) -> Model:
    """Return the best model of a sample whose noise is about 1 wide."""
    if sample.values.size > LONGEST_JOINT:
        stairs = _thinned(sample, rules, FLAT)
        if _is_plain_staircase(stairs):
            return stairs
        coarse = _from_blocks(sample, rules)
        models = [coarse, stairs]
        if coarse.trend.slopes.any():
            models.append(_thinned(sample, rules, coarse.trend))
        return min(models, key=lambda model: model.fit.score)

    best, few = _jointly(sample, rules)
    models = []
    for model in [] if few else _staircases(sample, rules, trend_of(best)):
        if len(model.fit.held) > _most_joint(sample):
            models.append(model)
        else:
            best = explore(Fit(sample, rules, model.fit.held, model.fit.noise), best)
    models.append(Model(best, trend_of(best)))
    return min(models, key=lambda model: model.fit.score)
