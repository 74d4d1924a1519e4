"""The Mann-Whitney test at a known date, with Hodges and Lehmann's shift."""

import functools
import math

import numpy as np
import scipy

from changepoint.detection.known_date import intervals
from changepoint.detection.method import BlockResult, Setting
from changepoint.detection.ranks import rank_scores
from changepoint.models import splits
from changepoint.series import Floats

MOST_COUNTED = 5000  # n times the shorter side, up to which the law is exact
MOST_PAIRS = 2**20  # whose differences are held at once
HALVINGS = 100
FEWEST_UNTIED = 30  # expected on the shorter side, for their sum to be near normal
DRAWS = 9999


@functools.lru_cache(maxsize=32)
def _law_of_sum(scores: tuple[int, ...], count: int) -> Floats:
    """Return the probability of each total of `count` of the sorted `scores`."""
    ways = np.zeros((count + 1, sum(scores[-count:]) + 1))
    ways[0, 0] = 1
    for score in scores:
        ways[1:, score:] += ways[:-1, :-score].copy()
    return np.asarray(ways[count] / ways[count].sum())


def _exact_tails(scores: Floats, split: int) -> tuple[float, float]:
    """Return the p-values of a rise and of a fall, given the ties."""
    shorter = min(scores[split:], scores[:split], key=len)
    law = _law_of_sum(tuple(np.sort(scores).astype(int).tolist()), shorter.size)
    total = int(shorter.sum())
    more, less = law[total:].sum(), law[: total + 1].sum()
    return (more, less) if 2 * split >= scores.size else (less, more)


def _sampled_tails(scores: Floats, split: int, seed: int) -> Floats | None:
    """Sample those p-values if most values tie, and too few others are left."""
    n = scores.size
    shorter = min(scores[split:], scores[:split], key=len)
    usual = np.median(scores)
    others = scores[scores != usual] - usual
    if not 0 < 2 * others.size < n or shorter.size * others.size > FEWEST_UNTIED * n:
        return None
    rng = np.random.default_rng(seed)
    counts = rng.hypergeometric(others.size, n - others.size, shorter.size, DRAWS)
    others.sort()
    totals = np.array([rng.choice(others, k, replace=False).sum() for k in counts])
    total = np.sum(shorter - usual)
    tails = (1 + np.sum([totals >= total, totals <= total], axis=1)) / (DRAWS + 1)
    return np.asarray(tails if 2 * split >= n else tails[::-1])


def _pairs_beyond(n: int, shorter: int, level: float) -> int:
    """Count the differences at or beyond a limit of the interval, as if none tied."""
    pairs = shorter * (n - shorter)
    if n * shorter > MOST_COUNTED:
        sd = math.sqrt(pairs * (n + 1) / 12)
        return max(math.floor(pairs / 2 + 0.5 + scipy.special.ndtri(level) * sd), 0)
    law = _law_of_sum(tuple(range(1, n + 1)), shorter)
    least = shorter * (shorter + 1) // 2
    return int(np.count_nonzero(law[least:].cumsum() <= level))


def _differences(before: Floats, after: Floats, orders: list[int]) -> Floats:
    """Return these order statistics, from 0, of each later value less each earlier."""
    if before.size * after.size <= MOST_PAIRS:
        return np.partition(np.subtract.outer(after, before).ravel(), orders)[orders]
    after = np.sort(after) - np.median(before)
    before = np.sort(before) - np.median(before)
    low = np.full(len(orders), after[0] - before[-1])
    high = np.full(len(orders), after[-1] - before[0])
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        if np.all((middle == low) | (middle == high)):
            break
        counts = after.searchsorted(before + middle[:, None], "right").sum(axis=1)
        low = np.where(counts > orders, low, middle)
        high = np.where(counts > orders, middle, high)
    return high


def mann_whitney(x: Floats, setting: Setting) -> BlockResult:
    """Test each row by the sum of its ranks after the date."""
    n = x.shape[1]
    split = setting.split
    shorter = min(split, n - split)
    pairs = split * (n - split)
    scores = rank_scores(x, None)
    excess = np.sum(scores[:, split:] - (n + 1), axis=1)
    sd = np.sqrt(pairs / (n - 1) * scores.var(axis=1))
    varies = sd > 0
    sd[~varies] = 1
    how = "exact" if n * shorter <= MOST_COUNTED else "approximate"
    floor = np.zeros(len(x))
    if how == "exact":
        rise, fall = np.transpose([_exact_tails(row, split) for row in scores])
    else:  # the correction for continuity is half a rank, and scores are doubled
        rise, fall = scipy.special.ndtr([(1 - excess) / sd, (1 + excess) / sd])
        for j, row in enumerate(scores):
            tails = _sampled_tails(row, split, setting.seed)
            if tails is not None:
                rise[j], fall[j] = tails
                floor[j] = len(setting.signs) / (DRAWS + 1)
        if floor.all():
            how = "permutation"

    beyond = _pairs_beyond(n, shorter, intervals.tail_level(setting))
    outer = max(beyond, 1)
    orders = [outer - 1, (pairs - 1) // 2, pairs // 2, pairs - outer]
    found = np.array([_differences(row[:split], row[split:], orders) for row in x])
    if not beyond:  # too few values for any order of them to be significant
        found[:, [0, 3]] = -np.inf, np.inf
    return BlockResult(
        splits.oriented(excess / sd, setting.alternative),
        intervals.pvalue_of(rise, fall, setting),
        np.where(varies, split, 0),
        found[:, 1:3].mean(axis=1),
        how,
        floor,
        interval=intervals.interval_of(found[:, 0], found[:, 3], setting),
    )
