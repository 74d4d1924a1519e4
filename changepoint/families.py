"""Counts, successes and waiting times: the families beside the normal one."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy

from changepoint.arrays import Floats


class Family(NamedTuple):
    """A one-parameter exponential family, indexed by its mean."""

    name: str
    values: str  # what an observation may be
    allows: Callable[[Any], Any]
    highest_mean: float
    variance: Callable[[Any], Any]
    # The log likelihood of a count of values with a given total, at a given mean.
    log_likelihood: Callable[[Any, Any, Any], Any]

    def check_values(self, x: Floats) -> None:
        """Raise unless every value could come from this family."""
        wrong = ~self.allows(x)
        if wrong.any():
            raise ValueError(
                f"family={self.name!r} needs {self.values}, but the data hold "
                f"{x[wrong][0]:g}."
            )

    def check_mean(self, mean: float, name: str = "mean", cure: str = "") -> None:
        """Raise unless `mean` is a possible mean."""
        if not 0 < mean < self.highest_mean:
            top = " and below 1" if self.highest_mean == 1 else ""
            rule = f"For family={self.name!r}, {name} must be above 0{top}"
            raise ValueError(f"{rule}, not {mean:g}. {cure}".strip())

    def without_zero_waits(self, x: Floats) -> Floats:
        """Read a wait rounded to zero as half the shortest, lest it fit perfectly."""
        if self.name != "exponential":
            return x
        shortest = np.min(x, axis=-1, keepdims=True, where=x > 0, initial=1e300)
        return np.asarray(np.maximum(x, shortest / 2))

    def split_log_likelihood(self, x: Floats, mean: float | None) -> Floats:
        """Return the log likelihood of a step at each split, along the last axis."""
        k = np.arange(1.0, x.shape[-1])
        before, after = split_totals(self.without_zero_waits(x))
        first = self.log_likelihood(k, before, before / k if mean is None else mean)
        return np.asarray(first + self.log_likelihood(k[::-1], after, after / k[::-1]))


def split_totals(x: Floats) -> tuple[Floats, Floats]:
    """Return the total before each split, and the total after it."""
    return np.cumsum(x[..., :-1], axis=-1), np.cumsum(x[..., :0:-1], axis=-1)[..., ::-1]


BERNOULLI = Family(
    "bernoulli",
    "values of 0 or 1",
    lambda x: (x == 0) | (x == 1),
    1,
    lambda mean: mean * (1 - mean),
    lambda count, total, mean: (
        scipy.special.xlogy(total, mean) + scipy.special.xlog1py(count - total, -mean)
    ),
)
POISSON = Family(
    "poisson",
    "whole numbers of 0 or more",
    lambda x: (x >= 0) & (x % 1 == 0),
    np.inf,
    lambda mean: mean,
    lambda count, total, mean: scipy.special.xlogy(total, mean) - count * mean,
)
EXPONENTIAL = Family(
    "exponential",
    "values of 0 or more",
    lambda x: x >= 0,
    np.inf,
    lambda mean: mean**2,
    lambda count, total, mean: -count * np.log(mean) - total / mean,
)
FAMILIES = {family.name: family for family in (BERNOULLI, POISSON, EXPONENTIAL)}


def checked_family(name: str, mean: float | None, sigma: object) -> Family:
    """Return a family other than the normal, if `mean` and `sigma` suit it."""
    if sigma is not None:
        raise ValueError(
            f"For family={name!r} the mean fixes the spread. Leave sigma out, or use "
            "family='normal'."
        )
    if mean is not None:
        FAMILIES[name].check_mean(mean)
    return FAMILIES[name]
