"""The cycles to take out of every series."""

from collections import Counter

import numpy as np

from changepoint.inputs.time_axis import TimeAxis
from changepoint.joint.factors import principal_directions, standardised
from changepoint.joint.scan import Terms
from changepoint.models.noise import series_scale
from changepoint.seasonality.find_periods import find_terms
from changepoint.series import Booleans, Floats

MOST_SEARCHED = 8  # series; of more, only the principal components are


def shared_periods(x: Floats, seen: Booleans, clock: TimeAxis) -> tuple[float, ...]:
    """Return the periods found in any series, less those that another one covers."""
    rows = standardised(Terms(x[:0], seen).noise(x), seen)
    if len(rows) > MOST_SEARCHED:
        rows = principal_directions(rows)[1] @ rows
        seen = np.ones(rows.shape, bool)
    found: Counter[float] = Counter()
    for row, own in zip(rows, seen, strict=True):
        if row.any():
            origin, scale = series_scale(row[own])
            values = (row[own] - origin) / scale
            terms = find_terms(values, clock.at(np.flatnonzero(own)), values[None][:0])
            found.update(float(cycle.period) for cycle in terms.cycles)
    span = np.ptp(clock.times) + 1
    kept: list[float] = []
    for period in sorted(found, key=lambda each: (each % 1 > 0, -found[each], -each)):
        turns_apart = [abs(span / period - span / other) for other in kept]
        if min(turns_apart, default=1) > 0.5 and 2 * period <= span:
            kept.append(period)
    return tuple(sorted(kept))
