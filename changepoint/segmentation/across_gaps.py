"""Put in the longest gap what the search, which sees no values there, put beside it."""

import numpy as np

from changepoint.assumptions.gaps import follow_gaps
from changepoint.segmentation.fit import Fit
from changepoint.segmentation.model_selection import Model
from changepoint.segmentation.search import FEW, MOST_TERMS
from changepoint.segmentation.terms import HINGE, SLOPE, STEP, Term
from changepoint.segmentation.trend import DROP, trend_of


def _step_for_lines(model: Model, at: int) -> list[Term] | None:
    """Propose a step and no slope. A line claims a movement where none may show."""
    if any(abs(step.at - at) < FEW + step.width for step in model.steps):
        return None
    return [*model.steps, Term(at, STEP)]


def _turn_in_gap(model: Model, at: int) -> list[Term] | None:
    """Propose the gap's two ends for the two bends nearest to it."""
    terms = model.fit.terms + model.fit.held
    bends = [term for term in terms if term.kind == HINGE and term != SLOPE]
    if len(bends) < 2 or Term(at, STEP) in terms:
        return None
    nearest = sorted(bends, key=lambda bend: abs(bend.at - at + 1 / 2))[:2]
    others = [term for term in terms if term not in nearest]
    return [*others, Term(at - 1, HINGE), Term(at, HINGE)]


def settled_in_gap(model: Model) -> Model:
    """Return a model whose change is in the longest gap, if one fits as well."""
    fit = model.fit
    if not model.trend.slopes.any() or len(fit.terms + fit.held) >= MOST_TERMS:
        return model
    times = fit.sample.times
    at = int(np.diff(times).argmax()) + 1
    room = max(fit.rules.min_size, 2)
    if not room <= at <= fit.n - room or not follow_gaps(times, np.array([at]))[0]:
        return model
    # The gap chose the place, so the change need not pay for a search.
    allowance = fit.rules.penalty - fit.rules.slope_penalty + DROP
    for terms in filter(None, [_step_for_lines(model, at), _turn_in_gap(model, at)]):
        rival = Fit(fit.sample, fit.rules, terms, fit.noise).with_best_noise()
        if rival.score < fit.score + allowance:
            return Model(rival, trend_of(rival))
    return model
