"""The periods that are worth a test, from the calendar and from the periodogram."""

import functools
import math
from typing import NamedTuple

import numpy as np
import scipy

from changepoint.inputs.time_axis import YEAR, TimeAxis, is_even
from changepoint.seasonality.background import TINY, detrended, family
from changepoint.series import Floats, Integers

# How often noise may be given a customary cycle, and one of any other period. The
# second is far rarer, since real series are full of loose cycles and near rhythms.
FALSE_CYCLES = 0.025
FALSE_ODD_CYCLES = 1e-4
SHOWN = 0.01  # how often noise gets past the periodogram, by each kind of sum
# Quarters, weekdays, months, hours, weeks and days; then days and weeks of finer ticks.
CUSTOMARY = (4, 7, 12, 24, YEAR / 7, YEAR, 48, 96, 168, 288, 336, 672, 1440, 2016)
FEWEST_TURNS = 3
FEWEST_KNOWN_TURNS = 2  # of a period that the calendar or the user gives
FEW_TURNS = 6  # a calendar's cycle with fewer is tested whatever the periodogram says
SHORTEST = 12  # values, in a series that is searched
LONGEST_WHOLE = 400  # a longer period is found by its strongest wave
PADDING = 3  # a peak between two frequencies then loses under a tenth of its power
SPARSEST = 4  # times to a value, in a series that has a periodogram


class Candidate(NamedTuple):
    """A period to test."""

    period: float
    alpha: float  # its share of the false cycles
    kind: str  # "customary", "whole", or "wave" if it is known only roughly


class _Plan(NamedTuple):
    """Sums of the periodogram over harmonics, for one length of series."""

    listed: list[Candidate]  # one for each sum
    frequencies: Integers  # of the harmonics, one sum after another
    weights: Floats
    starts: Integers
    critical: Floats  # for each sum


@functools.lru_cache(32)
def _recurring(
    periods: tuple[float, ...], turns: int, span: float
) -> tuple[float, ...]:
    return tuple(float(p) for p in sorted(periods) if math.floor(turns * p) <= span)


def customary_periods(clock: TimeAxis) -> tuple[float, ...]:
    """Return the calendar's periods that recur, or with no dates the common ones."""
    dated = clock.cycles or clock.unit
    periods = clock.periods if dated else CUSTOMARY
    turns = FEWEST_KNOWN_TURNS if dated else FEWEST_TURNS
    if is_even(clock.times):
        return _recurring(periods, turns, clock.times.size)
    gaps = np.diff(np.sort(clock.times))
    span = gaps.sum() + 1
    gaps = gaps[gaps > 1]
    # A gap counts for half a turn at most.
    return tuple(
        p
        for p in _recurring(periods, turns, span)
        if math.floor(turns * p) <= span - (gaps - p / 2).clip(0).sum()
    )


@functools.lru_cache(32)
def _customary(periods: tuple[float, ...]) -> tuple[Candidate, ...]:
    return tuple(
        Candidate(p, FALSE_CYCLES / len(periods), "customary") for p in periods
    )


def _wave_alpha(n: int, overall: float) -> float:
    """Share out a probability among all waves, by Rice's formula.

    A periodogram rises through z about 0.51 n sqrt(z) exp(-z) times.
    """
    crossings = math.sqrt(math.pi / 12) * n
    return overall / crossings / math.sqrt(math.log(crossings / overall))


@functools.lru_cache(32)
def _plan(n: int, size: int, customary: tuple[float, ...]) -> _Plan:
    whole = range(2, min(n // (FEWEST_TURNS + 1), LONGEST_WHOLE) + 1)
    alpha = FALSE_ODD_CYCLES / len(whole)
    sums = [
        (Candidate(float(p), alpha, "whole"), p) for p in whole if p not in customary
    ]
    for one in _customary(customary):
        sums += [(one, 1), (one, 4), (one, LONGEST_WHOLE)]
    frequencies = []
    weights = []
    for one, most in sums:
        orders = np.arange(1, min(most, one.period // 2) + 1)
        frequencies.append(np.rint(size / one.period * orders).clip(1, size // 2) - 1)
        # A wave has two degrees of freedom, or one if it alternates.
        weights.append(np.where(2 * orders < one.period, 2.0, 1.0))
    dofs = np.array([row.sum() for row in weights])
    alphas = [SHOWN / len(whole) if c.kind == "whole" else c.alpha for c, _ in sums]
    return _Plan(
        [one for one, _ in sums],
        np.concatenate(frequencies).astype(np.intp),
        np.concatenate(weights),
        np.cumsum([0] + [row.size for row in weights[:-1]]),
        np.asarray(n * scipy.special.betainccinv(dofs / 2, (n - dofs) / 2, alphas)),
    )


@functools.lru_cache(32)
def _taper(n: int) -> Floats:
    """Taper a tenth at each end, so a strong wave does not leak into its background."""
    rise = np.sin(np.linspace(0, np.pi / 2, n // 10 + 2)[1:-1]) ** 2
    return np.concatenate([rise, np.ones(n - 2 * rise.size), rise[::-1]])


def _periodogram(x: Floats, size: int) -> Floats:
    """Return the power over the likeliest background, scaled to a mean of 1."""
    power = np.abs(np.fft.rfft(detrended(x) * _taper(x.size), size)[1:])
    power **= 2
    power += TINY
    # A richer background would bend to fit a slow cycle, and so hide it.
    power *= family(x.size, power.size, False).likeliest(power)
    power *= power.size / power.sum()
    return np.asarray(power)


def _from_periodogram(x: Floats, customary: tuple[float, ...]) -> list[Candidate]:
    """Return the customary periods that show, the best whole one and the best wave."""
    n = x.size
    size = scipy.fft.next_fast_len(PADDING * n, real=True)
    power = _periodogram(x, size)
    plan = _plan(n, size, customary)
    sums = np.add.reduceat(power[plan.frequencies] * plan.weights, plan.starts)
    excess = sums - plan.critical
    passed = sorted((excess > 0).nonzero()[0], key=lambda j: -excess[j])
    shown = [plan.listed[j] for j in passed]
    found = [one for one in dict.fromkeys(shown) if one.kind == "customary"]
    found += [one for one in shown if one.kind == "whole"][:1]
    slowest = FEWEST_TURNS * size // n - 1
    peak = slowest + int(power[slowest:].argmax())
    # Fisher's test: the chance that one wave has so large a share of all the power.
    if max(1 - 2 * power[peak] / n, 0) ** (n / 2 - 1) < _wave_alpha(n, SHOWN):
        alpha = _wave_alpha(n, FALSE_ODD_CYCLES)
        found.append(Candidate(size / (peak + 1), alpha, "wave"))
    return found


def candidates(x: Floats, clock: TimeAxis) -> list[Candidate]:
    """Return the periods that x may have."""
    customary = customary_periods(clock)
    if is_even(clock.times):
        # The background may swallow a slow cycle, unless it is fitted without it.
        slow = [p for p in clock.periods if FEW_TURNS * p > x.size]
        found = [one for one in _customary(customary) if one.period in slow]
    else:
        # Filling the gaps may blur a cycle, so every customary period gets its test.
        found = list(_customary(customary))
        span = int(np.ptp(clock.times)) + 1
        if not SHORTEST <= span <= SPARSEST * x.size:
            return found
        order = np.argsort(clock.times, kind="stable")
        grid = clock.times.min() + np.arange(span)
        x = np.interp(grid, clock.times[order], x[order])
    return found + [one for one in _from_periodogram(x, customary) if one not in found]
