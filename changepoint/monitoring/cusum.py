"""Page's CUSUM."""

import numpy as np

from changepoint.arrays import Floats
from changepoint.distributions.run_lengths.chain import cusum_carry
from changepoint.monitoring.calibrated import CalibratedMonitor
from changepoint.monitoring.result import Alarm


class Cusum(CalibratedMonitor):
    """Warn of a shift by the log likelihood ratio of its likeliest starting point.

    For a given rate of false alarms, it has the shortest delay in the worst case.

    Parameters
    ----------
    mean : float
        The level while nothing has changed.
    shift : float
        The size of the change to watch for, in the data's units.
    sigma : float
        The standard deviation of the noise; for normal data only.
    arl : float
        The average run length: one false alarm in this many observations. For
        counts it cannot be met exactly, and the next longer one is used.
    threshold : float
        The log likelihood ratio that raises an alarm. Give this or `arl`.
    alternative : {"two-sided", "greater", "less"}
        "greater" watches only for a rise, and "less" only for a fall.
    family : {"normal", "bernoulli", "poisson", "exponential"}
        The distribution of an observation.

    Examples
    --------
    >>> from changepoint import Cusum
    >>> monitor = Cusum(mean=10, shift=1, sigma=1, arl=1000)
    >>> print(f"{monitor.threshold:.2f}, {monitor.run_length(shift=1):.1f}")
    5.76, 11.9
    >>> print(monitor.run([10.3, 9.6, 7.9, 7.2, 7.4]))
    1 alarm in 5 observations.
    Alarm at index 4: the level fell.
    """

    _carry = cusum_carry
    _logarithmic = True
    _scale = "Log likelihood ratio"

    @property
    def statistic(self) -> float:
        """The larger of the two directions' sums. It restarts at 0 after an alarm."""
        return max(self._up, self._down)

    def update(self, value: float | None) -> Alarm | None:
        """Take one observation, and return an alarm or None. Skip NaN and None."""
        if not (type(value) is float and self._plain and value - value == 0):
            value = self._checked(value)
        self._count += 1
        if value != value:
            return None
        origin, unit, up_slope, up_intercept, down_slope, down_intercept = (
            self._coefficients
        )
        z = (value - origin) / unit
        up = self._up + up_slope * z + up_intercept
        down = self._down + down_slope * z + down_intercept
        self._up = up if up > 0 else 0.0
        self._down = down if down > 0 else 0.0
        if up >= self._limit or down >= self._limit:
            return self._alarm(up >= self._limit)
        return None

    def _path(self, state: float, ratios: Floats) -> Floats:
        # A fall past the threshold leads to 0 anyway, and would swamp the sum's digits.
        sums = np.cumsum(np.maximum(ratios, -self._threshold))
        sums -= np.minimum(np.fmin.accumulate(sums), -state)
        return sums
