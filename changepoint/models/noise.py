"""The size and the autocorrelation of the noise, estimated where the mean may move."""

import math

import numpy as np

from changepoint.models import splits
from changepoint.series import Booleans, Floats, Integers

NORMAL_MAD = 0.6744897501960817  # the median of |Z|, for a standard normal Z
BLOCK = 512  # neighbours in each row of a sample
FLOAT_ERROR = 1e-9  # relative to a large difference, so that 0.1 + 0.2 ties with 0.3
JUMP_SIZE = 4  # a difference beyond so many standard deviations is a jump, not noise
PERFECT_FIT = 1e-24  # residuals with less of the sum of squares are rounding error
HARMFUL_RHO = 0.1  # less autocorrelation than this hardly affects a test
SIGNIFICANT_Z = 2.8  # standard errors by which autocorrelation must exceed zero


def root_mean_square(values: Floats) -> float:
    """Return the root mean square, in any units that a float can hold."""
    largest = float(np.abs(values).max(initial=0))
    if largest == 0:
        return 0.0
    shares = values.ravel() / largest
    return largest * math.sqrt(shares @ shares / shares.size)


def difference_scale(differences: Floats, fresh: Booleans | None = None) -> float:
    """Estimate sigma from the differences of neighbours, ignoring the few jumps.

    Removing a season separates observations that were tied. `fresh` marks the
    differences that were not ties before that.
    """
    sizes = np.abs(differences).ravel()
    if not sizes.size:
        return 0.0
    # Coarse values and dry days often repeat, so judge by the ones that do move.
    ordered = np.sort(sizes)
    upper_decile = ordered[9 * sizes.size // 10]
    moves = ordered if fresh is None else np.sort(sizes[fresh.ravel()])
    moves = moves[moves.searchsorted(FLOAT_ERROR * upper_decile, "right") :]
    if not moves.size:
        return 0.0
    median = moves[moves.size // 2] / 2 + moves[(moves.size - 1) // 2] / 2
    jump = JUMP_SIZE * float(median) / NORMAL_MAD
    without_jumps = ordered[: ordered.searchsorted(jump, "right")]
    return root_mean_square(without_jumps) / math.sqrt(2)


def sample_blocks(n: int, most: int = 2**14) -> Integers:
    """Return rows of neighbouring positions: all of a short series, some of a long."""
    if n <= most:
        return np.arange(n)[None]
    starts = np.linspace(0, n - BLOCK, most // BLOCK).astype(np.intp)
    return starts[:, None] + np.arange(BLOCK)


def adjusted_scale(x: Floats, observed: Floats) -> float:
    """Estimate sigma in `x`, which is `observed` less some fitted terms."""
    blocks = sample_blocks(x.size)
    untied = np.diff(observed[blocks]) != 0
    return difference_scale(np.diff(x[blocks]), untied)


def series_scale(x: Floats, observed: Floats | None = None) -> tuple[float, float]:
    """Return a typical value and a positive scale for the noise."""
    sample = x[sample_blocks(x.size)]
    if observed is None:
        scale = difference_scale(np.diff(sample).ravel())
    else:
        scale = adjusted_scale(x, observed)
    if scale == 0:  # only jumps move the series
        scale = root_mean_square(np.diff(x))
    if scale == 0:  # it is constant
        scale = 1.0
    middle = (sample.size - 1) // 2
    median = float(np.partition(sample, middle, axis=None)[middle])
    return median, scale


def lag_one(residuals: Floats) -> Floats:
    """Return the lag-one autocorrelation along the last axis; 0 if all are zero."""
    squares = np.einsum("...i,...i->...", residuals, residuals)
    products = np.einsum("...i,...i->...", residuals[..., 1:], residuals[..., :-1])
    return np.asarray(products / np.where(squares > 0, squares, 1))


def corrected_rho(
    seen: Floats | float, n: Floats | float, guess: Floats | None = None
) -> Floats:
    """Raise the autocorrelation `seen` in a step's residuals, which fitting lowers.

    The correction also covers the error of the estimate. It was set by simulation, so
    that a test at 5% stays near its level. It grows with rho, for which `seen` stands
    unless there is a better `guess`.
    """
    rho = seen if guess is None else guess
    correction = 5 * (1 + 2 * rho) / n
    highest = np.maximum(1 - 3 / n, 0.5)
    return np.asarray(np.clip(seen + correction, 0, highest))


def clear_rho(residuals: Floats) -> float | None:
    """Return the rows' mean autocorrelation, if it is both significant and harmful."""
    rho = float(np.mean(lag_one(residuals)))
    critical_value = SIGNIFICANT_Z / math.sqrt(residuals.size)
    return rho if rho > max(HARMFUL_RHO, critical_value) else None


def difference_rho(blocks: Floats) -> float:
    """Return a lower bound for rho, from 0 to 0.9, that jumps hardly affect."""
    if blocks.size < 200:  # too few for a useful bound
        return 0.0
    # Differences at lag two have 1 + rho times the variance of those at lag one.
    lag_one_scale = difference_scale(np.diff(blocks).ravel())
    lag_two_scale = difference_scale((blocks[:, 2:] - blocks[:, :-2]).ravel())
    rho = (lag_two_scale / lag_one_scale) ** 2 - 1 if lag_one_scale else 0.0
    lower_bound = rho - 0.15 - 6 / math.sqrt(blocks.size)
    return min(max(lower_bound, 0), 0.9)


def step_residuals(data: splits.Centred) -> Floats:
    """Return each row's residuals about its best step; zeros if the fit is perfect."""
    n = data.deviations.shape[1]
    step = splits.best_step(data, "two-sided")
    is_after = np.arange(n) >= step.split[:, None]
    share_after = 0 if data.known_mean else 1 - step.split[:, None] / n
    shift = step.shift / data.unit
    residuals = data.deviations - shift[:, None] * (is_after - share_after)
    rss = np.einsum("ij,ij->i", residuals, residuals)
    residuals[rss < PERFECT_FIT * data.squares] = 0
    return np.asarray(residuals)


def step_rho(data: splits.Centred) -> Floats:
    """Estimate each row's autocorrelation, allowing for one step."""
    residuals = step_residuals(data)
    n = residuals.shape[1]
    r = lag_one(residuals)
    rho = corrected_rho(r, n)
    has_noise = residuals.any(axis=1)
    return np.where(has_noise, rho, 0)
