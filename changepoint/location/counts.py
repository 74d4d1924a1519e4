"""One step in Bernoulli, Poisson or exponential data, fitted at every split."""

import math

import numpy as np
import scipy

from changepoint.arrays import Floats, Integers
from changepoint.distributions.maximum.lookup import maximum_law
from changepoint.families import Family, split_totals
from changepoint.location.fit import Fit

DRAWS = 40_000


def log_marginal(family: str, count: Floats, total: Floats) -> Floats:
    """Integrate one part's likelihood over Jeffreys's prior on its mean."""
    if family == "bernoulli":
        return np.asarray(scipy.special.betaln(total + 0.5, count - total + 0.5))
    # Counts and waits swap roles: each has a gamma posterior on a rate.
    shape, rate = (total + 0.5, count) if family == "poisson" else (count, total)
    return np.asarray(scipy.special.gammaln(shape) - shape * np.log(rate))


def _draw_mean(
    family: str, count: Floats, total: Floats, rng: np.random.Generator
) -> Floats:
    if family == "bernoulli":
        return rng.beta(total + 0.5, count - total + 0.5)
    if family == "poisson":
        return rng.gamma(total + 0.5) / count
    return total / rng.gamma(count)


def fit_family(x: Floats, mean: float | None, family: Family) -> Fit:
    """Fit the step by likelihood."""
    k, name = np.arange(1.0, x.size), family.name
    before, after = split_totals(x)
    usable = family.without_zero_waits(x)
    early, late = split_totals(usable)
    if mean is None:
        evidence = log_marginal(name, k, early)
    else:
        evidence = family.log_likelihood(k, early, mean)

    def shift_interval(
        kept: Integers, chances: Floats, tail: float
    ) -> tuple[float, float]:
        rng = np.random.default_rng(0)
        j = rng.choice(kept, DRAWS, p=chances)
        old = _draw_mean(name, k[j], early[j], rng) if mean is None else mean
        shifts = _draw_mean(name, x.size - k[j], late[j], rng) - old
        low, high = np.quantile(shifts, [tail, 1 - tail])
        return float(low), float(high)

    fit = family.split_log_likelihood(x, mean)
    flat = family.log_likelihood(x.size, usable.sum(), mean or usable.mean())
    # The root of twice the log likelihood ratio is roughly the largest z.
    largest = math.sqrt(max(2 * (fit.max() - flat), 0))
    return Fit(
        fit,
        evidence + log_marginal(name, k[::-1], late),
        before / k if mean is None else np.full(k.size, mean),
        after / k[::-1],
        shift_interval,
        maximum_law(x.size, True, mean is not None, True).sf(largest),
    )
