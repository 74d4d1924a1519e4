"""Find every cycle: take out the most certain one, and look again."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from changepoint.inputs.time_axis import TimeAxis, time_axis_of
from changepoint.models.noise import series_scale
from changepoint.seasonality import evidence, views
from changepoint.seasonality.background import misfit
from changepoint.seasonality.candidates import (
    FALSE_CYCLES,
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
from changepoint.seasonality.surest_cycle import (
    fundamental,
    is_new,
    lengthened,
    refined,
    settled,
    surest,
)
from changepoint.seasonality.winsorize import winsorized
from changepoint.series import Floats, Integers

MOST_CYCLES = 5
PLAIN = 100  # times rarer in noise: a cycle that is worth a warning
GLANCE = 2**14  # values that are searched for such a cycle


def plain_period(x: Floats, labels: Any, positions: Integers | None) -> float | None:
    """Return the period of a cycle that is beyond doubt, in values of any units."""
    x = x[:GLANCE]
    at = np.arange(x.size) if positions is None else positions[: x.size]
    clock = time_axis_of(labels, at[-1] + 1 if labels is None else len(labels))
    origin, scale = series_scale(x)
    clock = clock.at(at)
    passed = surest((x - origin) / scale, clock, [], PLAIN)
    return None if passed is None else refined(passed, clock).period


def _noise(rest: Floats, cycle: Cycle) -> Floats:
    noise = winsorized(rest)
    noise -= cycle.level(noise)
    return noise


def _added(
    x: Floats, clock: TimeAxis, terms: Terms, new: Cycle
) -> tuple[Terms, Cycle, Floats]:
    """Fit one more cycle. Return all the terms, its new form, and its own part."""
    # A cycle may be found after its own harmonics, and then takes their place.
    smooth = [replace(new, harmonics=FEW_HARMONICS)]
    others = [old for old in terms.cycles if is_new(old.period, clock, smooth)]
    terms = first_fit(x, [*others, new], terms.covariates)
    j = [one.period for one in terms.cycles].index(new.period)
    return terms, terms.cycles[j], terms.shapes[j][new.phases]


def _plain_steps(
    x: Floats, clock: TimeAxis, cycle: Cycle
) -> tuple[Cycle, Floats] | None:
    """Return a sharp cycle and its fit, if it is steps even at its rough period."""
    if cycle.harmonics <= FEW_HARMONICS:
        return None
    # The finest shape, since any spikes that were cut may be a part of it.
    cycle = lengthened(x, clock, replace(cycle, harmonics=1)).refinements()[-1]
    if any(cycle.slip(period) < 1 for period in customary_periods(clock)):
        return None
    own = cycle.fit(cycle.pattern(x))
    noise = _noise(x - own, cycle)
    loud = 2 * own.var() > noise.var()  # a faint wave and a faint square look alike
    return (cycle, own) if loud and are_steps(x, noise + own, cycle, False) else None


def _cycles_and_steps(
    x: Floats,
    clock: TimeAxis,
    terms: Terms,
    any_period: bool = True,
    quick: bool = False,
) -> tuple[Terms, list[float]]:
    """Add cycles for as long as any is found. List the periods that are only steps.

    A `quick` search sets plain steps aside without measuring or refitting them.
    """
    steps: list[Cycle] = []
    rest = _rest(x, terms)
    for _ in range(MOST_CYCLES):
        taken = [*terms.cycles, *steps]
        odd = any_period and not steps  # after steps, an odd period would be their echo
        passed = surest(rest, clock, taken, any_period=odd)
        if passed is None:
            break
        if quick and odd and (plain := _plain_steps(rest, clock, passed.cycle)):
            cycle, own = plain
            steps.append(cycle)
            x, rest = x - own, rest - own
            continue
        cycle = refined(passed, clock)
        customary = cycle.period in customary_periods(clock)
        if not (odd or customary) or not is_new(cycle.period, clock, taken):
            break
        terms, cycle, own = _added(x, clock, terms, cycle)
        rest = x - terms.total()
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
    """Return a cycle that a view has shown, if it keeps its phase all through."""
    tame = winsorized(x)
    cycle = settled(tame, clock, cycle_of(clock, period, min(harmonics, FEW_HARMONICS)))
    shapes = [one for one in cycle.refinements() if one.harmonics <= harmonics]
    cycle = shapes[-1]
    pattern = cycle.pattern(tame)
    del tame
    cycle = fundamental(pattern, clock, cycle)
    customary = cycle.period in customary_periods(clock)
    return cycle if evidence.phase_holds(pattern, cycle, customary) else None


def _without_echoes(x: Floats, clock: TimeAxis, terms: Terms, period: float) -> Terms:
    """Drop the harmonics of steps of this period, which a view takes for cycles.

    The harmonic of order k has about 1 / k of the size of the first. Twice is allowed.
    """
    if not terms.cycles:
        return terms
    first = cycle_of(clock, period)
    size = first.shape(first.pattern(x)).std()
    steps = [replace(first, harmonics=MOST_HARMONICS)]
    kept = [
        cycle
        for cycle, shape in zip(terms.cycles, terms.shapes, strict=True)
        if is_new(cycle.period, clock, steps)
        or shape.std() > 2 * size * cycle.period / period
    ]
    same = len(kept) == len(terms.cycles)
    return terms if same else first_fit(x, kept, terms.covariates)


def _with_cycle(
    x: Floats, clock: TimeAxis, terms: Terms, period: float, harmonics: int
) -> Terms:
    """Add a cycle that a view has shown, unless it is false, old, or only steps."""
    cycle = _confirmed(_rest(x, terms), clock, period, harmonics)
    if cycle is None or not is_new(cycle.period, clock, list(terms.cycles)):
        return terms
    more, cycle, own = _added(x, clock, terms, cycle)
    rest = x - more.total()
    pattern = _noise(rest, cycle) + own
    rest += own
    del own  # a long series has few arrays to spare
    customary = cycle.period in customary_periods(clock)
    if are_steps(rest, pattern, cycle, customary):
        return _without_echoes(x, clock, terms, cycle.period)
    return more


def _in_view(
    x: Floats, clock: TimeAxis, any_period: bool = True
) -> tuple[list[Cycle], list[float]]:
    """Return the cycles of a view, strongest first, and the periods of its steps."""
    terms, steps = _cycles_and_steps(
        x, clock, first_fit(x, [], x[None][:0]), any_period, quick=True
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
    cycles, steps = _in_view(means, blocks, any_period)
    for period in steps:
        terms = _without_echoes(x, clock, terms, tick * period)
    for cycle in cycles:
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
