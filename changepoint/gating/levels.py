"""Replay a history build by build, and find the levels that it has held."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from changepoint.gating import evidence
from changepoint.gating.evidence import FEWEST, Noise
from changepoint.series import Booleans, Floats

ODD = 4.0  # sigmas from the median of five neighbours, past which a build is set aside
WITHOUT_TWO = 2.5  # the z that a change must keep without its two strongest builds
SHOWN = 1.5  # standard errors of autocorrelation, from which it is allowed for
MOST_RHO = 0.8  # beyond it, slow noise is a creep, which counts


class Level(NamedTuple):
    """A level that begins at `start`, and was first plain with `seen` builds."""

    start: int
    seen: int
    inflation: float = 1.0  # of the variance of a mean, by autocorrelation


def usual_builds(y: Floats) -> Booleans:
    """Mark the builds that are not one or two odd ones among their neighbours."""
    moves = np.abs(np.diff(y))
    if y.size < 2 * FEWEST or not moves.any():
        return np.ones(y.size, bool)
    # Three differences in four are under this many sigmas.
    quartile = math.sqrt(2) * scipy.special.ndtri(7 / 8)
    last_digit = moves[moves > 0].min()
    sigma = max(np.quantile(moves, 3 / 4) / quartile, last_digit / 2)
    windows = np.lib.stride_tricks.sliding_window_view(y, 2 * FEWEST - 1)
    medians = np.pad(np.median(windows, axis=1), FEWEST - 1, "edge")
    return np.asarray(np.abs(y - medians) <= ODD * sigma)


def _residuals(y: Floats, starts: list[int]) -> Floats:
    """Return each value less the mean of its level."""
    lengths = np.diff([*starts, y.size])
    y = y - y[starts].repeat(lengths)  # so that a constant level leaves exact zeros
    return np.asarray(y - (np.add.reduceat(y, starts) / lengths).repeat(lengths))


def noise_of(y: Floats, starts: list[int]) -> Noise:
    """Return the sum of squares about the levels that begin at `starts`."""
    if not starts:
        return Noise()
    residuals = _residuals(y, starts)
    return Noise(float(residuals @ residuals), y.size - len(starts))


def _inflation(residuals: Floats) -> float:
    """Return what autocorrelation does to the variance of a mean, if any shows."""
    if not residuals.any():
        return 1.0
    rho = float(residuals[1:] @ residuals[:-1] / (residuals @ residuals))
    if rho < SHOWN / math.sqrt(residuals.size):
        return 1.0
    rho = min(rho + 5 * (1 + 2 * rho) / residuals.size, MOST_RHO)  # for its bias
    return float((1 + rho) / (1 - rho))


def _rests_on_two_builds(before: Floats, after: Floats, sigma: float) -> bool:
    shifts = after - before.mean()
    rest = np.sort(shifts * np.sign(shifts.mean()))[: 1 - FEWEST]
    error = sigma * math.sqrt(1 / rest.size + 1 / before.size)
    return bool(rest.mean() <= WITHOUT_TWO * error)


def _chance_of_run(earlier: Floats, after: Floats, sigma: float) -> float:
    """Return how likely so many such builds in a row are, at their rate so far."""
    sign = np.sign(after.mean() - np.median(earlier))
    rate = np.mean(sign * (earlier - after.mean()) > -sigma)
    return float(rate**after.size)


class Watch(NamedTuple):
    """A history, and what it takes to raise an alarm on it."""

    values: Floats
    usual: Booleans
    threshold: float  # of the log statistic
    correlated: bool

    def _confirmed(self, y: Floats, starts: list[int], noise: Noise) -> Level | None:
        """Date the change in `y`, unless odd builds or slow noise could make it."""
        first = starts[-1]
        length = np.array([y.size - first])
        ages = np.arange(FEWEST, length[0] - FEWEST + 1)
        factors = evidence.log_bayes_factors(y[first:], length, ages, noise)
        start = y.size - int(ages[factors.argmax()])
        residuals = _residuals(y, [*starts, start])
        sigma = math.sqrt(residuals @ residuals / (y.size - len(starts) - 1))
        inflation = _inflation(residuals) if self.correlated else 1.0
        factors = evidence.log_bayes_factors(y[first:], length, ages, noise, inflation)
        if evidence.log_statistic(factors, ages) < self.threshold:
            return None
        if _rests_on_two_builds(y[first:start], y[start:], sigma):
            return None
        positions = np.flatnonzero(self.usual)
        earlier = self.values[positions[first] : positions[start - 1] + 1]
        if _chance_of_run(earlier, y[start:], sigma) > math.exp(-self.threshold):
            return None
        return Level(start, y.size, inflation)

    def _next_level(self, y: Floats, levels: list[Level]) -> Level | None:
        starts = [level.start for level in levels]
        first, seen, _ = levels[-1]
        lengths = np.arange(max(seen - first + 1, 2 * FEWEST), y.size - first + 1)
        if not lengths.size:
            return None
        noise = noise_of(y[:first], starts[:-1])
        ages = evidence.ages_of_changes(y.size - first)
        factors = evidence.log_bayes_factors(y[first:], lengths, ages, noise)
        crossed = lengths[evidence.log_statistic(factors, ages) >= self.threshold]
        tried = (self._confirmed(y[: first + n], starts, noise) for n in crossed)
        return next(filter(None, tried), None)

    def replay(self, levels: list[Level], stop: int) -> list[Level]:
        """Add the levels that alarms announce, up to `stop` of the usual builds."""
        y = self.values[self.usual][:stop]
        while level := self._next_level(y, levels):
            levels = [*levels, level]
        return levels
