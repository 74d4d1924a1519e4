"""Find every cycle: take out the most certain one, and look again."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from changepoint.inputs.time_axis import TimeAxis, time_axis_of
from changepoint.models.noise import series_scale
from changepoint.seasonality import evidence, views
from changepoint.seasonality.background import detrended, misfit
from changepoint.seasonality.candidates import (
    FALSE_CYCLES,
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
    RESOLVED,
    Cycle,
    cycle_of,
)
from changepoint.seasonality.regular_steps import are_steps
from changepoint.seasonality.seasonal_fit import Terms, first_fit
from changepoint.seasonality.winsorize import EXACT, split, winsorized, without_bursts
from changepoint.series import Floats, Integers

MOST_CYCLES = 5
PLAIN = 100  # times rarer in noise: a cycle that is worth a warning
GLANCE = 2**14  # values that are searched for such a cycle
LONGEST_MULTIPLE = 12  # of the period first found, that is tried for the true one
MOSTLY = 3 / 4  # of the variance. Every second harmonic of a spike has a half
FLANK = 1.5  # turns in the whole series: a wave so near a harmonic is part of it


class _Passed(NamedTuple):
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


def _is_new(period: float, clock: TimeAxis, taken: list[Cycle]) -> bool:
    if period in clock.periods:
        return all(period != cycle.period for cycle in taken)
    return not _is_echo(period, taken)


def _tested(
    x: Floats, clock: TimeAxis, one: Candidate, caution: float
) -> _Passed | None:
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
        return _Passed(bonferroni - math.log(one.alpha), cycle, x, pattern)
    return None


def _settled(x: Floats, clock: TimeAxis, cycle: Cycle) -> Cycle:
    """Take the calendar's period if it keeps within half a turn; else measure it."""
    customary = customary_periods(clock)
    for period in sorted(set(customary) & set(clock.periods)):
        if cycle.slip(period) < 1 / 2:
            return cycle_of(clock, period, cycle.harmonics)
    smooth = replace(cycle, harmonics=min(cycle.harmonics, FEW_HARMONICS))
    measured = evidence.measured(x, clock, smooth, customary)
    return cycle if measured.period == cycle.period else measured


def _fundamental(pattern: Floats, clock: TimeAxis, cycle: Cycle) -> Cycle:
    """Shorten a cycle whose shape mostly repeats within it."""
    power = np.abs(np.fft.rfft(cycle.shape(pattern))[: cycle.harmonics + 1]) ** 2
    for repeats in range(cycle.harmonics, 1, -1):
        period = cycle.period / repeats
        # A year with two summers is still a year.
        allowed = cycle.period not in clock.periods or period in clock.periods
        if allowed and power[repeats::repeats].sum() > MOSTLY * power[1:].sum():
            return cycle_of(clock, period, cycle.harmonics // repeats)
    return cycle


def _whole(x: Floats, clock: TimeAxis, cycle: Cycle) -> Cycle:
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


def _refined(passed: _Passed, clock: TimeAxis) -> Cycle:
    """Give a cycle that has passed its true period."""
    cycle = _fundamental(passed.pattern, clock, passed.cycle)
    return _whole(passed.values, clock, _settled(passed.values, clock, cycle))


def _best(
    x: Floats, clock: TimeAxis, taken: list[Cycle], caution: float, any_period: bool
) -> _Passed | None:
    proposed = [c for c in candidates(x, clock) if _is_new(c.period, clock, taken)]
    wanted = any(any_period or one.kind == "customary" for one in proposed)
    if not wanted or np.ptp(detrended(x)) < EXACT:
        return None
    passed: list[_Passed] = []
    for one in proposed:
        if one.kind == "wave" and any(
            p.cycle.slip(one.period) < 1 / PADDING for p in passed
        ):
            continue  # it is the same peak of the periodogram
        if tested := _tested(x, clock, one, caution):
            passed.append(tested)
    return min(passed, key=lambda one: one.score, default=None)


def _roughness(x: Floats) -> float:
    """Return the sum of squares of the moves, about their mean."""
    moves = x[1:] - x[:-1]
    moves -= (x[-1] - x[0]) / moves.size
    return float(moves @ moves)


def _surest(
    x: Floats,
    clock: TimeAxis,
    taken: list[Cycle],
    caution: float = 1,
    any_period: bool = True,
) -> _Passed | None:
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


def plain_period(x: Floats, labels: Any, positions: Integers | None) -> float | None:
    """Return the period of a cycle that is beyond doubt, in values of any units."""
    x = x[:GLANCE]
    at = np.arange(x.size) if positions is None else positions[: x.size]
    clock = time_axis_of(labels, at[-1] + 1 if labels is None else len(labels))
    origin, scale = series_scale(x)
    clock = clock.at(at)
    passed = _surest((x - origin) / scale, clock, [], PLAIN)
    return None if passed is None else _refined(passed, clock).period


def _joined(cycles: tuple[Cycle, ...], new: Cycle, clock: TimeAxis) -> list[Cycle]:
    """Add a cycle. If it is found after its own harmonics, it takes their place."""
    smooth = [replace(new, harmonics=FEW_HARMONICS)]
    return [*(old for old in cycles if _is_new(old.period, clock, smooth)), new]


def _noise(rest: Floats, cycle: Cycle) -> Floats:
    noise = winsorized(rest)
    noise -= cycle.level(noise)
    return noise


def _plain_steps(x: Floats, clock: TimeAxis, cycle: Cycle) -> Floats | None:
    """Return the fit of a cycle that is steps even before its period is measured."""
    slips = map(cycle.slip, customary_periods(clock))
    if cycle.harmonics <= FEW_HARMONICS or min(slips, default=1) < 1:
        return None  # it is not sharp, or it may yet prove to be customary
    own = cycle.fit(cycle.pattern(x))
    return own if are_steps(x, _noise(x - own, cycle) + own, cycle, False) else None


def _cycles_and_steps(
    x: Floats, clock: TimeAxis, terms: Terms, any_period: bool = True
) -> tuple[Terms, list[float]]:
    """Add cycles for as long as any is found. List the periods that are only steps."""
    steps: list[Cycle] = []
    rest = _rest(x, terms)
    for _ in range(MOST_CYCLES):
        taken = [*terms.cycles, *steps]
        odd = any_period and not steps  # after steps, an odd period would be their echo
        passed = _surest(rest, clock, taken, any_period=odd)
        if passed is None:
            break
        own = _plain_steps(rest, clock, passed.cycle) if odd else None
        if own is not None:
            steps.append(passed.cycle)
            x, rest = x - own, rest - own
            continue
        cycle = _refined(passed, clock)
        customary = cycle.period in customary_periods(clock)
        if not (odd or customary) or not _is_new(cycle.period, clock, taken):
            break
        terms = first_fit(x, _joined(terms.cycles, cycle, clock), terms.covariates)
        rest = x - terms.total()
        j = [one.period for one in terms.cycles].index(cycle.period)
        cycle = terms.cycles[j]
        own = terms.shapes[j][cycle.phases]
        noise = _noise(rest, cycle)
        if are_steps(rest + own, noise + own, cycle, customary):
            steps.append(cycle)
        if noise.std() < RESOLVED * own.std():
            break
    return terms, [cycle.period for cycle in steps]


def _rest(x: Floats, terms: Terms) -> Floats:
    return x - terms.total() if terms.dof else x


def _confirmed(
    x: Floats, clock: TimeAxis, period: float, harmonics: int
) -> Cycle | None:
    """Return a cycle that a view has shown, if the whole series bears it out."""
    tame = winsorized(x)
    cycle = _settled(
        tame, clock, cycle_of(clock, period, min(harmonics, FEW_HARMONICS))
    )
    shapes = [one for one in cycle.refinements() if one.harmonics <= harmonics]
    cycle = shapes[-1]
    pattern = cycle.pattern(tame)
    del tame
    cycle = _fundamental(pattern, clock, cycle)
    customary = cycle.period in customary_periods(clock)
    holds = evidence.phase_holds(pattern, cycle, customary)
    return cycle if holds and not are_steps(x, pattern, cycle, customary) else None


def _with_cycle(
    x: Floats, clock: TimeAxis, terms: Terms, period: float, harmonics: int
) -> Terms:
    """Add a cycle that a view has shown, if it is new and is confirmed."""
    cycle = _confirmed(_rest(x, terms), clock, period, harmonics)
    if cycle is None or not _is_new(cycle.period, clock, list(terms.cycles)):
        return terms
    return first_fit(x, _joined(terms.cycles, cycle, clock), terms.covariates)


def _in_view(
    x: Floats, clock: TimeAxis, any_period: bool = True
) -> tuple[list[Cycle], list[float]]:
    """Return the cycles of a view, strongest first, and the periods of its steps."""
    terms, steps = _cycles_and_steps(
        x, clock, first_fit(x, [], x[None][:0]), any_period
    )
    sizes = dict(zip(terms.cycles, map(np.std, terms.shapes), strict=True))
    cycles = [cycle for cycle in terms.cycles if cycle.period not in steps]
    return sorted(cycles, key=lambda cycle: -sizes[cycle]), steps


def _search_views(x: Floats, clock: TimeAxis, terms: Terms) -> Terms:
    """Search a stretch first, since in block means short cycles pass for long ones."""
    stretch = views.typical_stretch(x)
    cycles, steps = _in_view(_rest(x, terms)[stretch], clock.at(stretch))
    for cycle in cycles:
        period = views.followed(_rest(x, terms), clock, cycle, stretch)
        terms = _with_cycle(x, clock, terms, period, cycle.harmonics)
    means, blocks, tick = views.block_means(_rest(x, terms), clock)
    # Steps that are too quick for the blocks would show there at false periods.
    any_period = all(period >= views.FEWEST_BLOCKS * tick for period in steps)
    for cycle in _in_view(means, blocks, any_period)[0]:
        if cycle.period >= views.FEWEST_BLOCKS:
            terms = _with_cycle(x, clock, terms, tick * cycle.period, cycle.harmonics)
    return terms


def _search(x: Floats, clock: TimeAxis, terms: Terms) -> Terms:
    """Add every cycle that x has to the terms."""
    if x.size > views.LONG:
        return _search_views(x, clock, terms)
    terms, steps = _cycles_and_steps(x, clock, terms)
    if not steps:
        return terms
    kept = [cycle for cycle in terms.cycles if cycle.period not in steps]
    return first_fit(x, kept, terms.covariates)


def _only_needed(x: Floats, terms: Terms) -> Terms:
    """Drop each cycle that the covariates can explain."""
    for period in [cycle.period for cycle in terms.cycles]:
        others = [cycle for cycle in terms.cycles if cycle.period != period]
        fewer = first_fit(x, others, terms.covariates)
        before = misfit(winsorized(x - fewer.total()))
        after = misfit(winsorized(x - terms.total()))
        used = terms.dof - fewer.dof
        log_p = evidence.log_pvalue(before / after, used, x.size)
        if log_p > math.log(FALSE_CYCLES):
            terms = fewer
    return terms


def find_terms(x: Floats, clock: TimeAxis, covariates: Floats) -> Terms:
    """Return a first fit of the covariates and of every cycle that x has."""
    terms = _search(x, clock, first_fit(x, [], covariates[:0]))
    if not len(covariates):
        return terms
    # A covariate may share a cycle with x, or hide one. So look both ways.
    terms = _search(x, clock, first_fit(x, list(terms.cycles), covariates))
    return _only_needed(x, terms)
