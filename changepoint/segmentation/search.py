"""Propose changes, and move each to its best place.

`edges` holds 0, the changes, and the length. `sums` is the running sum, from 0.
"""

import math
from typing import NamedTuple

import numpy as np

from changepoint.arrays import Floats, Integers
from changepoint.splits import TIE

GROWTH = 1.7  # from one width of window to the next
PIECE = 2**15  # windows at a time, so that they stay in cache
REACH = 18  # times variance / rise^2: how far noise may move a change


def means(sums: Floats, edges: Integers) -> Floats:
    """Return the mean of each segment."""
    return np.asarray(np.diff(sums[edges]) / np.diff(edges))


def scan(sums: Floats, shortest: int, least_gain: float) -> Integers:
    """Return edges wherever two adjacent windows of any one width differ enough."""
    n, width = sums.size - 1, shortest
    found = np.zeros(n + 1, bool)
    found[[0, n]] = True
    while 2 * width <= n:
        stride = -(-width // 3) if width > 3 else 1
        span = round(width / stride)
        least = math.sqrt(2 * span * stride * least_gain)
        for start in range(0, n, PIECE * stride):
            coarse = sums[start::stride][: PIECE + 2 * span]
            windows = coarse[span:] - coarse[:-span]
            size = np.abs(windows[span:] - windows[:-span])
            high = np.flatnonzero(size > least)
            before, after = size.take([high - 1, high + 1], mode="clip")
            peaks = high[(size[high] >= before) & (size[high] >= after)]
            found[start + (peaks + span) * stride] = True
        width = math.ceil(GROWTH * width)
    return np.flatnonzero(found)


def split_gain(
    sums: Floats, start: Integers, end: Integers, at: Integers, counts: Integers | int
) -> Floats:
    """Return how much each split lowers the sum of squares; `counts` to a segment."""
    base, whole = sums[start], end - start
    share = (at - start.repeat(counts)) * (1 / whole).repeat(counts)
    excess = sums[at] - base.repeat(counts)
    excess -= share * (sums[end] - base).repeat(counts)
    excess *= excess
    share -= share * share
    excess /= share * whole.repeat(counts)
    return np.asarray(excess)


def probe(sums: Floats, edges: Integers, shortest: int) -> tuple[Integers, Floats]:
    """Return a good split of each segment that has room for one, and its gain."""
    roomy = np.flatnonzero(np.diff(edges) >= 2 * shortest)
    start, end = edges[roomy, None], edges[roomy + 1, None]
    # Windows of equal width miss a change near an end, so crowd the probes there.
    count = min(max(20_000 // edges.size, 3), 60)
    depth = shortest * ((end - start) / (2 * shortest)) ** np.linspace(0, 1, count)
    steps = np.maximum(depth.astype(np.intp), shortest)
    at = np.hstack([start + steps, end - steps])
    gain = split_gain(sums, start[:, 0], end[:, 0], at.ravel(), 2 * count).reshape(
        at.shape
    )
    best = np.arange(roomy.size), gain.argmax(axis=1)
    return at[best], gain[best]


class Profile(NamedTuple):
    """The gain at each place near some changes, one change after another."""

    place: Integers
    gain: Floats
    starts: Integers
    counts: Integers

    def within(self, drop: Floats | float) -> tuple[Integers, Integers]:
        """Return each change's first and last place within `drop` of its best gain."""
        best = np.maximum.reduceat(self.gain, self.starts)
        good = np.flatnonzero(
            self.gain >= (best * (1 - TIE**1.5) - drop).repeat(self.counts)
        )
        first = np.searchsorted(good, self.starts)
        return self.place[good[first]], self.place[good[np.append(first[1:], 0) - 1]]


def profile(
    sums: Floats, edges: Integers, which: Integers, shortest: int, variance: float
) -> Profile:
    """Try the changes `edges[which]` at each place that noise could have hidden."""
    start, at, end = edges[which - 1], edges[which], edges[which + 1]
    rise = (sums[end] - sums[at]) / (end - at) - (sums[at] - sums[start]) / (at - start)
    radius = (2 + REACH * variance / (rise**2 + REACH * variance / sums.size)).astype(
        np.intp
    )
    low = np.minimum(np.maximum(at - radius, start + shortest), at)
    counts = np.maximum(np.minimum(at + radius, end - shortest), at) - low + 1
    starts = np.cumsum(counts) - counts
    place = np.arange(counts.sum()) + (low - starts).repeat(counts)
    gain = split_gain(sums, start, end, place, counts)
    return Profile(place, gain, starts, counts)


def refine(
    sums: Floats,
    edges: Integers,
    shortest: int,
    variance: float,
    settled: Integers | None = None,
) -> Integers:
    """Move each change to the best place between its neighbours, until none moves.

    A change that has the same neighbours as in `settled` is already there.
    """
    edges = edges.copy()
    unsettled = np.ones(edges.size, bool)
    if settled is not None:
        at = np.searchsorted(settled, edges)
        same = (
            (np.diff(at) == 1)
            & (settled[at] == edges)[1:]
            & (settled[at] == edges)[:-1]
        )
        unsettled[1:-1] = ~(same[1:] & same[:-1])
    for turn in range(200):
        unsettled[[0, -1]] = False
        if not unsettled.any():
            break
        # Neighbours take turns, so that each moves between two fixed points.
        which = 2 * np.flatnonzero(unsettled[turn % 2 :: 2]) + turn % 2
        if which.size:
            best = profile(sums, edges, which, shortest, variance).within(0)[0]
            moved = which[best != edges[which]]
            # A change that went far may have stopped at the end of its reach.
            unsettled[which] = np.abs(best - edges[which]) > 1
            edges[which] = best
            unsettled[moved[:, None] + [-1, 1]] = True
    return edges
