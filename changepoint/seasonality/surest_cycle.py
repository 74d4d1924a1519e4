"""The one cycle that most surely stands out, and its true period."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from changepoint.inputs.time_axis import TimeAxis
from changepoint.seasonality import evidence
from changepoint.seasonality.background import detrended
from changepoint.seasonality.candidates import (
    FEWEST_TURNS,
    PADDING,
    SHORTEST,
    Candidate,
    candidates,
    customary_periods,
)
from changepoint.seasonality.cycle import (
    FEW_HARMONICS,
    MOST_HARMONICS,
    Cycle,
    cycle_of,
)
from changepoint.seasonality.winsorize import EXACT, split, without_bursts
from changepoint.series import Floats

LONGEST_MULTIPLE = 12  # of the period first found, that is tried for the true one
MOSTLY = 3 / 4  # of the variance. Every second harmonic of a spike has a half
FLANK = 1.5  # turns in the whole series: a wave so near a harmonic is part of it


class Passed(NamedTuple):
    """A cycle that has passed its tests, with a period that may be rough."""

    score: float  # the log of the p-value over that allowed
    cycle: Cycle
    values: Floats  # in which it was found
    pattern: Floats  # those values less their level


def _is_echo(period: float, cycles: list[Cycle]) -> bool:
    """Tell whether a period is a harmonic of one of these cycles, or on its flank."""
    for cycle in cycles:
        order = cycle.period / period
        slip = abs(order - round(order)) * cycle.turns
        if 1 <= round(order) <= cycle.harmonics and slip < FLANK:
            return True
    return False


def is_new(period: float, clock: TimeAxis, taken: list[Cycle]) -> bool:
    """Tell whether a period adds to the cycles that are taken."""
    if period in clock.periods:
        return all(period != cycle.period for cycle in taken)
    return not _is_echo(period, taken)


def _tested(
    x: Floats, clock: TimeAxis, one: Candidate, caution: float
) -> Passed | None:
    """Return the cycle, if it is significant, matters, and keeps its phase."""
    cycle = cycle_of(clock, one.period)
    if one.kind == "wave":
        cycle = evidence.measured(x, clock, cycle, ())
    misfits = evidence.shapes(x, cycle)
    logs = evidence.log_pvalues(x, misfits)
    bonferroni = min(logs) + math.log(len(logs))
    # A wave was picked from all waves, so it must pass without its harmonics.
    if (logs[0] if one.kind == "wave" else bonferroni) > math.log(one.alpha / caution):
        return None
    cycle = evidence.best_shape(misfits, x.size)
    customary = one.kind == "customary"
    pattern = cycle.pattern(x)
    if evidence.matters(pattern, cycle) and evidence.phase_holds(
        pattern, cycle, customary
    ):
        return Passed(bonferroni - math.log(one.alpha), cycle, x, pattern)
    return None


def settled(x: Floats, clock: TimeAxis, cycle: Cycle) -> Cycle:
    """Take the calendar's period if it keeps within half a turn; else measure it."""
    customary = customary_periods(clock)
    for period in sorted(set(customary) & set(clock.periods)):
        if cycle.slip(period) < 1 / 2:
            return cycle_of(clock, period, cycle.harmonics)
    smooth = replace(cycle, harmonics=min(cycle.harmonics, FEW_HARMONICS))
    measured = evidence.measured(x, clock, smooth, customary)
    return cycle if measured.period == cycle.period else measured


def fundamental(pattern: Floats, clock: TimeAxis, cycle: Cycle) -> Cycle:
    """Shorten a cycle whose shape mostly repeats within it."""
    power = np.abs(np.fft.rfft(cycle.shape(pattern))[: cycle.harmonics + 1]) ** 2
    for repeats in range(cycle.harmonics, 1, -1):
        period = cycle.period / repeats
        # A year with two summers is still a year.
        allowed = cycle.period not in clock.periods or period in clock.periods
        if allowed and power[repeats::repeats].sum() > MOSTLY * power[1:].sum():
            return cycle_of(clock, period, cycle.harmonics // repeats)
    return cycle


def lengthened(x: Floats, clock: TimeAxis, cycle: Cycle) -> Cycle:
    """Lengthen a cycle that is only a harmonic, as each of a sharp spike's is."""
    if cycle.period in customary_periods(clock):
        return cycle
    pattern = cycle.pattern(x)
    best = cycle
    explained = np.var(cycle.fit(pattern))
    most = min(LONGEST_MULTIPLE, int(cycle.turns / FEWEST_TURNS))
    for multiple in range(2, most + 1):
        period = cycle.period * multiple
        if abs(period - round(period)) * cycle.turns < 1 / 2:
            period = float(round(period))
        longer = cycle_of(clock, period, cycle.harmonics * multiple)
        if (
            longer.dof < longer.counts.size - 1
            and longer.harmonics > 2 * MOST_HARMONICS
        ):
            break
        variance = np.var(longer.fit(pattern))
        by_chance = 2 * longer.dof * pattern.var() / x.size
        if MOSTLY * (variance - by_chance) > explained:
            best = longer
            explained = variance
    return best


def refined(passed: Passed, clock: TimeAxis) -> Cycle:
    """Give a cycle that has passed its true period."""
    cycle = fundamental(passed.pattern, clock, passed.cycle)
    return lengthened(passed.values, clock, settled(passed.values, clock, cycle))


def _covers(cycle: Cycle, wave: float) -> bool:
    """Tell whether a cycle is at the wave's peak, and too sharp to be out of step."""
    return cycle.harmonics > FEW_HARMONICS and cycle.slip(wave) < 1 / PADDING / 2


def _best(
    x: Floats, clock: TimeAxis, taken: list[Cycle], caution: float, any_period: bool
) -> Passed | None:
    proposed = [c for c in candidates(x, clock) if is_new(c.period, clock, taken)]
    wanted = any(any_period or one.kind == "customary" for one in proposed)
    if not wanted or np.ptp(detrended(x)) < EXACT:
        return None
    passed: list[Passed] = []
    for one in proposed:
        if one.kind == "wave" and any(_covers(p.cycle, one.period) for p in passed):
            continue
        if tested := _tested(x, clock, one, caution):
            passed.append(tested)
    return min(passed, key=lambda one: one.score, default=None)


def _roughness(x: Floats) -> float:
    """Return the sum of squares of the moves, about their mean."""
    moves = x[1:] - x[:-1]
    moves -= (x[-1] - x[0]) / moves.size
    return float(moves @ moves)


def surest(
    x: Floats,
    clock: TimeAxis,
    taken: list[Cycle],
    caution: float = 1,
    any_period: bool = True,
) -> Passed | None:
    """Return the cycle that most surely stands out, besides those already taken.

    False cycles are made `caution` times rarer than usual. Without `any_period`, the
    search is given up unless a customary one shows.
    """
    if x.size < SHORTEST:
        return None
    tame, jumps = split(without_bursts(x))
    found = _best(tame, clock, taken, caution, any_period)
    spiky = np.subtract(x, jumps, out=jumps)
    if found is None and _roughness(spiky) > 2 * _roughness(tame):
        # The spikes may be the cycle.
        return _best(spiky, clock, taken, caution, any_period)
    return found
