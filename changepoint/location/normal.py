"""One step in normal noise, fitted at every split."""

import numpy as np
import scipy

from changepoint import splits
from changepoint.arrays import Floats, Integers
from changepoint.distributions.maximum.grid import degrees_of_freedom
from changepoint.distributions.maximum.lookup import maximum_law
from changepoint.location.fit import Fit, mixture_interval


def fit_normal(x: Floats, mean: float | None, sigma: float | None) -> Fit:
    """Fit the step, with flat priors on the levels and on log sigma."""
    n = x.size
    data = splits.centre(x[None], mean)
    score, unit = splits.scores(data)[0], data.unit[0]
    information = splits.information(n, data.known_mean)
    shift = unit * score / np.sqrt(information)
    share_after = 0 if data.known_mean else np.arange(n - 1, 0, -1) / n
    before = data.origin[0] - share_after * shift

    best = np.abs(score).argmax(keepdims=True)
    left = data.squares - score**2
    left[best] = splits.residual_squares(data, best + 1, score[best])
    dof = degrees_of_freedom(n, data.known_mean, sigma is not None)
    if sigma is None:
        # A perfect fit gets a finite likelihood that no other split comes near.
        log_left = np.log(np.maximum(left / data.squares, 1e-300))
        log_likelihood, log_evidence = -n / 2 * log_left, -dof / 2 * log_left
        noise = unit * np.sqrt(left / dof)
        largest = splits.studentised(np.abs(score[best]), left[best], dof)
    else:
        log_likelihood = log_evidence = -(left - left[best]) * (unit / sigma) ** 2 / 2
        noise = np.full(n - 1, sigma)
        largest = np.abs(score[best]) * unit / sigma
    error = noise / np.sqrt(information)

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
