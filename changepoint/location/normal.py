"""One step in normal noise, fitted at every split."""

import numpy as np
import scipy

from changepoint import splits
from changepoint.arrays import Floats, Integers
from changepoint.distributions.maximum.grid import degrees_of_freedom
from changepoint.distributions.maximum.lookup import maximum_law
from changepoint.location.fit import Fit, mixture_interval
from changepoint.noise import step_rho
from changepoint.whitening import whitened_step


def fit_normal(x: Floats, mean: float | None, sigma: float | None, noise: str) -> Fit:
    """Fit the step, with flat priors on the levels and on log sigma."""
    n, data = x.size, splits.centre(x[None], mean)
    rho = step_rho(data) if noise == "ar1" else np.zeros(1)
    score, information, level, squares = (
        part[0] for part in whitened_step(data, rho[:, None])
    )
    unit = data.unit[0]
    shift, before = unit * score / np.sqrt(information), data.origin[0] + unit * level

    best = np.abs(score).argmax(keepdims=True)
    left = np.maximum(squares - score**2, 1e-15 * squares)
    if not rho.any():
        left[best] = splits.residual_squares(data, best + 1, score[best])
    dof = degrees_of_freedom(n, data.known_mean, sigma is not None)
    if sigma is None:
        # A perfect fit gets a finite likelihood that no other split comes near.
        log_left = np.log(np.maximum(left / squares, 1e-300))
        log_likelihood, log_evidence = -n / 2 * log_left, -dof / 2 * log_left
        scale = unit * np.sqrt(left / dof)
        largest = splits.studentised(np.abs(score[best]), left[best], dof)
    else:
        scale = np.full(n - 1, sigma * np.sqrt(1 - rho[0] ** 2))
        log_likelihood = log_evidence = -(left - left[best]) * (unit / scale) ** 2 / 2
        largest = np.abs(score[best]) * unit / scale[0]
    error = scale / np.sqrt(information)

    def shift_interval(
        kept: Integers, chances: Floats, tail: float
    ) -> tuple[float, float]:
        centre, spread = shift[kept], error[kept]
        reach = -spread * scipy.special.stdtrit(dof, tail / 2)
        return mixture_interval(
            lambda at: chances @ scipy.special.stdtr(dof, (at - centre) / spread),
            float(np.min(centre - reach)),
            float(np.max(centre + reach)),
            tail,
        )

    return Fit(
        log_likelihood,
        log_evidence - np.log(information) / 2,
        before,
        before + shift,
        shift_interval,
        maximum_law(n, True, data.known_mean, sigma is not None).sf(largest[0]),
    )
