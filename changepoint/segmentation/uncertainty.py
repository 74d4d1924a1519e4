"""How well the size of each change is known, and how large a step could hide."""

import itertools
import math
from typing import NamedTuple

import numpy as np
import scipy

from changepoint.models.cumulative import running
from changepoint.segmentation import constants
from changepoint.segmentation.arma import Arma
from changepoint.segmentation.fit import Fit
from changepoint.segmentation.level import Level
from changepoint.segmentation.score import SMALLEST_SIGMA, Rules
from changepoint.segmentation.search import MOST_TERMS
from changepoint.segmentation.spikes import Sample
from changepoint.segmentation.terms import HINGE, SLOPE, STEP, Term, steps_at
from changepoint.series import Floats

TAIL = 0.025  # on each side of an interval
POWER = 0.8
IN_A_WALK = 1.8  # measured: a step there is one move, which a heavy tail could make
SEARCH = 3.0  # what the best date adds to a true change's z squared, on average


def _lower_bounds(z: Floats, critical: float) -> Floats:
    """Return the least mean that could give each z, given that it passed `critical`."""
    low = np.zeros(z.size)
    high = z.copy()
    for _ in range(24):  # by bisection
        middle = (low + high) / 2
        log_tail = scipy.special.log_ndtr(middle - z)
        log_tail -= scipy.special.log_ndtr(middle - critical)
        too_small = log_tail < math.log(TAIL)
        low = np.where(too_small, middle, low)
        high = np.where(too_small, high, middle)
    return low


class Uncertainty(NamedTuple):
    """A fitted level with its noise. Its answers are in the units of the data."""

    sample: Sample
    level: Level
    rules: Rules
    noise: Arma
    variance: float  # of an innovation of weight 1
    scale: float  # of the data's units
    other_dof: int  # taken by seasons and covariates
    searched: bool  # whether the changes had to pass a test

    @property
    def _dof(self) -> int:
        n_terms = len(self.level.jumps) + 2 * len(self.level.trend.terms())
        return max(self.sample.values.size - self.other_dof - n_terms - 1, 1)

    def _unbiased_noise(self) -> Arma:
        """Give back the autocorrelation that each fitted term takes from residuals."""
        rho, phi2, theta = self.noise
        n = self.sample.values.size
        walk = 1 - 0.25 / n
        if phi2 or not (self.rules.correlated or self.level.wanders):
            return self.noise
        if self.level.wanders:
            return Arma(walk, phi2, theta)
        # A knot whose place was chosen takes as much as two fixed terms.
        knots = len(self.level.jumps) + len(self.level.trend.bends)
        n_terms = 1 + self.level.drifts + 2 * knots
        bias = n_terms * (1 + 3 * rho) / n
        return Arma(min(rho + bias, walk), phi2, theta)

    def _quantile(self) -> float:
        """Return Student's, at the degrees of freedom of the long-run variance."""
        dof = float(self._dof)
        if self.rules.correlated and not self.level.wanders:
            rho = self.noise.persistence
            dof /= 1 + 2 * (1 + rho) / (1 - rho)
        return float(scipy.special.stdtrit(max(dof, min(self._dof, 3)), 1 - TAIL))

    def _refit(self, terms: list[Term]) -> Fit:
        """Fit terms afresh, without the outliers. Of very many steps, most are held."""
        sample = self.sample
        level = self.level
        is_held = ~np.isin(level.jumps[:, 0], [term.at for term in terms])
        is_held &= len(level.jumps) > MOST_TERMS
        held = running(np.diff(level.means) * is_held).repeat(np.diff(level.edges))
        values = sample.values.copy()
        values[level.outliers] = level.fitted[level.outliers]
        plain = Sample.unaltered(values, sample.times, sample.weight)
        return Fit(plain, self.rules, set(terms), self._unbiased_noise(), (), held)

    def _around(self, at: int) -> Fit:
        """Refit the lines and the steps nearest a position, each bend free to slide."""
        level = self.level
        steps = sorted(steps_at(level.edges), key=lambda step: abs(step.at - at))
        lines = [SLOPE, *(Term(k, HINGE) for k in level.trend.bends[:, 0])]
        terms = [*steps[:MOST_TERMS], *lines]
        # Sliding a hinge adds a multiple of a step.
        near = level.jumps[:, 0]
        bends = level.trend.bends[:, 0].tolist()
        slides = [Term(k + 1, STEP) for k in bends if not np.any(abs(near - k) <= 2)]
        has_room = len(terms) + len(slides) + 3 < self.sample.values.size
        return self._refit(terms + slides if has_room else terms)

    def _error(self, fit: Fit, contrast: Floats) -> float:
        n = self.sample.values.size
        variance = float(contrast @ fit.covariance @ contrast) * (n - 1) / self._dof
        return self.scale * math.sqrt(max(variance, 0))

    def _step_errors(self) -> Floats:
        """Return the standard error of each difference between flat segments."""
        sample = self.sample
        level = self.level
        weights = sample.root**2
        weights[level.outliers] *= SMALLEST_SIGMA**4
        squares = float(weights @ (sample.values - level.fitted) ** 2)
        noise = self._unbiased_noise()
        variance = max(squares / self._dof, self.rules.least_sigma**2)
        variance *= noise.long_run_variance / noise.variance
        masses = np.add.reduceat(weights, level.edges[:-1])
        return np.asarray(
            self.scale * np.sqrt(variance * (1 / masses[1:] + 1 / masses[:-1]))
        )

    def _intervals(self, shifts: Floats, errors: Floats) -> Floats:
        """Widen each interval towards zero: a faint change is found by luck."""
        margins = self._quantile() * errors
        sizes = np.abs(shifts)
        least = sizes - margins
        if self.searched:
            units = np.maximum(margins, np.finfo(float).tiny) / scipy.special.ndtri(
                1 - TAIL
            )
            z = np.sqrt(np.maximum((sizes / units) ** 2 - SEARCH, 0))
            critical = math.sqrt(max(self.rules.penalty - SEARCH, 0))
            # The selection moves nothing that is far past the critical value.
            faint = z < critical + 6
            least[faint] = units[faint] * _lower_bounds(z[faint], critical)
        ends = np.sign(shifts)[:, None] * np.column_stack([least, sizes + margins])
        return np.sort(ends, axis=1)

    def of_jumps(self, shifts: Floats) -> Floats:
        """Return a row for each jump: the ends of the interval of its shift."""
        if not shifts.size:
            return np.empty((0, 2))
        if not self.level.drifts:
            return self._intervals(shifts, self._step_errors())
        errors = []
        fit = None
        for at in self.level.jumps[:, 0].tolist():
            if fit is None or Term(at, STEP) not in fit.terms:
                fit = self._around(at)
            errors.append(self._error(fit, _rise(fit.terms, self.sample.times, at)))
        return self._intervals(shifts, np.array(errors))

    def of_bends(self, turns: Floats) -> Floats:
        """Return a row for each bend: the ends of the interval of its turn."""
        if not turns.size:
            return np.empty((0, 2))
        fit = self._around(self.sample.values.size)
        hinges = [Term(at, HINGE) for at in self.level.trend.bends[:, 0].tolist()]
        picks = np.array([[term == hinge for term in fit.terms] for hinge in hinges])
        errors = [self._error(fit, pick.astype(float)) for pick in picks]
        return self._intervals(turns, np.array(errors))

    def of_slope(self, slope: float) -> tuple[float, float]:
        """Return the interval of the last slope, even if it was too faint to fit."""
        n = self.sample.values.size
        if len(self.level.jumps) + len(self.level.trend.bends) + 2 >= n:
            return -math.inf, math.inf
        fit = self._around(n)
        # A knot that is in any doubt may be false, so the slope without it counts too.
        is_sure = fit.effects**2 > constants.SURE * self.rules.penalty * fit.variance
        sure = {SLOPE, *itertools.compress(fit.terms, is_sure)}
        fits = [fit] if len(sure) == len(fit.terms) else [fit, self._refit([*sure])]
        ends = [slope]
        for each in fits:
            contrast = np.array([term.kind == HINGE for term in each.terms], float)
            centre = self.scale * float(contrast @ each.coefficients)
            margin = self._quantile() * self._error(each, contrast)
            ends += [centre - margin, centre + margin]
        return min(ends), max(ends)

    def detectable(self) -> float:
        """Return the step, midway along the last segment, that is found at `POWER`."""
        n = self.sample.values.size
        start = int(self.level.edges[-2])
        length = n - start
        if length < 2 * self.rules.min_size:
            return math.inf
        if (
            not np.ptp(self.sample.values - self.level.fitted)
            and not self.level.wanders
        ):
            return 0.0  # there is no noise
        noise = self.noise
        rules = self.rules
        rho = noise.persistence
        variance = self.variance * noise.variance
        variance /= float(np.mean(self.sample.root[start:] ** 2))
        surcharged = self.level.trend.slopes.any() or len(self.level.jumps) >= 2
        penalty = rules.knot_penalty(noise, STEP) + rules.surcharge * surcharged
        penalty -= SEARCH / 2  # the rest is lost to a line, which fits a faint step too
        critical = math.sqrt(max(penalty, 0))
        needed = (critical + scipy.special.ndtri(POWER)) ** 2
        # Beside a line, a step keeps a quarter of its squares.
        share = length / n / (16 if self.level.trend.slopes.any() else 4)
        steps = np.geomspace(1 / math.sqrt(n), 1000, 600) * math.sqrt(1 - rho**2)
        total = 1 + share * steps**2
        # With the step left out, the noise is refitted, and may take up part of it.
        rival = (rho + (share - 1 / (2 * n)) * steps**2) / total
        rival = rival.clip(0) if rules.correlated else np.full(steps.size, rho)
        gains = self._dof * np.log(total * (1 - rival**2) / (1 - rho**2))
        step = np.interp(needed, gains, steps, right=math.inf)
        step *= IN_A_WALK if self.level.wanders else 1
        return float(self.scale * math.sqrt(variance) * step)


def _rise(terms: tuple[Term, ...], times: Floats, at: int) -> Floats:
    """Return what each term adds to the mean from one observation to the next."""
    interval = times[at] - times[at - 1]
    return np.array(
        [
            (term.at == at) if term.kind == STEP else interval * (term.at < at)
            for term in terms
        ],
        float,
    )
