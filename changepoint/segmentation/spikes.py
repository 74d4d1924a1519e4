"""Tell spikes from noise, and winsorize them so that none passes for two changes."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from changepoint.models.cumulative import PIECE
from changepoint.models.noise import sample_blocks
from changepoint.segmentation.arma import Arma
from changepoint.segmentation.score import SMALLEST_SIGMA
from changepoint.segmentation.steps.sums import Sums
from changepoint.segmentation.terms import whitened_squares
from changepoint.series import Booleans, Floats, Integers

REACH = 3.5  # standard deviations from the running median, in a short series
TAIL_GAPS = 10  # gaps between ranked sizes, from which the tail's scale is judged
FALSE_GAP = 0.005  # the probability that a gap in an exponential tail is too wide
WIDE_GAP = TAIL_GAPS * (FALSE_GAP ** (-1 / TAIL_GAPS) - 1)  # the quantile of F
NONE = np.empty(0, np.intp)


@dataclass(frozen=True, eq=False)
class Sample:
    """Observed values, in units of about their noise."""

    values: Floats
    winsorized: Floats  # with spikes pulled in, for the search
    moved: Integers  # where the two differ
    wild: Integers  # where a spike was plainly no part of the noise
    times: Floats
    weight: Floats | None  # one over the variance of each innovation
    resolution: float = 0.0  # the step to which coarse values are rounded
    coarse: bool = False  # whether many were tied before any season was taken out

    @classmethod
    def unaltered(cls, x: Floats, times: Floats, weight: Floats | None) -> "Sample":
        """Take values as they are."""
        return cls(x, x, NONE, NONE, times, weight)

    @functools.cached_property
    def root(self) -> Floats:
        """The square root of each weight."""
        if self.weight is None:
            return np.broadcast_to(1.0, self.values.size)
        return np.sqrt(self.weight)

    @functools.cached_property
    def sums(self) -> Sums:
        """The running totals of the winsorized values."""
        return Sums.of(self.winsorized, self.weight)

    @functools.cached_property
    def candidate_squares(self) -> Callable[[Arma], Floats]:
        """The whitened sum of squares of every candidate term, in a given noise."""
        squares = functools.partial(
            whitened_squares, times=self.times, weight=self.root**2
        )
        return functools.lru_cache(32)(squares)

    def cleaned(self) -> Floats:
        """Return the values with only the wild ones replaced."""
        if not self.wild.size:
            return self.values
        values = self.values.copy()
        values[self.wild] = self.winsorized[self.wild]
        return values


def is_coarse(tied: Booleans) -> bool:
    """Tell whether more than a quarter of the observations repeat the last."""
    return 4 * int(np.count_nonzero(tied)) > tied.size


def most_outliers(n: int) -> int:
    """Return the count past which two in a row would be no surprise."""
    return max(int(math.sqrt(n) / 2), min(2, n // 4))


def resolution_of(x: Floats, scale: float) -> float:
    """Return the smallest move between neighbours, if spikes cannot explain so many."""
    moves = np.abs(np.diff(x[sample_blocks(x.size)])).ravel() / scale
    least = float(moves.min(where=moves > SMALLEST_SIGMA, initial=math.inf))
    count = np.count_nonzero(np.abs(moves - least) < SMALLEST_SIGMA)
    return least * scale if count > 2 * most_outliers(moves.size) else 0.0


def _tail_scales(gaps: Floats) -> Floats:
    """Return the mean of the few gaps that come after each."""
    later = np.append(np.cumsum(gaps[:0:-1])[::-1], np.zeros(TAIL_GAPS + 1))
    totals = later[: gaps.size] - later[TAIL_GAPS : gaps.size + TAIL_GAPS]
    return np.asarray(totals / np.arange(gaps.size)[::-1].clip(1, TAIL_GAPS))


def isolated(deviations: Floats, n: int, resolution: float) -> Integers:
    """Return the few deviations that a wide gap parts from all the others.

    They may be only the largest of `n`. Rounding alone opens a gap of one `resolution`.
    """
    sizes = np.abs(deviations)
    most = most_outliers(n)
    count = min(most + TAIL_GAPS + 1, sizes.size)
    top = np.argpartition(sizes, -count)[-count:]
    top = top[np.argsort(-sizes[top], kind="stable")]
    above = sizes[top[:-1]]
    below = sizes[top[1:]]
    ranks = np.arange(1, count)
    # In an exponential tail, the gaps times their ranks are independent and alike.
    scale = _tail_scales(ranks * (above - below))
    # Ties leave no gaps, so the tail is never taken for lighter than a normal one.
    limit = WIDE_GAP * np.maximum(scale, below / (2 * math.log(n)))
    gaps = above - below - resolution
    apart = (gaps > limit) | ((ranks * gaps > limit) & (above > 2 * below))
    # If the rest is silent, spikes that recur are all the noise there is.
    apart[1:] &= below[1:] > SMALLEST_SIGMA * above[1:]
    found = np.flatnonzero(apart[:most])
    return np.sort(top[: found[-1] + 1]) if found.size else NONE


def far_apart(a: Floats, b: Floats, least: Floats | float) -> Integers:
    """Return where two series differ by more than `least`, a piece at a time."""
    if a.size <= PIECE:
        return (np.abs(a - b) > least).nonzero()[0]
    limits = np.broadcast_to(least, a.size)
    found = [NONE]
    for start in range(0, a.size, PIECE):
        part = slice(start, start + PIECE)
        far = np.abs(a[part] - b[part]) > limits[part]
        found.append(start + np.flatnonzero(far))
    return np.concatenate(found)


def _medians(x: Floats, centres: Integers, half: int) -> Floats:
    windows = x[centres[:, None] + np.arange(-half, half + 1)]
    windows.sort(axis=1)
    return np.asarray(windows[:, half])


def _running_median(x: Floats, at: Integers, half: int) -> Floats:
    """Return the running median at some positions, with Tukey's rule at the ends.

    There a value is no stray if it lies between the last median and its continuation.
    """
    centres = at.clip(half, x.size - 1 - half)
    medians = _medians(x, centres, half)
    beyond = np.flatnonzero(at != centres)
    if not beyond.size:
        return medians
    distance = at[beyond] - centres[beyond]
    inner = (centres[beyond] - half * np.sign(distance)).clip(half, x.size - 1 - half)
    slope = (medians[beyond] - _medians(x, inner, half)) / half
    continued = medians[beyond] + slope * np.abs(distance)
    medians[beyond] = np.sort([x[at[beyond]], medians[beyond], continued], axis=0)[1]
    return medians


def winsorize(sample: Sample, min_size: int) -> Sample:
    """Pull in the excursions that are too short to be segments."""
    x = sample.values
    weight = sample.weight
    n = x.size
    half = min(min_size - 1, (n - 1) // 2)
    sigma = np.broadcast_to(1.0, n) if weight is None else 1 / np.sqrt(weight)
    # A long series of normal noise has values out to the root of 2 log n.
    far = max(REACH, math.sqrt(2 * math.log(n)))
    least = 1.0 if weight is None else np.minimum(sigma[1:], sigma[:-1])
    leaps = far_apart(x[1:], x[:-1], far * least)
    if not half or not leaps.size:
        return sample

    # Only a value near a leap can stray, which spares a pass over all the rest.
    at = np.unique((leaps[:, None] + np.arange(1 - half, 1 + half)).clip(0, n - 1))
    median = _running_median(x, at, half)
    offset = (x[at] - median) / sigma[at]
    strays = np.abs(offset) > far
    if not strays.any():
        return sample
    wild = isolated(offset, n, sample.resolution / sigma[at].min())
    wild = wild[strays[wild]]
    strays[wild] = False
    # Strays too common to be spikes are noise, and widen the reach.
    reach = far * math.sqrt(1 + np.sum(offset[strays] ** 2) / n) * sigma[at]
    pulled = x[at].clip(median - reach, median + reach)
    pulled[wild] = median[wild]
    moved = at[pulled != x[at]]
    winsorized = x.copy()
    winsorized[at] = pulled
    return replace(sample, winsorized=winsorized, moved=moved, wild=at[wild])
