"""Notes for a verdict that is right, but open to a second reading."""

import numpy as np
import scipy

from changepoint.assumptions.budget import LEVEL, SHARE, TWO_SIDED
from changepoint.inputs.regressors import Regressors
from changepoint.models.noise import corrected_rho, lag_one
from changepoint.models.splits import likelihood_drop
from changepoint.note import Note
from changepoint.regression.design import Design
from changepoint.regression.step_fit import (
    adjust,
    best_step,
    refit,
    step_at,
    step_residuals,
    subtract_step,
)
from changepoint.reporting import prose
from changepoint.series import Floats


def step_in_the_covariates(
    x: Floats, regressors: Regressors, design: Design, split: int = 0
) -> tuple[Note, ...]:
    """Say so if one series has a step only because the covariates' effect has one.

    The step is at `split`, if that is given.
    """
    if not regressors.given:
        return ()
    fit = adjust(x.reshape(1, -1), design)
    step = step_at(fit, split) if split else best_step(fit, "two-sided")
    if not step.split.item():
        return ()
    at = (0, step.split.item() - 1)
    others = Design(design.columns[:, : -len(regressors.covariates)])
    if others.hidden[at]:
        return ()
    alone = refit(fit, others)
    own_shift = fit.data.unit.item() * alone.sums[at] / others.information[at]
    if abs(own_shift) >= abs(step.shift.item()) / 2:
        return ()
    # Covariates that only scatter have unequal means on the two sides by chance.
    terms = design.fitted_terms(subtract_step(fit, step.split, step.shift))
    effect = adjust(terms, others)
    explained = effect.sums[at] ** 2 / others.information[at]
    variance = (effect.squares.item() - explained) / others.dof().item()
    if explained <= TWO_SIDED**2 * variance:
        return ()
    text = (
        "It is the relation to the covariates that changed. The step shows in the "
        "covariates, and hardly in the series itself."
    )
    return (Note(text, "covariate-shift"),)


def step_elsewhere(x: Floats, design: Design | None, split: int) -> tuple[Note, ...]:
    """Say so if one series' step is plainly not at the date that was given.

    That is when the date is outside Siegmund's confidence set for the change point.
    """
    if design is None:
        design = Design(np.empty((1, 0, x.size)))
    fit = adjust(x.reshape(1, -1), design)
    best = best_step(fit, "two-sided")
    given = step_at(fit, split)
    if best.split.item() in (0, split):
        return ()
    residuals = step_residuals(fit, best)
    rho = corrected_rho(lag_one(residuals), x.size).item()
    variance = np.sum(residuals**2) / design.dof().item() * (1 + rho) / (1 - rho)
    gain = best.score.item() ** 2 - given.score.item() ** 2
    if gain <= 2 * likelihood_drop(1 - SHARE) * variance:
        return ()
    distance = best.split.item() - split
    text = (
        f"A step {prose.counted(abs(distance), 'observation')} "
        f"{'later' if distance > 0 else 'earlier'} fits much better. The two sides of "
        "the date differ, but the change may not have come then. See locate(x)."
    )
    return (Note(text, "shift-elsewhere"),)


def step_or_slow_noise(x: Floats, design: Design | None) -> tuple[Note, ...]:
    """Say so if a step was lost only to the doubt about the autocorrelation.

    It is for one series in which a test that allows for AR(1) noise found no step.
    """
    if design is None:
        design = Design(np.empty((1, 0, x.size)))
    fit = adjust(x.reshape(1, -1), design)
    step = best_step(fit, "two-sided")
    residuals = step_residuals(fit, step)
    if not residuals.any():
        return ()
    rho = lag_one(residuals).clip(0).item()
    dof = design.dof().item()
    long_run_variance = np.sum(residuals**2) / dof * (1 + rho) / (1 - rho)
    t = step.score.item() / np.sqrt(long_run_variance)
    bonferroni = 2 * (x.size - 1) * scipy.special.stdtr(dof, -t)
    if bonferroni > LEVEL:
        return ()
    text = (
        f"A step fits well, but {x.size:,} values are too few to tell it from slow "
        "noise. If you know that the noise is independent, use noise='iid'."
    )
    return (Note(text, "step-or-swing"),)
