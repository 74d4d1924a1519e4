"""Test one period, by the likelihood ratio of a background with and without it."""

import itertools
import math
from dataclasses import replace

import numpy as np
import scipy

from changepoint.inputs.time_axis import TimeAxis
from changepoint.seasonality.background import misfit
from changepoint.seasonality.candidates import FEWEST_TURNS
from changepoint.seasonality.cycle import Cycle, cycle_of
from changepoint.series import Floats

SPENT = 4  # degrees of freedom, on the mean, the trend and the background
SWELLING = 1.1**2 - 1  # of the variance: it makes the noise look a tenth larger
STEP_LIKE = 2**2  # half a turn that is two standard errors from the level
HELD = 1 / 4  # of its size, at which it must show there
PARTS = 3  # of the series, in each of which a cycle must show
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


def tuned(
    x: Floats, clock: TimeAxis, rough: Cycle, customary: tuple[float, ...]
) -> float:
    """Return the period near a rough one that fits best, rounded if the data allow."""
    span = rough.turns * rough.period
    pattern = rough.pattern(x)

    def deviance(slip: float) -> float:
        period = max(span / (rough.turns + slip), 2)
        cycle = cycle_of(clock, period, rough.harmonics)
        return x.size * math.log(misfit(x - cycle.fit(pattern)))

    reach = 0.5 / math.sqrt(rough.harmonics)
    best = scipy.optimize.minimize_scalar(deviance, bounds=(-reach, reach))
    period = max(span / (rough.turns + best.x), 2)
    for simple in [
        *sorted(customary, key=lambda p: abs(p - period))[:1],
        round(period),
    ]:
        slip = span / simple - rough.turns
        if abs(slip) < 1 and deviance(slip) < best.fun + ROUNDING:
            return float(simple)
    return float(period)
