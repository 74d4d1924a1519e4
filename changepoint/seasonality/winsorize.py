"""Cut spikes and jumps short, so that a few of them neither hide nor bend a cycle."""

import numpy as np
import scipy

from changepoint.models.noise import sample_blocks
from changepoint.series import Floats

REACH = 3 / 1.645  # three sigmas, in units of the size that one in ten exceeds
WINDOW = 7  # a running median of so many ignores spikes up to three values long
BURST = 101  # and of so many, bursts up to fifty long
EXACT = 1e-6  # in units of the noise: what is smaller is rounding
RARE = 3  # so many events are needed to make a pattern


def _limit(deviations: Floats) -> float:
    """Return three sigmas, as judged by the upper decile."""
    rank = 9 * deviations.size // 10
    sizes = np.abs(deviations)
    sizes.partition(rank)
    return REACH * float(sizes[rank])


def _cut(x: Floats, limit: float) -> Floats:
    """Return the part of each value that lies beyond the limit, on either side."""
    kept = np.maximum(x, -limit)
    np.minimum(kept, limit, out=kept)
    return np.subtract(x, kept, out=kept)


def _running_median(x: Floats, width: int) -> Floats:
    return np.asarray(scipy.ndimage.median_filter(x, width, mode="mirror"))


def split(x: Floats) -> tuple[Floats, Floats]:
    """Return x with its spikes and jumps cut to three sigmas, and the jumps cut off."""
    sample = x[sample_blocks(x.size)]
    moves = (sample[:, 1:] - sample[:, :-1]).ravel()
    moves.sort()
    slope = moves[moves.size // 2]
    limit = _limit(moves - slope)
    if limit < EXACT:  # nearly nothing moves, as in sparse counts
        limit = np.sort(np.abs(np.diff(x) - slope))[-RARE:][0]
    rest = x - slope * np.arange(x.size)
    median = _running_median(rest, WINDOW)
    rest -= median
    tame = x - _cut(rest, limit)
    rises = rest  # a long series has few arrays to spare
    rises[0] = 0
    np.subtract(median[1:], median[:-1], out=rises[1:])
    del median
    huge = (np.abs(rises) > 2 * limit).nonzero()[0]
    jumps = _cut(rises, limit)
    # One or two jumps that are far beyond the noise are no cycle, and go altogether.
    if huge.size < RARE:
        jumps[huge] = rises[huge]
    tame -= jumps.cumsum(out=jumps)
    return tame, jumps


def without_bursts(x: Floats) -> Floats:
    """Cut excursions from a wide running median to three sigmas.

    A burst that rises fast and falls slowly would otherwise be cut into a step.
    """
    rest = x - _running_median(x, min(BURST, x.size))
    limit = _limit(rest)
    return x if limit < EXACT else x - _cut(rest, limit)


def winsorized(x: Floats) -> Floats:
    """Return x with its spikes and jumps cut to three sigmas."""
    return split(x)[0]
