"""The unit of time in which a slope is told."""

from typing import NamedTuple

import numpy as np

from changepoint.inputs.time_axis import TimeAxis, counts_years
from changepoint.reporting import prose
from changepoint.series import Series


class Pace(NamedTuple):
    """A span of time, and the observations in it."""

    name: str
    observations: float

    def of(self, slope: float) -> str:
        """Write a slope."""
        return f"{prose.number(slope * self.observations)} {self.name}"


def pace_of(series: Series, clock: TimeAxis) -> Pace:
    """Choose the longest unit of the calendar that the series holds a few of."""
    spans = [(clock.unit, 1.0)] if clock.unit else []
    spans += [cycle for cycle in clock.cycles if 3 * cycle[1] <= np.ptp(clock.times)]
    if spans:
        name, size = spans[-1]
        return Pace("an hour" if name == "hour" else f"a {name}", size)
    if counts_years(series, clock):
        return Pace("a year", 1 / clock.label_spacing)
    return Pace("per observation", 1.0)
