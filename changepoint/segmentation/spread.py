"""Find where the size of the noise changes."""

import itertools
import math
from typing import NamedTuple

import numpy as np
import scipy

from changepoint.assumptions.budget import INFLATION, SHARE
from changepoint.assumptions.residuals import ranks
from changepoint.distributions.scan import change_penalty
from changepoint.models.families import EXPONENTIAL
from changepoint.models.noise import lag_one, root_mean_square, sample_blocks
from changepoint.segmentation.score import SMALLEST_SIGMA
from changepoint.segmentation.spikes import is_coarse
from changepoint.segmentation.steps.elimination import candidates, settle
from changepoint.segmentation.steps.evidence import Noise
from changepoint.segmentation.steps.search import refine
from changepoint.segmentation.steps.sums import Sums
from changepoint.segmentation.tails import tail_discount
from changepoint.series import Booleans, Floats, Integers

SHORTEST = 8  # values, from which a standard deviation is good to a quarter
MOST_CELLS = 1024
SEEN_A_CELL = 16
UNSEEN_MOVES = 3
MISFIT = 0.7  # innovations so autocorrelated are what is left of a curve, and not noise
QUIETEST = 1e-4  # of the loudest, so that sums of weights keep their digits
HALF_NORMAL = math.sqrt(1 - 2 / math.pi)


class Spread(NamedTuple):
    """The size of the noise between `edges`."""

    edges: Integers
    sizes: Floats

    def each(self) -> Floats:
        """Return the size at each observation."""
        return self.sizes.repeat(np.diff(self.edges))


def _edges(sizes: Floats, min_size: int, alpha: float) -> Integers:
    """Search the ranks of the sizes for steps, which holds for noise of any shape."""
    n = sizes.size
    scores = scipy.special.ndtri(0.5 + ranks(sizes) / (4 * n))
    sums = Sums.of(scores)
    noise = Noise(HALF_NORMAL)
    if is_coarse(sizes[1:] == sizes[:-1]):  # then the scores are far from half-normal
        noise = Noise(
            HALF_NORMAL, 0.0, tail_discount((scores - scores.mean()) / HALF_NORMAL)
        )
    penalty = change_penalty(n, alpha, min_size)
    edges = settle(
        sums, candidates(sums, noise, penalty, min_size), noise, penalty, min_size
    )
    if edges.size == 2:
        return edges
    # Among the loud, all ranks are high, so rank each part afresh.
    inner = [
        start + _edges(sizes[start:end], min_size, alpha / (edges.size - 1))
        for start, end in itertools.pairwise(edges.tolist())
        if end - start >= 2 * min_size
    ]
    return np.unique(np.concatenate([edges, *inner]))


def _cell_sizes(innovations: Floats, least: float) -> tuple[Floats, int]:
    """Return the mean of some sizes in each cell of equal width, and that width."""
    n = innovations.size
    width = -(-n // MOST_CELLS)
    cells = innovations[: n // width * width].reshape(-1, width)
    sizes = np.maximum(np.abs(cells[:, :SEEN_A_CELL]), least)
    means = sizes.mean(axis=1).clip(SMALLEST_SIGMA)
    # Rounding must not rank values that are equal.
    return means.astype(np.float32).astype(np.float64), width


def _measured(
    squares: Floats, absorbed: Floats, tied: Booleans, edges: Integers
) -> Floats:
    """Return the standard deviation between each two edges."""
    starts = edges[:-1]
    lengths = np.diff(edges)
    dof = np.maximum(lengths - np.add.reduceat(absorbed, starts), lengths / 2)
    totals = np.add.reduceat(squares, starts)
    # A run of ties shows only that moves are rare: by the rule of three, it could
    # well have held that many of the usual size.
    mostly_tied = 2 * np.add.reduceat(tied, starts, dtype=np.intp) > lengths
    totals += mostly_tied * UNSEEN_MOVES * squares[~tied].mean()
    sizes = np.sqrt(totals / dof)
    return np.asarray(sizes.clip(max(QUIETEST * sizes.max(), SMALLEST_SIGMA)))


def uneven_spread(
    innovations: Floats, absorbed: Floats, tied: Booleans
) -> Spread | None:
    """Return the stretches in which the noise keeps one size, if there are several.

    `absorbed` holds the degrees of freedom that the fit has taken at each position, and
    `tied` marks the observations that equal the one before.
    """
    if innovations.size < 3 * SHORTEST:
        return None
    if lag_one(innovations[sample_blocks(innovations.size)]).mean() > MISFIT:
        return None
    # Ties differ only by what was fitted to them, which must not rank them.
    least = root_mean_square(innovations) / 2 if is_coarse(tied) else 0.0
    cells, width = _cell_sizes(innovations, least)
    edges = _edges(cells, max(-(-SHORTEST // width), 2), 2 * SHARE) * width
    if edges.size == 2:
        return None
    edges[-1] = innovations.size

    # Ranks say that it changed; the likelihood of the squares says better where.
    squares = innovations**2
    sizes = _measured(squares, absorbed, tied, edges)
    neighbours = np.maximum(np.append(sizes[1:], 0), np.append(0, sizes[:-1]))
    limits = Spread(edges, 3 * np.maximum(sizes, neighbours)).each()
    bounded = squares.clip((sizes.min() / 10) ** 2, limits**2)
    edges = refine(Sums.of(bounded, None, EXPONENTIAL), edges, SHORTEST, 1.0)
    while edges.size > 2:
        sizes = _measured(squares, absorbed, tied, edges)
        ratios = np.abs(np.diff(np.log(sizes)))
        if ratios.min() > math.log(INFLATION):
            return Spread(edges, sizes)
        edges = np.delete(edges, ratios.argmin() + 1)
    return None
