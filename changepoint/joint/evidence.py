"""The joint test: the sum over the series, and the largest, judged by permutation."""

from typing import NamedTuple

import numpy as np
import scipy

from changepoint.joint.factors import standardised
from changepoint.joint.resampling import Resampler
from changepoint.joint.scan import Terms, likelihood_ratios
from changepoint.series import Booleans, Floats

DRAWS = 999
FEWEST_DRAWS = 199
FIRST_DRAWS = 39  # enough to see that a p-value is large
LARGE_P = 0.25  # more draws would not bring it near any level in use
MOST_CELLS = 2**25  # in all the draws, unless that leaves too few
BLOCK_CELLS = 2**19  # drawn at a time
TIE = 1e-4  # of a statistic in single precision


class Evidence(NamedTuple):
    """The largest sum, and the largest single ratio: observed, then in each draw."""

    peaks: Floats  # a row a table

    @property
    def floor(self) -> float:
        """The least p-value that so many draws can give."""
        return 1 / len(self.peaks)

    @property
    def pvalue(self) -> float:
        """The share of tables in which either statistic stands as far out.

        The scale treats the observed table like any other, so its rank is uniform.
        """
        middle, high = np.quantile(self.peaks, [0.5, 0.9], axis=0)
        scale = np.maximum(high - middle, TIE * (1 + high))
        drawn = np.max((self.peaks - middle) / scale, axis=1)
        observed = np.max((self.peaks[0] * (1 - TIE) - middle) / scale)
        return float(np.mean(drawn >= observed))

    @property
    def tail_pvalue(self) -> float:
        """A p-value with no floor, from Gumbel laws fitted to the draws."""
        drawn = self.peaks[1:]
        scale = np.maximum(drawn.std(axis=0) * np.sqrt(6) / np.pi, TIE)
        mode = drawn.mean(axis=0) - np.euler_gamma * scale
        furthest = np.max((self.peaks[0] - mode) / scale)
        return float(min(2 * scipy.stats.gumbel_r.sf(max(furthest, -1)), 1))


def weigh(
    x: Floats,
    terms: Terms,
    allowed: Booleans,
    correlated: bool,
    *,
    sign: int = 0,
    seed: int = 0,
    draws: int = DRAWS,
    kept: float = 1.0,
) -> Evidence:
    """Compare the evidence for a step at the `allowed` splits with that in draws.

    `kept` is the share of the noise's variance that an earlier fit has left in `x`.
    """

    def ratios_of(residuals: Floats) -> Floats:
        return likelihood_ratios(residuals, terms, correlated, sign)

    def peaks_of(ratios: Floats) -> Floats:
        both = np.stack([ratios.sum(axis=-2), ratios.max(axis=-2)], axis=-2)
        return np.asarray(np.max(both * allowed, axis=-1), np.float64)

    noise = standardised(terms.noise(x), terms.seen)
    ratios = kept * ratios_of(noise)
    peaks = peaks_of(ratios)[None]
    if correlated:  # a step that was left in would pass for autocorrelation
        split = 1 + int(np.argmax(ratios.sum(axis=0) * allowed))
        about_step = terms.with_steps([split]).noise(x)
        noise = np.where(about_step.any(axis=1, keepdims=True), about_step, noise)
    resampler = Resampler(noise, terms, correlated, seed)
    block = max(1, BLOCK_CELLS // x.size)
    most = min(draws, max(FEWEST_DRAWS, MOST_CELLS // x.size))
    for total in (FIRST_DRAWS, FEWEST_DRAWS, most):
        while len(peaks) <= total:
            tables = resampler.draw(min(block, total + 1 - len(peaks)))
            peaks = np.vstack([peaks, peaks_of(ratios_of(terms.residuals(tables)))])
        if Evidence(peaks).pvalue > LARGE_P:
            break
    return Evidence(peaks)
