"""Say which cycles a season holds, and what was taken out."""

import numpy as np

from changepoint.inputs.time_axis import TimeAxis
from changepoint.reporting import prose
from changepoint.seasonality.candidates import customary_periods
from changepoint.seasonality.cycle import Cycle, cycle_of
from changepoint.seasonality.evidence import matters
from changepoint.seasonality.seasonal_fit import Terms
from changepoint.seasonality.winsorize import winsorized
from changepoint.series import Floats

IN_STEP = 0.02  # turns that two cycles may slip over the series: a week in a year
NAMES = {
    "hour": "an hourly cycle",
    "day": "a daily cycle",
    "week": "a weekly cycle",
    "year": "a yearly cycle",
}


def _divides(period: float, longer: float, span: float) -> bool:
    """Tell whether a cycle keeps step with a harmonic of a longer one."""
    slip = abs(span / period - round(longer / period) * span / longer)
    return slip < IN_STEP


def _stands_out(x: Floats, terms: Terms, short: Cycle, long: Cycle) -> bool:
    """Tell whether a harmonic of a long cycle deserves a name of its own.

    Even a lone spike gives a cycle that fits m times into it 1 / m of the variance.
    This one must have twice as much, and must matter by itself.
    """
    pattern = terms.pattern()
    spike = long.fit(pattern).var() * short.period / long.period
    if short.fit(pattern).var() <= 2 * spike:
        return False
    pattern += winsorized(x - terms.total())
    return matters(short.pattern(pattern), short)


def periods_held(x: Floats, terms: Terms, clock: TimeAxis) -> tuple[float, ...]:
    """Return the periods that describe the season of x, such as a day and a week."""
    fitted = [cycle.period for cycle in terms.cycles]
    span = float(np.ptp(clock.times)) + 1
    held: list[float] = []
    for period in sorted({*fitted, *customary_periods(clock)}, reverse=True):
        multiples = [longer for longer in held if _divides(period, longer, span)]
        is_month = clock.month is not None and period == clock.month.period
        if multiples and not is_month:
            short = cycle_of(clock, period).refinements()[-1]
            long = cycle_of(clock, multiples[-1]).refinements()[-1]
            if _stands_out(x, terms, short, long):
                held.append(period)
        elif period in fitted:
            held.append(period)
    return tuple(sorted(held))


def cycle_name(period: float, clock: TimeAxis) -> str:
    """Name a cycle by the calendar, or else by its length."""
    if clock.month and period == clock.month.period:
        return "a monthly cycle"
    for name, length in clock.cycles:
        if abs(period / length - 1) < 1e-3:
            return NAMES[name]
    unit = clock.unit or "observation"
    return f"a cycle of {round(period, 2):,.10g} {unit}s"


def taken_out(periods: tuple[float, ...], clock: TimeAxis, covariates: int) -> str:
    """Return the sentence that lists the cycles and the covariates."""
    parts = [cycle_name(period, clock) for period in periods]
    if covariates:
        parts.append(f"the effect of {prose.counted(covariates, 'covariate')}")
    if len(parts) == 1:
        sentence = f"{parts[0]} was taken out"
    else:
        sentence = f"{', '.join(parts[:-1])} and {parts[-1]} were taken out"
    return sentence[0].upper() + sentence[1:]
