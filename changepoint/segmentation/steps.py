"""Choose the steps and the noise together."""

import math
from typing import NamedTuple

import numpy as np

from changepoint.arrays import Floats, Integers
from changepoint.noise import corrected_rho, difference_rho, sample_blocks
from changepoint.segmentation.evidence import Noise, tail_discount
from changepoint.segmentation.pruning import candidates, prune, settle, strengths
from changepoint.segmentation.search import means

SMALLEST_SIGMA = 1e-6  # beside the differences' scale; a perfect fit is given this
HOPELESS = 8  # prices behind the best fit, from which coarser ones seldom recover


class Data(NamedTuple):
    """A series in units of the scale of its differences."""

    raw: Floats
    clipped: Floats
    sums: Floats


class Residuals:
    """The sums of squares of any coarser fit than `edges`, at no cost in n."""

    def __init__(self, data: Data, edges: Integers) -> None:
        self._data, self._edges = data, edges
        self._levels = means(data.sums, edges)
        left = self._levels.repeat(np.diff(edges))
        left -= data.clipped
        steps = np.diff(left)
        steps[edges[1:-1] - 1] = 0
        self._within, self._rough = float(left @ left), float(steps @ steps)
        self._leaps = data.clipped[edges[1:-1]] - data.clipped[edges[1:-1] - 1]

    def moments(self, edges: Integers) -> tuple[float, float]:
        """Return the residuals' sum of squares and their lag-one correlation."""
        x, fine = self._data.clipped, self._edges
        owner = np.searchsorted(edges, fine[:-1], "right") - 1
        levels = means(self._data.sums, edges)[owner]
        squares = self._within + np.diff(fine) @ (self._levels - levels) ** 2
        rough = self._rough + np.sum((self._leaps - np.diff(levels)) ** 2)
        rough += np.sum((x[[0, -1]] - levels[[0, -1]]) ** 2)
        if squares <= x.size * SMALLEST_SIGMA**2:
            return x.size * SMALLEST_SIGMA**2, 0.0
        return float(squares), float(1 - rough / (2 * squares))


def deviance(n: int, squares: float, rho: float) -> float:
    """Return minus twice the log likelihood of AR(1) residuals, up to a constant."""
    innovation = max(1 - max(rho, 0) ** 2, 1e-15)
    return n * math.log(squares / n * innovation) - math.log(innovation)


def _likeliest(
    data: Data, edges: Integers, noise: Noise, price: float, shortest: int
) -> Integers:
    """Thin the changes step by step, and keep the fit that AR(1) noise likes best."""
    n, best, least = data.raw.size, edges, math.inf
    hurdle, residuals = price, Residuals(data, edges)
    while True:
        fit = deviance(n, *residuals.moments(edges))
        if fit + price * (edges.size - 2) < least:
            best, least = edges, fit + price * (edges.size - 2)
        if edges.size == 2 or fit + price * (edges.size - 2 - HOPELESS) > least:
            flat = edges[[0, -1]]
            return flat if deviance(n, *residuals.moments(flat)) < least else best
        weakest = float(strengths(data.sums, edges, noise).min())
        hurdle = max(1.5 * hurdle if edges.size > 20 else 0, 1.001 * weakest, 1e-300)
        edges = prune(data.sums, edges, noise, hurdle, shortest)


def _noise_of(
    data: Data, edges: Integers, correlated: bool, sigma: float | None
) -> Noise:
    n, levels = data.raw.size, means(data.sums, edges)
    at = sample_blocks(n)
    fitted = levels[np.searchsorted(edges, at, "right") - 1]
    left = data.clipped[at] - fitted
    dof = max(n - levels.size, 1)
    spread = math.sqrt(np.mean(left**2) * n / dof)
    if spread <= SMALLEST_SIGMA:
        return Noise(sigma or SMALLEST_SIGMA)
    discount = tail_discount((data.raw[at] - fitted).ravel() / spread)
    rho = 0.0
    if correlated:
        seen = np.sum(left[:, 1:] * left[:, :-1]) / np.sum(left**2)
        rho = float(corrected_rho(seen, n / (0.4 + 0.45 * levels.size)))
    return Noise(sigma or spread, rho, math.inf if sigma else dof, discount)


def fit_steps(
    data: Data, price: float, shortest: int, correlated: bool, sigma: float | None
) -> tuple[Integers, Noise]:
    """Return the edges of the segments that earn their price, and the noise left."""
    n = data.raw.size
    # Begin with noise that is, if anything, too small: pruning undoes the excess.
    rho = difference_rho(data.clipped[sample_blocks(n)]) if correlated else 0.0
    noise = Noise(min(sigma or math.inf, 0.9 / math.sqrt(1 - rho)), rho)
    proposed = candidates(data.sums, noise, price, shortest)
    start = settle(data.sums, proposed, noise, price, shortest)
    rough, noise = noise, _noise_of(data, start, correlated, sigma)
    # Long segments that leave no autocorrelation cannot have been made of it.
    if correlated and start.size > 2 and (noise.rho > 0.05 or n < 50 * start.size):
        start = _likeliest(data, start, rough, price, shortest)
        noise = _noise_of(data, start, correlated, sigma)
    edges = settle(data.sums, proposed, noise, price, shortest)
    while edges.size != start.size:
        start, noise = edges, _noise_of(data, edges, correlated, sigma)
        edges = settle(data.sums, start, noise, price, shortest)
    return edges, noise
