"""Hinkley's law of the estimated place of a change, far from both ends."""

import numpy as np
import scipy

from changepoint.arrays import Floats
from changepoint.distributions.maximum.chain import panels


def hinkley_law(shift: float, farthest: int) -> Floats:
    """Return P(estimate - truth = j) for j = 0 to `farthest`; the law is symmetric.

    The two normal levels are known, and `shift` sigmas apart.
    """
    step = scipy.stats.norm(-shift / 2)
    y, weights = panels(0, 8 + 25 / shift, 0.5)
    onward = step.pdf(y[:, None] - y) * weights
    # The walk's maximum passes y at the first step, or passes what is then left.
    passes = np.linalg.solve(np.eye(y.size) - onward, step.sf(y))
    never_rises = 1 - step.sf(0) - step.pdf(-y) * weights @ passes
    law, peak = [never_rises**2], never_rises * step.pdf(y)
    for _ in range(farthest):
        law.append(peak * weights @ (1 - passes))
        peak = onward @ peak
    return np.array(law)
