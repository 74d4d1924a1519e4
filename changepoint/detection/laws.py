"""`null_distribution`: the law of a test's statistic when nothing changes."""

import math

from numpy.typing import ArrayLike

from changepoint import arguments
from changepoint.arrays import Seed
from changepoint.detection.method import Method, Setting
from changepoint.detection.methods import METHODS, choose
from changepoint.distributions.law import NullLaw


def standard_problem(
    n: float,
    name: str,
    alternative: str,
    known_mean: bool,
    known_sigma: bool,
    prior: ArrayLike | None,
    rng: Seed,
) -> tuple[Method, Setting]:
    """Check the description of a problem that has no data, only a length."""
    mean = 0.0 if arguments.flag("known_mean", known_mean) else None
    sigma = 1.0 if arguments.flag("known_sigma", known_sigma) else None
    method = METHODS[arguments.choice("method", name, METHODS)]
    # With no data there is nothing to ignore: a test uses what it can, and needs.
    if method.mean != "optional":
        mean = 0.0 if method.mean == "required" else None
    if not method.takes_sigma:
        sigma = None
    weights = None
    if n != math.inf:
        n = arguments.count("n", n, Setting(sigma=sigma).least)
        weights = None if prior is None else arguments.prior_weights(prior, n)[1:-1]
    elif prior is not None:
        raise ValueError("A prior has one weight an index, so it needs a finite n.")
    setting = Setting(alternative, mean, sigma, prior=weights, seed=arguments.seed(rng))
    return choose(name, setting), setting


def null_distribution(
    n: float,
    method: str = "max_lr",
    *,
    alternative: str = "two-sided",
    known_mean: bool = False,
    known_sigma: bool = False,
    prior: ArrayLike | None = None,
    rng: Seed = None,
) -> NullLaw:
    """Return the law of a test's statistic for `n` observations with no shift.

    Parameters
    ----------
    n : int or math.inf
        The number of observations. Infinity gives the limit, where one exists.
    method, alternative, prior, rng
        As in :func:`~changepoint.shift_test`.
    known_mean, known_sigma : bool
        Whether the test is given the initial level, and the noise scale.

    Returns
    -------
    :class:`~changepoint.distributions.law.NullLaw`
        With ``sf``, ``cdf`` and ``isf`` on the scale of the test's ``statistic``.

    Examples
    --------
    >>> from changepoint import null_distribution
    >>> law = null_distribution(100, known_sigma=True)
    >>> round(law.sf(3.0), 5)
    0.05997
    >>> law.isf([0.05, 0.01]).round(3)
    array([3.064, 3.571])
    """
    chosen, setting = standard_problem(
        n, method, alternative, known_mean, known_sigma, prior, rng
    )
    if n != math.inf:
        return chosen.law(int(n), setting)
    if chosen.limit is None:
        raise ValueError(f"The law of {method!r} has no limit. Give a finite n.")
    return chosen.limit(setting)
