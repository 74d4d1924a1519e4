"""Two short views of a long series, which are searched in its place.

Short cycles show in a stretch at full resolution, and long ones in block means. A cycle
that matters is plain in at least one, since the shorter it is, the larger it must be.
"""

import math

import numpy as np
import scipy

from changepoint.inputs.time_axis import TimeAxis
from changepoint.seasonality.cycle import FEW_HARMONICS, Cycle, cycle_of
from changepoint.seasonality.evidence import tuned
from changepoint.seasonality.winsorize import split
from changepoint.series import Floats

SMALLEST_VIEW = 2**13
LONG = 4 * SMALLEST_VIEW  # a series with more values is searched through its views
STRETCHES = 5  # of which the most typical is taken
FEWEST_BLOCKS = 12  # to a turn, in a cycle that block means can draw
STRETCH_TURNS = 5  # in the stretch, of a cycle just too short for the blocks
WIDENING = 4  # a period measured over one span keeps its phase over so many


def view_size(n: int) -> int:
    """Return enough values for each view that no period falls between the two."""
    size = math.isqrt(STRETCH_TURNS * FEWEST_BLOCKS * n)
    return int(scipy.fft.next_fast_len(max(size, SMALLEST_VIEW)))


def typical_stretch(x: Floats) -> slice:
    """Return a stretch that is neither the calmest nor the wildest, as an outage is."""
    size = view_size(x.size)
    starts = np.linspace(0, x.size - size, STRETCHES).astype(np.intp)
    moves = [np.abs(np.diff(x[start : start + size])).sum() for start in starts]
    start = int(starts[np.argsort(moves)[STRETCHES // 2]])
    return slice(start, start + size)


def block_means(x: Floats, clock: TimeAxis) -> tuple[Floats, TimeAxis, float]:
    """Return the means, a clock that ticks once a block, and the length of its tick."""
    width = x.size // view_size(x.size)
    count = x.size // width
    while scipy.fft.next_fast_len(count) > count:  # the last few blocks are not missed
        count -= 1
    end = count * width
    means = x[:end].reshape(-1, width) @ np.full(width, 1 / width)
    middles = clock.at(slice(width // 2, end, width))
    tick = max(float(np.median(np.diff(middles.times))), 1)
    periods = [p / tick for p in clock.periods if p >= FEWEST_BLOCKS * tick]
    month = middles.month and middles.month._replace(period=middles.month.period / tick)
    cycles = tuple(("", p) for p in periods if not month or p != month.period)
    times = (middles.times - middles.times[0]) / tick
    return means, TimeAxis(times, "block", cycles, month), tick


def _pattern(x: Floats, cycle: Cycle) -> Floats:
    """Return x less its level, with only those spikes that recur as a cycle must."""
    tame, jumps = split(x)
    pattern = np.subtract(x, jumps, out=jumps)
    pattern -= cycle.level(tame)
    rank = -math.ceil(cycle.turns / 2)
    limit = np.partition(np.abs(pattern), rank)[rank]
    return pattern.clip(-limit, limit, out=pattern)


def followed(x: Floats, clock: TimeAxis, cycle: Cycle, seen: slice) -> float:
    """Return the period of a cycle that was `seen` in a stretch, to a part of a turn.

    It is measured over ever wider spans, on a sample of the values in each.
    """
    period = cycle.period
    harmonics = min(cycle.harmonics, FEW_HARMONICS)
    pattern = _pattern(x, cycle_of(clock, period))
    rng = np.random.default_rng(0)  # an even sample could keep step with the cycle
    start, stop = seen.start, seen.stop
    while stop - start < x.size:
        span = min(WIDENING * (stop - start), x.size)
        start = min(max((start + stop - span) // 2, 0), x.size - span)
        stop = start + span
        at = start + np.sort(rng.choice(span, view_size(x.size), replace=False))
        rough = cycle_of(clock.at(at), period, harmonics)
        period = tuned(pattern[at], pattern[at], clock.at(at), rough).period
    return period
