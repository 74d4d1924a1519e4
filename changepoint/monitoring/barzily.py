"""Zacks and Barzily's rule for a rise in an unknown chance of success."""

import copy
import math

import numpy as np
import scipy

from changepoint import arguments
from changepoint.arrays import Floats
from changepoint.monitoring.monitor import Monitor
from changepoint.monitoring.result import Alarm


class Posterior:
    """The joint law of the two chances and of whether the change has come.

    It is held on Gauss nodes over the triangle of chances, which integrate the
    likelihood of `capacity` trials to about eight digits.
    """

    def __init__(self, rate: float, start: float, capacity: int) -> None:
        self.capacity, self._rate = capacity, rate
        nodes, weights = scipy.special.roots_sh_legendre(math.ceil(3.2 * capacity**0.5))
        before, after = np.outer(nodes, nodes).ravel(), nodes.repeat(nodes.size)
        success = np.array([before, after])
        self._likelihood = np.array([1 - success, success])
        prior = 2 * after * np.outer(weights, weights).ravel()
        self._ahead = np.outer([1 - start, start], prior)  # before the next trial

    def observe(self, success: int) -> float:
        """Take one trial, and return the chance that the change has come."""
        mass = self._ahead * self._likelihood[success]
        mass /= mass.sum()
        changed = float(mass[1].sum())
        mass[1] += self._rate * mass[0]
        mass[0] *= 1 - self._rate
        self._ahead = np.maximum(mass, 1e-250)
        return changed

    def next_trial(self) -> Floats:
        """Return the chance of each outcome (rows), unchanged or changed (columns)."""
        return np.asarray(np.einsum("xsj,sj->xs", self._likelihood, self._ahead))


class ZacksBarzily(Monitor):
    """Warn that a chance of success has risen, with both its values unknown.

    Observations are 0 or 1. It stops when waiting for one or two more trials is
    not expected to pay. Its memory, and the time for a trial, grow with the number
    of trials since the last alarm.

    Parameters
    ----------
    change_rate : float
        The prior chance of the change between any two trials.
    cost : float
        The cost of each trial of delay, when a false alarm costs 1.
    start : float
        The prior chance that the first trial already comes after the change.

    Examples
    --------
    >>> from changepoint import ZacksBarzily
    >>> monitor = ZacksBarzily(change_rate=0.05, cost=0.01, start=0.01)
    >>> round(float(monitor.run([0, 1, 0, 0, 1, 1, 1]).statistic[-1]), 6)
    0.520658
    """

    _family = "bernoulli"
    _scale = "Probability of a change"

    def __init__(self, *, change_rate: float, cost: float, start: float = 0.0) -> None:
        self._rate = arguments.probability("change_rate", change_rate)
        self._cost = arguments.positive("cost", cost)
        self._start = arguments.finite("start", start)
        if not 0 <= self._start < 1:
            raise ValueError(f"start must be at least 0 and below 1, not {start}.")
        self._fresh = Posterior(self._rate, self._start, 64)
        self._boundary = self._rate / (self._cost + self._rate)
        self.reset()

    @property
    def statistic(self) -> float:
        """The probability that the change has come. An alarm returns it to `start`."""
        return self._changed

    def _restart(self) -> None:
        self._trials, self._changed = bytearray(), self._start
        self._posterior = copy.copy(self._fresh)

    def update(self, value: float | None) -> Alarm | None:
        """Take one observation, and return an alarm or None. Skip NaN and None."""
        value = self._checked(value)
        self._count += 1
        if value != value:
            return None
        if len(self._trials) == self._posterior.capacity:
            self._posterior = Posterior(self._rate, self._start, 2 * len(self._trials))
            for trial in self._trials:
                self._posterior.observe(trial)
        self._trials.append(int(value))
        self._changed = self._posterior.observe(int(value))
        joint = self._posterior.next_trial()
        myopic = self._rate / (self._cost + self._rate)
        hope = np.minimum(0, joint[:, 1] - myopic * joint.sum(axis=1)).sum()
        self._boundary = min(myopic - float(hope), 1)
        return self._alarm(True) if self._changed >= self._boundary else None

    def _feed(self, x: Floats, statistic: Floats, alarms: list[Alarm]) -> Floats:
        boundaries = np.empty(x.size)
        for t, value in enumerate(x.tolist()):
            statistic[t], boundaries[t] = self._record(value, alarms), self._boundary
        return boundaries
