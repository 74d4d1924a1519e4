"""The date of a shared change, each series' shift there, and which of them moved."""

from typing import NamedTuple

import numpy as np
import scipy

from changepoint.joint.factors import factors_of, sizes_of, standardised
from changepoint.joint.scan import Terms, steps
from changepoint.models.ar1 import whiten
from changepoint.models.noise import corrected_rho, lag_one
from changepoint.models.splits import likelihood_drop
from changepoint.series import Booleans, Floats, Integers

SIZES = (0.25, 1.0, 4.0)  # of a typical shift, in sigmas: each as likely beforehand
SHARES = 4  # of the series that move, from one of them to all


class Dating(NamedTuple):
    """The likeliest split, and the log likelihood of each."""

    split: int
    log_likelihood: Floats  # 0 at the best, and minus infinity where not allowed

    def plausible(self, level: float) -> Integers:
        """Return the splits in Siegmund's confidence set."""
        return 1 + np.flatnonzero(self.log_likelihood >= -likelihood_drop(level))

    @property
    def posterior(self) -> Floats:
        """The probability of each split."""
        return np.asarray(scipy.special.softmax(self.log_likelihood))


def _mixture(
    noise: Floats, terms: Terms, rho: Floats, allowed: Booleans, sign: int
) -> tuple[Floats, Floats]:
    """Average the likelihood over how many series move, and how far.

    Still series then add little to it. Also return each one's weight at the best split.
    """
    fit = steps(noise, terms, rho)
    ratios = -terms.counts[:, None] * np.log1p(-fit.explained)
    if sign:
        ratios *= sign * fit.score > 0
    total = np.full(allowed.size, -np.inf)
    highest, weights = -np.inf, np.zeros(len(noise))
    for size in SIZES:
        gain = size**2 * fit.information / (1 - rho[:, None] ** 2)
        log_factor = (ratios * gain / (1 + gain) - np.log1p(gain)) / 2
        for share in np.geomspace(1 / (len(noise) + 1), 1 - 1e-9, SHARES):
            moving = np.log(share) + log_factor
            either = np.logaddexp(np.log1p(-share), moving)
            each = np.where(allowed, either.sum(axis=0), -np.inf)
            total = np.logaddexp(total, each)
            k = each.argmax()
            if each[k] > highest:
                highest = each[k]
                z = np.sign(fit.score[:, k]) * np.sqrt(ratios[:, k])
                weights = z * np.exp(moving[:, k] - either[:, k])
    return total, weights


def _date(
    x: Floats, terms: Terms, allowed: Booleans, correlated: bool, sign: int = 0
) -> Dating:
    """Date one change, tempering the likelihood by any correlation of the series."""
    noise = terms.noise(x)
    rho = np.zeros(len(x))
    for _ in range(1 + correlated):
        total, weights = _mixture(noise, terms, rho, allowed, sign)
        split = 1 + int(total.argmax())
        left = terms.with_steps([split]).noise(x)
        rho = terms.rho(left) * correlated
    white = standardised(whiten(left, rho[:, None]) * terms.seen, terms.seen)
    pooled = weights @ white
    if_independent = weights**2 @ np.sum(white**2, axis=1)
    design_effect = pooled @ pooled / if_independent if if_independent else 1.0
    if correlated:
        slow = corrected_rho(lag_one(pooled), pooled.size)
        design_effect *= (1 + slow) / (1 - slow)
    return Dating(split, (total - total.max()) / max(design_effect, 1.0))


def date(
    x: Floats, terms: Terms, allowed: Booleans, correlated: bool, sign: int = 0
) -> Dating:
    """Date one change. Noise that the series share is set apart, to count once."""
    first = _date(x, terms, allowed, correlated, sign)
    if sign:  # a factor has no direction
        return first
    left = terms.with_steps([first.split]).noise(x)
    sizes = sizes_of(left, terms.seen)
    factors = factors_of(left / sizes, terms.seen, terms.rho(left) * correlated)
    if not len(factors.weights):
        return first
    parts, seen = factors.parts(terms.noise(x) / sizes, terms.seen)
    return _date(parts, Terms(terms.columns, seen), allowed, correlated)


class Shifts(NamedTuple):
    """Each series' step at one split. It is NaN if the series cannot show it."""

    size: Floats
    error: Floats
    dof: Floats
    t: Floats

    def interval(self, level: float) -> tuple[Floats, Floats]:
        """Return the ends of a confidence interval for each."""
        reach = scipy.special.stdtrit(self.dof, (1 + level) / 2) * self.error
        return self.size - reach, self.size + reach

    def moved(self, alpha: float, sign: int = 0) -> Booleans:
        """Name the series that moved, by Holm's rule."""
        tails = scipy.special.stdtr(self.dof, -sign * self.t if sign else -abs(self.t))
        pvalues = tails if sign else 2 * tails
        tested = np.count_nonzero(~np.isnan(pvalues))
        order = np.argsort(pvalues)[:tested]
        passes = pvalues[order] * np.arange(tested, 0, -1) <= alpha
        moved = np.zeros(pvalues.size, bool)
        moved[order] = np.logical_and.accumulate(passes)
        return moved


def shifts(x: Floats, terms: Terms, dating: Dating, correlated: bool) -> Shifts:
    """Measure the steps, with errors that allow for doubt about their date."""
    k = dating.split - 1
    noise = terms.noise(x)
    left = terms.with_steps([dating.split]).noise(x)
    rho = terms.rho(left) * correlated
    dof = np.maximum(terms.dof - 1.0, 1)
    plain = steps(noise, terms, np.zeros(len(x)))
    information = np.where(plain.information > 0, plain.information, np.nan)
    sizes = plain.score / information
    long_run = np.sum(left**2, axis=1) / dof * (1 + rho) / (1 - rho)
    doubt = np.nan_to_num(sizes - sizes[:, [k]]) ** 2 @ dating.posterior
    error = np.sqrt(long_run / information[:, k] + doubt)
    fit = steps(noise, terms, rho)
    share = fit.explained[:, k]
    t = np.sign(fit.score[:, k]) * np.sqrt(dof * share / (1 - share))
    is_tested = noise.any(axis=1) & ~np.isnan(error)
    return Shifts(sizes[:, k], error, dof, np.where(is_tested, t, np.nan))
