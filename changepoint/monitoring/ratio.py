"""Monitors that add up the log likelihood ratios of a rise and of a fall."""

import math
from abc import abstractmethod

import numpy as np

from changepoint import arguments
from changepoint.arrays import Floats
from changepoint.distributions.run_lengths.increments import Ratio, Source, log_ratio
from changepoint.families import FAMILIES, checked_family
from changepoint.monitoring.monitor import Monitor
from changepoint.monitoring.result import Alarm

# A statistic this close to the threshold has reached it, however it was rounded.
ROUNDING = 1e-9
NEVER = Ratio(0.0, -math.inf)  # for a direction that is not watched
LONGEST_STRIDE, CROWDED = 4096, 48


class RatioMonitor(Monitor):
    """A monitor with a statistic for each direction, `_up` and `_down`."""

    _up: float
    _down: float
    _limit: float  # what `_evidence` must reach
    _threshold: float

    def _watch(
        self,
        mean: float,
        shift: float,
        sigma: float | None,
        alternative: str,
        family: str,
    ) -> None:
        """Check the description of the change, and find its ratios."""
        self._family = arguments.choice("family", family, arguments.FAMILIES)
        arguments.choice("alternative", alternative, arguments.ALTERNATIVES)
        mean, shift = arguments.finite("mean", mean), arguments.finite("shift", shift)
        if shift == 0 or (shift < 0 and alternative == "greater"):
            raise ValueError(
                f"shift is the size of the change to watch for, so it cannot be "
                f"{shift:g}. For a fall, give its size and alternative='less'."
            )
        # Work in units of the noise, so that no ratio overflows or cancels.
        self._origin, self._unit = 0.0, mean if family == "exponential" else 1.0
        if family != "normal":
            check = checked_family(family, mean, sigma).check_mean
            if alternative != "less":
                check(mean + abs(shift), "mean + shift")
            if alternative != "greater":
                check(
                    mean - abs(shift),
                    "mean - shift",
                    "To watch only for a rise, set alternative='greater'.",
                )
        elif sigma is None:
            raise ValueError("Normal data need sigma. Give it, or use from_baseline.")
        else:
            self._origin, self._unit = mean, arguments.positive("sigma", sigma)
        level, size = (mean - self._origin) / self._unit, abs(shift) / self._unit
        self._source = Source(family, level)
        sigmas = size / (
            1 if family == "normal" else FAMILIES[family].variance(level) ** 0.5
        )
        if not 1e-4 <= sigmas <= 1e100:
            raise ValueError(
                f"shift is {sigmas:.3g} times the noise, which no monitor can use. "
                "Give it in the data's units."
            )
        self._described = (
            f"mean={mean:g}, shift={shift:g}, "
            + (f"sigma={sigma:g}" if family == "normal" else f"family={family!r}")
            + f", alternative={alternative!r}"
        )
        rise, fall = (
            NEVER if alternative == unwatched else log_ratio(family, level, after)
            for unwatched, after in (("less", level + size), ("greater", level - size))
        )
        self._sides = (rise, fall)
        self._ratios = tuple(ratio for ratio in self._sides if ratio != NEVER)
        self._coefficients = (self._origin, self._unit, *rise, *fall)
        self._plain = family == "normal"
        self.reset()

    def __repr__(self) -> str:
        """Give the settings."""
        name = type(self).__name__
        return f"<{name}: {self._described}, threshold={self._threshold:.6g}>"

    @property
    def threshold(self) -> float:
        """The statistic at which an alarm is raised."""
        return self._threshold

    def _restart(self) -> None:
        self._up = self._down = 0.0

    @abstractmethod
    def _path(self, state: float, ratios: Floats) -> Floats:
        """Return one direction's statistic after each ratio, with no restart."""

    def _evidence(self, up: Floats, down: Floats) -> Floats:
        return np.maximum(up, down)

    def _shown(self, evidence: Floats) -> Floats:
        return evidence

    def _feed(self, x: Floats, statistic: Floats, alarms: list[Alarm]) -> float:
        done, stride = 0, LONGEST_STRIDE
        while done < x.size:
            if stride < CROWDED:  # arrays do not pay when alarms come thick
                part, before = x[done : done + 20 * CROWDED].tolist(), len(alarms)
                shown = [self._record(value, alarms) for value in part]
                statistic[done : done + len(part)] = shown
                done += len(part)
                stride = len(part) // (1 + len(alarms) - before)
                continue
            before = len(alarms)
            taken = self._stride(x[done : done + stride], statistic[done:], alarms)
            done += taken
            stride = (stride + 3 * taken) // 2 if len(alarms) > before else 2 * stride
            stride = min(stride, LONGEST_STRIDE)
        return self._threshold

    def _stride(self, x: Floats, statistic: Floats, alarms: list[Alarm]) -> int:
        """Take values up to the first alarm, and return how many that was."""
        seen = ~np.isnan(x)
        whole = seen.all()
        with np.errstate(over="ignore"):
            z = (((x if whole else x[seen]) - self._origin) / self._unit).clip(
                -1e100, 1e100
            )
        paths = []
        for state, ratio in zip((self._up, self._down), self._sides, strict=True):
            path = np.zeros(z.size)
            if ratio != NEVER:
                path = self._path(state, ratio.slope * z + ratio.intercept)
            paths.append(path if whole else np.append(state, path)[np.cumsum(seen)])
        evidence = self._evidence(*paths)
        last = int(np.argmax(evidence >= self._limit))
        raised = evidence[last] >= self._limit
        taken = last + 1 if raised else x.size
        statistic[:taken] = self._shown(evidence[:taken])
        self._up, self._down = (float(path[taken - 1]) for path in paths)
        self._count += taken
        if raised:
            alarms.append(self._alarm(self._up >= self._down))
        return taken
