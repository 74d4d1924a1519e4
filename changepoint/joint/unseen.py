"""What a fit of shared steps may have missed: a slope, or a further step."""

import numpy as np
import scipy

from changepoint.distributions.maximum.lookup import maximum_distribution
from changepoint.joint.scan import FEWEST_SPARE
from changepoint.joint.story import Story
from changepoint.series import Floats

POWER = 0.8


def _long_run_sigmas(story: Story, correlated: bool) -> Floats:
    """Return the sigma of independent noise whose means would vary as much."""
    panel = story.panel
    rho = (
        panel.terms.rho(panel.terms.with_steps(story.splits).noise(panel.x))
        * correlated
    )
    return np.asarray(panel.units * story.sigmas * np.sqrt((1 + rho) / (1 - rho)))


def slope_intervals(
    story: Story, correlated: bool, level: float
) -> tuple[Floats, Floats]:
    """Return the ends of an interval for a slope that is fitted beside the steps."""
    panel = story.panel
    terms = panel.terms.with_steps(story.splits)
    times = terms.residuals(
        np.broadcast_to(panel.clock.times[panel.positions], panel.x.shape)
    )
    information = np.where(terms.dof >= FEWEST_SPARE, np.sum(times**2, axis=1), np.nan)
    slopes = panel.units * np.sum(times * terms.noise(panel.x), axis=1) / information
    t = scipy.special.stdtrit(np.maximum(terms.dof - 1, 1), (1 + level) / 2)
    reach = t * _long_run_sigmas(story, correlated) / np.sqrt(information)
    return slopes - reach, slopes + reach


def detectable_steps(story: Story, correlated: bool, alpha: float) -> Floats:
    """Return the step in one series alone that shows midway in the last segment."""
    seen = story.panel.terms.seen
    last = seen[:, max(story.splits, default=0) :]
    n = last.shape[1]
    if n - 2 < FEWEST_SPARE:
        return np.full(len(seen), np.inf)
    # The largest ratio has half of the segment's alpha, to share among the series.
    each = alpha * n / seen.shape[1] / 2 / len(seen)
    critical = float(maximum_distribution(n, True, False, False).isf(each))
    with np.errstate(divide="ignore", invalid="ignore"):
        errors = 2 * _long_run_sigmas(story, correlated) / np.sqrt(last.sum(axis=1))
    return np.where(
        last.any(axis=1), (critical + scipy.special.ndtri(POWER)) * errors, np.inf
    )
