"""Diagnostics of counts whose exposures differ, or that have several trials.

A count with variance v has the weight v / (1 + v): nearly all of a value if it is
large, and little if it is mostly 0, when one event would pass for an outlier.
"""

import math

import numpy as np

from changepoint.assumptions import checks, findings, remedies
from changepoint.assumptions.budget import INFLATION, certain
from changepoint.assumptions.requirements import GivenDate
from changepoint.models.families import BERNOULLI, FAMILIES, Family, varying
from changepoint.note import Note
from changepoint.reporting import prose
from changepoint.series import Floats


def diagnose(
    x: Floats,
    exposure: Floats,
    name: str,
    family_name: str,
    date: GivenDate | None = None,
) -> tuple[Note, ...]:
    """Return the note about counts that are overdispersed or autocorrelated."""
    family = FAMILIES[family_name]
    x = x[varying(x, None, exposure)]
    rate, leverage = _fit_a_step(x, exposure, family)
    variance = family.variance(rate) * exposure
    sd = np.sqrt(np.where(variance > 0, variance, math.inf))
    z = (x - rate * exposure) / sd
    weight = variance / (1 + variance)
    correlated = _correlation(z, weight)

    variance_slope = np.ones_like(rate)  # its derivative with respect to the mean
    if family is BERNOULLI:
        variance_slope = 1 - 2 * rate
        weight = weight * (exposure > 1)  # a lone trial cannot be overdispersed
    # The part of a square that only follows the count is no evidence of dispersion.
    excess = z * z - variance_slope * z / sd - (1 - leverage)
    overdispersed = _dispersion(excess, weight, leverage, variance, family_name)

    found = [finding for finding in (correlated, overdispersed) if finding]
    if not found:
        return ()
    remedy = remedies.for_rates(name, bool(correlated), date)
    return (findings.sentence(found, f"this {prose.OVERSTATES}", remedy),)


def _fit_a_step(x: Floats, exposure: Floats, family: Family) -> tuple[Floats, Floats]:
    """Return the fitted rate and the leverage of each observation."""
    roots = family.split_roots(x, None, exposure)
    last_before = np.abs(roots).argmax(axis=1)
    is_after = np.arange(x.shape[1]) > last_before[:, None]

    def segment_totals(values: Floats) -> Floats:
        after: Floats = np.sum(values * is_after, axis=1, keepdims=True)
        before: Floats = np.sum(values * ~is_after, axis=1, keepdims=True)
        return np.asarray(np.where(is_after, after, before))

    total_exposure = segment_totals(exposure)
    return segment_totals(x) / total_exposure, exposure / total_exposure


def _dispersion(
    excess: Floats, weight: Floats, leverage: Floats, variance: Floats, family: str
) -> Note | None:
    """Weigh terms whose first three cumulants are 0, 2 and 8 + 4 / v if clean."""
    free_weight = weight * (1 - leverage)
    dof = float(free_weight.sum())
    if not dof > 1:
        return None
    ratio = 1 + np.vdot(weight, excess) / dof
    second_cumulant = 2 * np.vdot(weight, free_weight)
    third_cumulant = np.vdot(free_weight * weight, 8 * weight + 4 / (1 + variance))
    if not ratio > INFLATION:
        return None
    skewness = third_cumulant / second_cumulant**1.5
    if not certain(ratio - 1, second_cumulant / dof**2, skewness, 1):
        return None
    return findings.overdispersed(ratio, family)


def _correlation(z: Floats, weight: Floats) -> Note | None:
    pair_weight = np.sqrt(weight[:, 1:] * weight[:, :-1])
    products = pair_weight * z[:, 1:] * z[:, :-1]
    squares = np.vdot(pair_weight, z[:, 1:] ** 2 + z[:, :-1] ** 2) / 2
    if z.shape[1] < checks.FEWEST or not squares > 0:
        return None
    total = products.sum()
    rho = total / squares
    # Rare events make the products' own variance too small, and overdispersion makes
    # the family's too small, so take the larger.
    variance = float(max(np.sum(products**2), np.sum(pair_weight**2)))
    harmful = 1 + rho > INFLATION * (1 - rho)
    if harmful and certain(total, variance, 0, 1):
        return findings.autocorrelated(rho)
    return None
