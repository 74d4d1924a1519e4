"""The least-squares fit of one step with regressors, for each row of a block."""

from typing import NamedTuple

import numpy as np

from changepoint.models import splits
from changepoint.models.noise import corrected_rho, lag_one
from changepoint.regression.design import Design
from changepoint.series import Floats, Integers

EXPLAINED = 1e-22  # a fit that leaves less of the sum of squares is perfect
ROUNDING = np.finfo(float).eps / 2


class Adjusted(NamedTuple):
    """Series with the regressors projected out, in the unit of their deviations."""

    design: Design
    data: splits.Centred
    residuals: Floats  # exactly zero if the regressors explain everything
    squares: Floats
    rounding: Floats  # a sum of squares that is no more than the floats' own error
    sums: Floats  # the product of the residuals with the step at each split


def _zero_perfect_fits(residuals: Floats, rounding: Floats) -> Floats:
    """Zero, in place, the rows that are only rounding. Return each sum of squares."""
    squares: Floats = np.einsum("ij,ij->i", residuals, residuals)
    perfect = squares <= rounding
    residuals[perfect] = 0
    squares[perfect] = 0
    return squares


def adjust(x: Floats, design: Design) -> Adjusted:
    """Project the regressors out of each row."""
    data = splits.centre(x, None)
    last_digit = ROUNDING * np.where(data.squares > 0, data.origin / data.unit, 0)
    rounding = EXPLAINED * data.squares + design.n * last_digit**2
    return _fitted(data, rounding, design)


def refit(fit: Adjusted, design: Design) -> Adjusted:
    """Project another design's regressors out of the same rows."""
    return _fitted(fit.data, fit.rounding, design)


def _fitted(data: splits.Centred, rounding: Floats, design: Design) -> Adjusted:
    residuals = design.residuals(data.deviations)
    squares = _zero_perfect_fits(residuals, rounding)
    return Adjusted(design, data, residuals, squares, rounding, design.sums(residuals))


def best_step(
    fit: Adjusted, alternative: str, allowed: Floats | None = None
) -> splits.Step:
    """Find the split that best supports the alternative, of those with some weight."""
    design = fit.design
    evidence = splits.oriented(fit.sums * design.inverse_spread, alternative)
    barred = design.hidden if allowed is None else design.hidden | (allowed == 0)
    if barred.any():
        evidence = np.where(barred, -np.inf, evidence)
    split = splits.first_largest(evidence)
    best = (np.arange(len(split)), split - 1)
    information = np.broadcast_to(design.information, evidence.shape)[best]
    shift = fit.data.unit * fit.sums[best] / information
    return splits.Step(np.where(fit.squares > 0, split, 0), evidence[best], shift)


def step_at(fit: Adjusted, split: int) -> splits.Step:
    """Fit the step at a split that is given."""
    sums = fit.sums[:, split - 1]
    score = sums * fit.design.inverse_spread[:, split - 1]
    shift = fit.data.unit * sums / fit.design.information[:, split - 1]
    return splits.Step(np.where(fit.squares > 0, split, 0), score, shift)


def subtract_step(fit: Adjusted, split: Integers, shift: Floats) -> Floats:
    """Return the deviations less a step, whose `shift` is in the data's units."""
    is_after = np.arange(fit.design.n) >= split[:, None]
    scaled_shift = shift / fit.data.unit
    return np.asarray(fit.data.deviations - scaled_shift[:, None] * is_after)


def step_residuals(fit: Adjusted, step: splits.Step) -> Floats:
    """Return the residuals of the regressors and the step; zeros for a perfect fit."""
    without_step = subtract_step(fit, step.split, step.shift)
    residuals = fit.design.residuals(without_step)
    _zero_perfect_fits(residuals, fit.rounding)
    return residuals


def residual_squares(fit: Adjusted, step: splits.Step) -> Floats:
    """Return each row's residual sum of squares, with the regressors and the step."""
    rss = fit.squares - step.score**2
    if np.any(rss < splits.NEARLY_PERFECT * fit.squares):
        return np.asarray(np.sum(step_residuals(fit, step) ** 2, axis=1))
    return rss


def noise_of(fit: Adjusted) -> Floats:
    """Return the residuals of the regressors and the best step, in the data's units."""
    step = best_step(fit, "two-sided")
    return step_residuals(fit, step) * fit.data.unit[:, None]


def _autocorrelation_bias(design: Design, rho: Floats) -> Floats:
    """Return n times the amount by which fitting lowers each row's autocorrelation.

    Projecting out a direction whose own autocorrelation is c lowers that of the
    residuals by (c - rho) / n, times the noise's spectrum there.
    """
    r = rho[:, None]

    def bias_from(c: Floats | float) -> Floats:
        return (c - r) * (1 - r**2) / (1 - 2 * r * c + r**2)

    lagged = design.lagged_products()
    basis_rho = np.linalg.eigvalsh(lagged + lagged.mT) / 2
    n_padding = basis_rho.shape[1] - design.rank  # rows of zeros, for which c is 0
    bias: Floats = bias_from(basis_rho).sum(axis=1) - n_padding * bias_from(0.0)[:, 0]
    # The best z squared grows by 2 log(multiplicity), as if by so many more means.
    bias += 2 * np.log(design.multiplicity) * (1 + rho)
    return bias


def autocorrelation(fit: Adjusted) -> tuple[Floats, Floats]:
    """Return each row's autocorrelation: as estimated, and raised for safety.

    Both are corrected for the bias that fitting the regressors brings.
    """
    design = fit.design
    residuals = step_residuals(fit, best_step(fit, "two-sided"))
    rho = lag_one(residuals)
    n = design.n - design.rank
    estimate = rho + _autocorrelation_bias(design, rho) / n
    # Regressors can leave few degrees of freedom, so the margin goes by the raised rho.
    guess = corrected_rho(estimate, n)
    raised = corrected_rho(estimate, n, guess)
    estimate = estimate.clip(0, raised)
    has_noise = residuals.any(axis=1)
    return np.where(has_noise, estimate, 0), np.where(has_noise, raised, 0)
