"""Test one period, by the likelihood ratio of a background with and without it."""

import itertools
import math
from dataclasses import replace

import numpy as np
import scipy

from changepoint.inputs.time_axis import TimeAxis
from changepoint.seasonality.background import TINY, misfit
from changepoint.seasonality.candidates import FEWEST_TURNS
from changepoint.seasonality.cycle import Cycle, cycle_of
from changepoint.series import Floats

SPENT = 4  # degrees of freedom, on the mean, the trend and the background
SWELLING = 1.1**2 - 1  # of the variance: it makes the noise look a tenth larger
STEP_LIKE = 2**2  # half a turn that is two standard errors from the level
HELD = 1 / 4  # of its size, at which it must show there
PARTS = 3  # of the series, in each of which a cycle must show
FINEST_SLIP = 1e-5  # turns over the series, to which a period is measured
ROUNDING = (
    10.83  # chi-squared at 0.1%: a round period is kept unless it loses this much
)


def shapes(x: Floats, cycle: Cycle) -> dict[Cycle, float]:
    """Return the cycle with ever more harmonics, and the misfit that each leaves."""
    refinements = cycle.refinements()
    pattern = refinements[len(refinements) // 2].pattern(x)
    sums = cycle.sums(pattern)
    del pattern
    return {one: misfit(x - one.shape_of_sums(sums)[one.phases]) for one in refinements}


def best_shape(misfits: dict[Cycle, float], n: int) -> Cycle:
    """Choose the number of harmonics, by Akaike's criterion for small samples."""

    def criterion(one: Cycle) -> float:
        return math.log(misfits[one]) + 2 * one.dof / max(n - SPENT - one.dof, 1)

    return min(misfits, key=criterion)


def log_pvalue(ratio: float, used: int, n: int) -> float:
    """Return the log tail of the F test of `used` terms, given RSS0 / RSS1."""
    a = (n - SPENT - used) / 2
    b = used / 2
    if ratio <= 1 or min(a, b) <= 0:
        return 0.0
    p = scipy.special.betainc(a, b, 1 / ratio)
    if p > 1e-300:
        return math.log(p)
    # Past the range of floats, the tail is its leading term.
    term = (b - 1) * math.log1p(-1 / ratio) - a * math.log(ratio)
    return float(term - math.log(a) - scipy.special.betaln(a, b))


def log_pvalues(x: Floats, misfits: dict[Cycle, float]) -> list[float]:
    """Return the log p-value of each shape, against no cycle at all."""
    plain = misfit(x)
    return [log_pvalue(plain / left, one.dof, x.size) for one, left in misfits.items()]


def phase_holds(pattern: Floats, cycle: Cycle, customary: bool) -> bool:
    """Tell whether each third of the series has the cycle that the rest predict.

    A `customary` season may grow or fade, so it need only have the right sign.
    """
    count = min(PARTS, max(round(cycle.turns), 2))
    fitted = cycle.shape(pattern)
    sums = cycle.sums(pattern)
    edges = [math.ceil(part * pattern.size / count) for part in range(count + 1)]
    for start, stop in itertools.pairwise(edges):
        phases = cycle.phases[start:stop]
        own_counts = np.bincount(phases, minlength=sums.size)
        own_sums = np.bincount(phases, pattern[start:stop], sums.size)
        others = replace(cycle, counts=cycle.counts - own_counts)
        predicted = others.shape_of_sums(sums - own_sums)
        size = max(own_counts @ predicted**2, own_counts @ fitted**2)
        if predicted @ own_sums <= (0 if customary else HELD * size):
            return False
    return True


def matters(pattern: Floats, cycle: Cycle) -> bool:
    """Tell whether the cycle, if left in, would swell the noise or imitate a step."""
    n = pattern.size
    noise = (pattern - cycle.fit(pattern)).var() * n / max(n - cycle.dof, 1)
    variance = pattern.var() - noise
    half_turn = n / cycle.turns / 2
    # In few turns, a faint cycle is no more than a few wrinkles of the level.
    imitates = cycle.turns >= FEWEST_TURNS and variance * half_turn > STEP_LIKE * noise
    return bool(imitates or variance > SWELLING * noise)


def _left(x: Floats, pattern: Floats, cycle: Cycle) -> float:
    return misfit(x - cycle.fit(pattern))


def tuned(x: Floats, pattern: Floats, clock: TimeAxis, rough: Cycle) -> Cycle:
    """Return the cycle near a rough one that fits best."""

    def slipped(slip: float) -> Cycle:
        period = max(rough.turns * rough.period / (rough.turns + slip), 2)
        return cycle_of(clock, float(period), rough.harmonics)

    reach = 0.5 / math.sqrt(rough.harmonics)
    # The standard error of the slip is less than the noise over the pattern's norm.
    error = math.sqrt(_left(x, pattern, rough) / x.size / (pattern @ pattern + TINY))
    best = scipy.optimize.minimize_scalar(
        lambda slip: _left(x, pattern, slipped(slip)),
        bounds=(-reach, reach),
        options={"xatol": max(error / 10, FINEST_SLIP)},
    )
    return slipped(best.x)


def measured(
    x: Floats, clock: TimeAxis, rough: Cycle, customary: tuple[float, ...]
) -> Cycle:
    """Return the cycle near a rough one that fits best, rounded if the data allow."""
    pattern = rough.pattern(x)
    best = tuned(x, pattern, clock, rough)
    nearest = sorted(customary, key=lambda p: abs(p - best.period))[:1]
    for period in dict.fromkeys([*nearest, float(round(best.period))]):
        if rough.slip(period) < 1:
            simple = cycle_of(clock, period, rough.harmonics)
            ratio = _left(x, pattern, simple) / _left(x, pattern, best)
            if x.size * math.log(ratio) < ROUNDING:
                return simple
    return best
