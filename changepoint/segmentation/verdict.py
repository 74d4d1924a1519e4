"""Decide whether steps explain the series, or a drift explains it better."""

import math

import numpy as np

from changepoint.arrays import Floats, Integers
from changepoint.noise import lag_one
from changepoint.segmentation.drift import drift_with_jumps, fit_drift
from changepoint.segmentation.search import means
from changepoint.segmentation.steps import SMALLEST_SIGMA, Data, deviance

MOST_BLOCKS, BLOCKS_A_SEGMENT = 1024, 16
FAINT_AND_TALL = (2.0, 2.8)  # steps, in noise widths
TALL_CHARGE = 5.0  # about what a step gains by fitting noise
UNIT_ROOT, UNIT_ROOT_A_STEP = 13, 3  # a random walk's n (1 - rho) is seldom more


def _block_edges(edges: Integers) -> Integers:
    """Cut a long series into few blocks, each short beside a segment."""
    n = int(edges[-1])
    width = max(1, min(-(-n // MOST_BLOCKS), n // (edges.size - 1) // BLOCKS_A_SEGMENT))
    count = min(n // width, MOST_BLOCKS)
    # If they cannot span the series, put them where its changes are.
    middle = int(edges[edges.size // 2])
    first = min(max(middle - width * count // 2, 0), n - width * count)
    return first + width * np.arange(count + 1)


def _misfit(left: Floats, correlated: bool) -> float:
    squares = max(float(left @ left), left.size * SMALLEST_SIGMA**2)
    return deviance(left.size, squares, float(lag_one(left)) if correlated else 0)


def kind_of_drift(
    data: Data, edges: Integers, price: float, alpha: float, correlated: bool
) -> str | None:
    """Return "line" or "walk" if one explains the series better than the steps."""
    marks = _block_edges(edges)
    width, x = marks[1] - marks[0], means(data.sums, marks)
    left = x - np.diff(np.interp(marks, edges, data.sums[edges])) / width
    n, spread = x.size, math.sqrt(np.mean(left**2))
    if n < 5 or spread <= SMALLEST_SIGMA:
        return None
    spanned = (edges[1:-1] > marks[0]) & (edges[1:-1] < marks[-1])
    heights = np.abs(np.diff(means(data.sums, edges)))[spanned] / spread
    # A faint step is what a drift would be cut into. A tall one speaks for itself.
    charges = np.interp(heights, FAINT_AND_TALL, [price, TALL_CHARGE])
    count, steps = heights.size, _misfit(left, correlated) + charges.sum()
    if (
        width > 1
        and count
        and heights.min() > FAINT_AND_TALL[1]
        and lag_one(left) < 0.05
    ):
        return None  # a drift would need every step, and has nothing left to explain
    if width == 1:
        drift = drift_with_jumps(x, alpha, 2)
        jumps = drift.jumps.size
    else:  # a jump inside a block shows on both sides of it
        tall = (edges[1:-1][spanned][heights > FAINT_AND_TALL[1]] - marks[0]) // width
        drift = drift_with_jumps(
            x, alpha, 1, np.unique(np.clip([tall, tall + 1], 1, n - 1))
        )
        jumps = int(np.sum(np.diff(drift.jumps, prepend=-1) > 1))
    charge = np.sort(charges)[:jumps].sum() + 2 * price * max(jumps - count, 0)
    off_line = x - fit_drift(x, 0, drift.jumps).level(x)
    line = _misfit(off_line, correlated) + charge + price
    # Calling steps a walk would hide them, so a close contest goes to the steps.
    walk = drift.deviance + charge + price + TALL_CHARGE

    def wanders(residuals: Floats, fitted_steps: int) -> bool:
        rho = float(lag_one(residuals))
        rooted = n * (1 - rho) < UNIT_ROOT + UNIT_ROOT_A_STEP * fitted_steps
        return rooted and rho > max(0.7, 3 / math.sqrt(n))

    if min(line, walk) >= steps and not wanders(left, count):
        return None
    return "line" if line < walk and not wanders(off_line, 2) else "walk"
