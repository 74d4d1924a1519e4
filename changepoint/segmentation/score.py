"""The one score: minus twice the log likelihood, plus a penalty for each part."""

import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy

from changepoint.segmentation import constants
from changepoint.segmentation.arma import Arma
from changepoint.segmentation.terms import HINGE, SLOPE, STEP, Term
from changepoint.series import Floats

SMALLEST_SIGMA = 1e-6  # beside the differences' scale; a perfect fit is given this
FEWEST_SHARING = 4  # steps; three like ones are as often a ramp
AKAIKE = 2.0  # what a free parameter costs


class Rules(NamedTuple):
    """What the user asked for, in the units of the standardised series."""

    alpha: float
    penalty: float  # of one knot in white noise: a step, or a hinge on its own
    min_size: int
    correlated: bool
    sigma: float | None = None
    least_sigma: float = SMALLEST_SIGMA  # of the innovations

    @property
    def slope_penalty(self) -> float:
        """The penalty of a parameter that has no change point to choose."""
        return min(_critical_square(constants.SLOPE_SHARE * self.alpha), self.penalty)

    @property
    def surcharge(self) -> float:
        """What a knot pays extra when there are many."""
        return constants.SURCHARGE if self.correlated else 0.0

    def tied_penalty(self, noise: Arma) -> float:
        """Return the penalty of a slope, from the start or from a step."""
        return self.slope_penalty + _slow_line(noise)

    def knot_penalty(self, noise: Arma, kind: int) -> float:
        """Return a knot's penalty. Slow noise imitates a bend better than a step."""
        if kind == STEP:
            return self.penalty + constants.SLOW_STEP * noise.persistence
        return self.penalty + _slow_line(noise)

    def innovation_variance(self, squares: Any, n: int, noise_variance: Any) -> Any:
        """Return its estimate from a sum of squares, or what a known sigma implies."""
        if self.sigma is not None:
            return self.sigma**2 / noise_variance
        return np.maximum(squares / (n - 1), self.least_sigma**2)

    def deviance(self, squares: Any, n: int, noise_variance: Any) -> Any:
        """Return the deviance of innovations with this sum of squares."""
        variance = self.innovation_variance(squares, n, noise_variance)
        return (n - 1) * (np.log(variance) - 1) + squares / variance


def _slow_line(noise: Arma) -> float:
    return constants.SLOW_LINE * noise.persistence**2


@functools.lru_cache(32)
def _critical_square(probability: float) -> float:
    return float(scipy.special.chdtri(1, probability))


def noise_penalty(rho: Any, phi2: Any, theta: Any, rules: Rules) -> Any:
    """Charge for any noise beyond what the user expects: AR(1), or white."""
    each = (rules.slope_penalty + rules.penalty) / 2
    if not rules.correlated:
        return each * (rho != 0)
    return each * (1 * (phi2 != 0) + (theta != 0))


def term_penalties(terms: Sequence[Term], noise: Arma, rules: Rules) -> list[float]:
    """Return the penalty of each term."""
    knots = [rules.knot_penalty(noise, kind) for kind in (STEP, HINGE)]
    tied = rules.tied_penalty(noise)
    small = rules.slope_penalty
    steps = {term.at for term in terms if term.kind == STEP}
    penalties = []
    for term in terms:
        is_tied = term.kind == HINGE and (term == SLOPE or term.at in steps)
        penalty = tied if is_tied else knots[term.kind]
        penalties.append(penalty + small if term.width > 1 else penalty)
    return penalties


def total_penalty(terms: Sequence[Term], noise: Arma, n: int, rules: Rules) -> float:
    """Return what a model of `n` values is charged for its parts."""
    total = sum(term_penalties(terms, noise, rules))
    if SLOPE not in terms and any(term.kind == HINGE for term in terms):
        total += constants.FLAT_START * rules.tied_penalty(noise)
    if rules.sigma is None:
        # Bartlett's correction, for a variance estimated from the same residuals.
        total *= (n - 1) / (n - 2.5)
    return total + float(noise_penalty(*noise, rules))


def many_knots(heights: Floats, variances: Floats, hinges: int, rules: Rules) -> float:
    """Return what a model pays, or saves, for having more than the penalty foresaw.

    That was derived for one knot or two. Each further one can also take up some of the
    autocorrelation, as can any step beside a line. `hinges` counts a slope as one.
    """
    surcharge = rules.surcharge
    bends = max(hinges - 2, 0)
    charged = heights.size if hinges else max(heights.size - 2, 0)
    total = surcharge * (charged + bends)
    # Only steps beyond doubt earn a rebate, or noise would buy its own.
    sure = heights**2 > constants.SURE * rules.penalty * variances
    count = int(np.count_nonzero(sure))
    if count <= 2:
        return total
    # They come in order, which leaves count! times fewer ways to place them.
    total -= 2 * (math.lgamma(count + 1) - math.log(2))
    if count < FEWEST_SHARING:
        return total
    # Steps that share one height have none to choose, but fit less well.
    sizes = np.abs(heights[sure])
    weights = 1 / variances[sure]
    misfit = weights @ (sizes - weights @ sizes / weights.sum()) ** 2
    return total - max((surcharge + AKAIKE) * (count - 2) - float(misfit), 0)
