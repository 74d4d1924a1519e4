"""`power`: the chance that a test finds a given shift."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from changepoint import arguments
from changepoint.arrays import Floats, Integers, Seed
from changepoint.batch import BLOCK_SIZE
from changepoint.detection.laws import standard_problem
from changepoint.detection.method import Method, Setting
from changepoint.series import as_floats

RUNS = 20_000


def power(
    n: int,
    index: ArrayLike,
    shift: ArrayLike,
    method: str = "max_lr",
    *,
    alpha: float = 0.05,
    alternative: str = "two-sided",
    known_mean: bool = False,
    known_sigma: bool = False,
    prior: ArrayLike | None = None,
    rng: Seed = None,
) -> Any:
    """Return the chance that a test rejects, for one shift in normal noise.

    It is exact for the normal-theory tests with sigma known, and for the z and t
    tests always. Otherwise it comes from 20,000 seeded series, and its standard
    error is at most 0.0036.

    Parameters
    ----------
    n : int
        The number of observations.
    index : int or array_like
        How many come before the shift, from 0 to `n`.
    shift : float or array_like
        The size of the shift, in sigmas. It is broadcast against `index`.
    alpha : float
        The level of the test.
    method, alternative, known_mean, known_sigma, prior, rng
        As in :func:`~changepoint.null_distribution`.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> from changepoint import power
    >>> power(20, [2, 10], 1.2, "chernoff_zacks", alternative="greater",
    ...       known_sigma=True).round(3)
    array([0.21 , 0.752])
    """
    n = arguments.count("n", n, 2)
    alpha = arguments.probability("alpha", alpha)
    chosen, setting = standard_problem(
        n, method, alternative, known_mean, known_sigma, prior, rng
    )
    places, sizes = as_floats(index, "index"), as_floats(shift, "shift")
    if not np.all((places >= 0) & (places <= n) & (places == np.floor(places))):
        raise ValueError(f"index must be a whole number from 0 to n = {n}.")
    if not np.all(np.isfinite(sizes)):
        raise ValueError("shift must be finite.")
    places, sizes = np.broadcast_arrays(places, sizes)
    cases = places.ravel().astype(np.intp), sizes.ravel()
    found = None
    if chosen.power is not None:
        found = chosen.power(n, *cases, chosen.law(n, setting).isf(alpha), setting)
    if found is None:
        found = _simulated(chosen, n, *cases, alpha, setting)
    found = found.clip(0, 1).reshape(places.shape)
    return found if found.ndim else float(found)


def _simulated(
    method: Method,
    n: int,
    index: Integers,
    shift: Floats,
    alpha: float,
    setting: Setting,
) -> Floats:
    """Count rejections. Every case gets the same noise, so that curves are smooth."""
    # Spawned, so that the noise owes nothing to the draws of a permutation law.
    rng = np.random.default_rng(setting.seed).spawn(1)[0]
    rejected = np.zeros(index.size)
    step = max(1, 4 * BLOCK_SIZE // n)
    for done in range(0, RUNS, step):
        noise = rng.standard_normal((min(step, RUNS - done), n))
        for case, (k, size) in enumerate(zip(index, shift, strict=True)):
            verdict = method.test(noise + size * (np.arange(n) >= k), setting)
            rejected[case] += np.count_nonzero(verdict.pvalue <= alpha)
    return rejected / RUNS
