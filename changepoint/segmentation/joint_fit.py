"""Fit the covariates together with the level's jumps.

Fitted in turns, a covariate that moves in steps and a jump near one of them share the
effect out, and neither gives way. Fitted together, the jump proves needless.
"""

import numpy as np

from changepoint.distributions.scan import change_penalty
from changepoint.inputs.covariates import MOST_CELLS
from changepoint.models.noise import lag_one
from changepoint.regression.design import HIDDEN, Design, independent_rows
from changepoint.seasonality.winsorize import EXACT
from changepoint.segmentation.level import Level
from changepoint.segmentation.pipeline import USUAL_SIZE, Data
from changepoint.series import Floats


def missed_effect(
    data: Data, level: Level, covariates: Floats, alpha: float
) -> Floats | None:
    """Return the effect of the covariates that is still in the data, if it matters."""
    n = data.values.size
    n_terms = len(covariates) + len(level.means)
    if level.wanders or n_terms + 1 >= n or len(level.means) * n > MOST_CELLS:
        return None
    noise = data.values - level.fitted
    noise[level.outliers] = 0
    values = level.fitted + noise
    centred = covariates - covariates.mean(axis=1, keepdims=True)
    sizes = np.abs(centred).max(axis=1, keepdims=True)
    centred /= np.where(sizes > 0, sizes, 1)
    design = Design(centred[None], lag_one(noise[None]).clip(0))
    penalty = change_penalty(n, alpha, USUAL_SIZE)
    needed = _needed_part(values, _parts(level), design, penalty)
    missed: Floats = design.fitted_terms((values - needed)[None])[0]
    # A change worth under one degree of freedom would not move the level.
    return missed if missed @ missed > max(noise.var(), EXACT**2) else None


def _parts(level: Level) -> Floats:
    """Return a row for each jump of the level, and one for any trend."""
    steps = np.arange(level.fitted.size) >= level.jumps[:, :1]
    if not level.drifts:
        return steps.astype(np.float64)
    trend = level.fitted - level.means.repeat(np.diff(level.edges))
    return np.vstack([steps, trend / np.ptp(trend)])


def _needed_part(
    values: Floats, parts: Floats, design: Design, penalty: float
) -> Floats:
    """Fit the parts beside the design, dropping the weakest until each pays its way."""
    free = design.residuals(np.vstack([values, parts]))
    products = free @ free.T
    kept = 1 + independent_rows(free[1:])  # the covariates can make the others
    while kept.size:
        inverse = np.linalg.inv(products[np.ix_(kept, kept)])
        sizes = inverse @ products[kept, 0]
        left = max(products[0, 0] - sizes @ products[kept, 0], HIDDEN * products[0, 0])
        variance = left / (design.n - 1 - design.rank.item() - kept.size)
        gains = sizes**2 / inverse.diagonal()
        if gains.min() > penalty * variance:
            return np.asarray(sizes @ parts[kept - 1])
        kept = np.delete(kept, gains.argmin())
    return np.zeros(design.n)
