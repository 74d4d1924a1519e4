"""Choose between the exact law, seeded permutations, and an approximation."""

import functools
import math

import numpy as np
import scipy

from changepoint.arrays import Floats
from changepoint.distributions.discrete import Tabulated
from changepoint.distributions.law import NullLaw
from changepoint.distributions.linear import Student
from changepoint.distributions.maximum.lookup import Maximum
from changepoint.distributions.ranks.exact import exact_law
from changepoint.distributions.ranks.statistic import Statistic

LONGEST_PERMUTED = 2000
OVERSHOOT = 0.52  # of a walk with uniform steps past a level, in standard deviations


class BridgeMaximum(NullLaw):
    """Kolmogorov's law for the largest tail sum, allowing for its discrete steps."""

    def __init__(self, n: int, spread: float, two_sided: bool) -> None:
        self._root, self._spread, self._two_sided = math.sqrt(n), spread, two_sided

    def _tail(self, c: Floats) -> Floats:
        height = (c / self._spread + OVERSHOOT).clip(0, 1e100) / self._root
        if self._two_sided:
            return np.asarray(scipy.special.kolmogorov(height))
        return np.asarray(np.exp(-2 * height**2))


def _permutation_law(
    statistic: Statistic, scores: Floats, seed: int, runs: int
) -> NullLaw:
    rng, step = np.random.default_rng(seed), max(1, 2**16 // scores.size)
    seen = []
    for done in range(0, runs, step):
        shuffled = rng.permuted(np.tile(scores, (min(step, runs - done), 1)), axis=1)
        if statistic.signed:
            shuffled *= rng.choice([-1, 1], shuffled.shape)
        seen.append(statistic(shuffled))
    values, counts = np.unique(np.concatenate(seen).round(10), return_counts=True)
    # The series itself counts as one more order, so the p-value is never 0.
    tails = (np.cumsum(counts[::-1])[::-1] + 1) / (runs + 1)
    tails[0] = 1
    return Tabulated(values, tails, "permutation", beyond=1 / (runs + 1))


def _approximation(statistic: Statistic, scores: Floats) -> NullLaw | None:
    """Return the law for a long series, unless ties make its scores lopsided."""
    n, two_sided = scores.size, statistic.alternative == "two-sided"
    spread = float(statistic.spread(scores))
    kurtosis = np.mean((statistic.centred(scores) / spread) ** 4)
    law: NullLaw
    if kurtosis > (2 if statistic.kind == "maximum" else n / 200):
        return None
    if statistic.kind == "linear":
        law = Student(math.inf, two_sided)
    elif statistic.kind == "pettitt":
        law = BridgeMaximum(n, spread, two_sided)
    else:
        law = Maximum(n, two_sided, known_mean=False, known_sigma=True)
    law.pvalue_method = "approximate"
    return law


@functools.lru_cache(maxsize=64)
def _short_law(statistic: Statistic, packed: bytes, seed: int) -> NullLaw:
    scores = np.frombuffer(packed)
    if (law := exact_law(statistic, scores)) is not None:
        return law
    # Untied series all share one law, which is worth more runs than a one-off.
    shared = np.unique(scores).size in (1, 2, scores.size)
    runs = min(max(5_000_000 // scores.size, 10_000), 100_000) if shared else 5000
    return _permutation_law(statistic, scores, seed, runs - 1)


def score_law(statistic: Statistic, scores: Floats, seed: int) -> NullLaw:
    """Return the null law of `statistic` over the orders of these sorted scores."""
    if scores.size <= LONGEST_PERMUTED:
        return _short_law(statistic, scores.tobytes(), seed)
    return _approximation(statistic, scores) or _permutation_law(
        statistic, scores, seed, 999
    )
