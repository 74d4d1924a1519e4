"""Kander and Zacks's test: Chernoff and Zacks's, for counts and waiting times."""

import numpy as np

from changepoint import splits
from changepoint.arrays import Floats
from changepoint.detection.method import Setting, Verdict
from changepoint.distributions.ramp import count_tails, exponential_law, skewed_tails
from changepoint.families import checked_family


def _exponential_tails(x: Floats, mean: float | None) -> Floats:
    """Return both tails of T for values in units of their level."""
    n = x.shape[1]
    law, weights = exponential_law(n, mean is not None), np.arange(n)
    total = x @ weights
    if mean is None:  # reversing time mirrors the law
        return np.array([law.sf(x @ weights[::-1]), law.sf(total)])
    upper = law.sf(total)
    lower, low = 1 - upper, upper > 0.999
    lower[low] = law.lower_tail(total[low])
    return np.array([lower, upper])


def _count_tails(
    x: Floats, z: Floats, sd: Floats, setting: Setting
) -> tuple[Floats, str]:
    n, mean, tails, how = x.shape[1], setting.mean, np.empty((2, len(x))), "exact"
    totals = x.sum(axis=1) if mean is None else np.zeros(len(x))
    for total in np.unique(totals):
        rows = totals == total
        table = count_tails(setting.family, n, mean, int(total))
        if table is not None:
            t = (x[rows] @ np.arange(n)).clip(0, table.shape[1] - 1)
            tails[:, rows] = table[:, t.astype(np.intp)]
            continue
        skewness, half, how = 0.0, 0.5 / sd[rows], "approximate"
        if mean is not None:
            third = (
                mean
                if setting.family == "poisson"
                else mean * (1 - mean) * (1 - 2 * mean)
            )
            skewness = third * (n * (n - 1) / 2) ** 2 / sd[0] ** 3
        tails[0, rows] = skewed_tails(z[rows] + half, skewness)[0]
        tails[1, rows] = skewed_tails(z[rows] - half, skewness)[1]
    return tails, how


def kander_zacks(x: Floats, setting: Setting) -> Verdict:
    """Test each row. With no mean given, the law is conditional on the row's total."""
    family = checked_family(setting.family, setting.mean, setting.sigma)
    family.check_values(x)
    n, mean = x.shape[1], setting.mean
    data = splits.centre(x, mean)
    varies = data.squares > 0
    level = np.where(varies, data.origin, 0.5 if mean is None else mean)
    scaled = x
    if family.name == "exponential":
        scaled, level = x / level[:, None], np.ones(len(x))
    weights = splits.ramp(n, setting.known_mean)
    # Fixing the total changes the variance by a factor n / (n - 1), 1 or n / (n + 1).
    fixed = {"bernoulli": n - 1, "poisson": n, "exponential": n + 1}[family.name]
    variance = family.variance(level) * (n / fixed if mean is None else 1)
    sd = np.sqrt(variance * (weights @ weights))
    z = np.where(varies, (scaled - level[:, None]) @ weights / sd, 0)
    if family.name == "exponential":
        (lower, upper), how = _exponential_tails(scaled, mean), "exact"
    else:
        (lower, upper), how = _count_tails(x, z, sd, setting)
    pvalue = {
        "greater": upper,
        "less": lower,
        "two-sided": 2 * np.minimum(lower, upper),
    }

    fit = family.split_log_likelihood(x, mean)
    towards = splits.oriented(splits.tail_sums(data.deviations), setting.alternative)
    fit -= fit.max(axis=1, keepdims=True)
    split = np.where(
        varies, splits.first_largest(np.where(towards >= 0, fit - 1, -1e301)), 0
    )
    return Verdict(
        splits.oriented(z, setting.alternative),
        pvalue[setting.alternative],
        split,
        splits.shift_at(data, split),
        how,
    )
