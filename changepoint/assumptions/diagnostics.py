"""The diagnostics of one call: which checks to run, and on what sample."""

import math
from typing import Any

import numpy as np

from changepoint.assumptions import budget, checks, findings, rates, remedies
from changepoint.assumptions.labels import spacing
from changepoint.assumptions.other_readings import (
    step_elsewhere,
    step_in_the_covariates,
    step_or_slow_noise,
)
from changepoint.assumptions.requirements import GivenDate, StatedModel
from changepoint.assumptions.residual_notes import SampleFit, residual_notes
from changepoint.assumptions.residuals import (
    Residuals,
    about_a_step,
    pooled,
    ranks,
    scaled,
    with_constant_variance,
)
from changepoint.inputs.regressors import Regressors
from changepoint.models.noise import sample_blocks
from changepoint.note import Note
from changepoint.regression.design import Design
from changepoint.regression.step_fit import adjust, noise_of
from changepoint.seasonality.find_periods import plain_period
from changepoint.series import Floats, Integers

# The size of the sample that stands for a large block or a long series.
FEWEST_ROWS = 4
MOST_ROWS = 16
MOST_VALUES = 2**14
LONG_SIDE = 15  # values whose mean is near enough to normal, at a known date


def diagnose(
    values: Floats | None,
    name: str,
    *,
    sigma: float | None = None,
    noise: str = "iid",
    family: str = "normal",
    labels: Any = None,
    residuals: Floats | None = None,
    terms: int = 2,
    positions: Integers | None = None,
    with_regressors: tuple[Regressors, Design] | None = None,
    exposure: Floats | None = None,
    pvalue: float | None = None,
    date: GivenDate | None = None,
) -> tuple[Note, ...]:
    """Return a note, with its remedy, for each assumption that plainly fails.

    Parameters
    ----------
    values : ndarray or None
        One series, or one in each row, with nothing missing. Long series and large
        blocks are judged on a sample. With None, only the labels are checked.
    name : str
        A method of `shift_test`, "locate", "track", "current_mean" or "baseline".
    sigma, noise, family
        What the user stated.
    labels : array_like, optional
        The times of the observations.
    residuals : ndarray, optional
        The residuals of a fit of `terms` coefficients, the step among them.
        For a family other than the normal, divide each by its standard deviation.
        The default is the residuals of the best single step.
    positions : ndarray, optional
        Where each value stands among the labels, if some are missing.
    with_regressors : (Regressors, Design), optional
        The regressors fitted with the step. They give the residuals, and every
        remedy keeps them.
    exposure : ndarray, optional
        What each count is out of, alike for every row.
    pvalue : float, optional
        That of the test of one series, whose verdict may have a second reading.
    date : GivenDate, optional
        The date of the step, if it was given. Every remedy keeps it.
    """
    notes: tuple[Note, ...] = ()
    needs_even_times = name in ("current_mean", "track") or (
        noise == "ar1" and not date
    )
    if labels is not None and needs_even_times:
        notes += spacing(labels)
    if values is None or name == "current_mean" or values.shape[-1] < 3:
        return notes
    if name == "track":
        return notes + _tracking_notes(values, sigma)
    if exposure is not None and (family == "bernoulli" or np.ptp(exposure)):
        return notes + rates.diagnose(
            _sample(values), _sample(exposure)[0], name, family, date
        )

    if pvalue is not None:
        notes += _other_readings(values, pvalue, noise, with_regressors, date)
    regressors = None
    if with_regressors is not None:
        regressors, design = with_regressors
        residuals = noise_of(adjust(values.reshape(-1, design.n), design))
        terms += int(design.rank.max())
    shorter = min(date.split, values.shape[-1] - date.split) if date else 0
    model = StatedModel(
        name, sigma, noise, family, regressors, date, shorter >= LONG_SIDE
    )
    if residuals is None:
        fit = _fit_a_step(values, model)
    else:
        fit = _given_fit(values, residuals, terms)

    season_matters = family == "normal" and name not in ("baseline", "hsu")
    if season_matters and checks.may_be_seasonal(fit.moments):
        searched = values if residuals is None else residuals
        season_notes = _season_notes(searched, labels, positions, model)
        if season_notes:  # a season would set off the other checks too
            return notes + season_notes
    return notes + residual_notes(fit, model)


def _other_readings(
    values: Floats,
    pvalue: float,
    noise: str,
    with_regressors: tuple[Regressors, Design] | None,
    date: GivenDate | None,
) -> tuple[Note, ...]:
    if date is not None:
        if not pvalue <= budget.LEVEL:
            return ()
        if with_regressors is None:  # by ranks, so that one wild value is no step
            return step_elsewhere(ranks(values.ravel()), None, date.split)
        notes = step_in_the_covariates(values, *with_regressors, date.split)
        return notes + step_elsewhere(values, with_regressors[1], date.split)
    if pvalue <= budget.LEVEL:
        return (
            step_in_the_covariates(values, *with_regressors) if with_regressors else ()
        )
    if noise != "ar1":
        return ()
    return step_or_slow_noise(values, with_regressors[1] if with_regressors else None)


def _sample(values: Floats) -> Floats:
    """Return evenly spaced rows, and of a long row, evenly spaced stretches."""
    n = values.shape[-1]
    rows = values.reshape(-1, n)
    if len(rows) == 1 and n <= MOST_VALUES:
        return rows
    wanted = min(MOST_ROWS, max(MOST_VALUES // n, FEWEST_ROWS))
    stride = math.ceil(len(rows) / wanted)
    rows = rows[::stride]
    if n <= MOST_VALUES:
        return rows
    return rows[:, sample_blocks(n, MOST_VALUES).ravel()]


def _fit_a_step(values: Floats, model: StatedModel) -> SampleFit:
    """Fit one step to a sample of the values, as the method sees them."""
    x = _sample(values)
    one_long_series = x.shape[1] < values.shape[-1] == values.size
    if one_long_series and not np.ptp(x):  # the sample missed a few rare events
        x = values.reshape(1, -1)
    requires = model.requires
    rows = []
    for j in range(len(x)):
        observed = ranks(x[j]) if requires.ranked else x[j]
        row = about_a_step(observed, model.family)
        if requires.of_squares and row.n:
            row = with_constant_variance(row)
        rows.append(row)
    return SampleFit(x, rows, pooled(rows), step_only=True)


def _given_fit(values: Floats, residuals: Floats, terms: int) -> SampleFit:
    """Sample the values, and the residuals of a fit of `terms` coefficients."""
    rows = []
    for row in _sample(residuals):
        rescaled, unit = scaled(row, 0.0)
        rows.append(Residuals(rescaled, unit, row.size, terms))
    return SampleFit(_sample(values), rows, pooled(rows), step_only=False)


def _tracking_notes(values: Floats, sigma: float | None) -> tuple[Note, ...]:
    if not sigma:
        return ()
    finding = checks.wrong_sigma_among_jumps(_sample(values)[0], sigma)
    return findings.sigma_notes(finding, "the band is too narrow")


def _season_notes(
    values: Floats, labels: Any, positions: Integers | None, model: StatedModel
) -> tuple[Note, ...]:
    """Return the note about a period of the first series that the model leaves out."""
    first_row = np.atleast_2d(values)[0]
    first_positions = None if positions is None else np.atleast_2d(positions)[0]
    period = plain_period(first_row, labels, first_positions)
    if period is None or (model.regressors and period in model.regressors.periods):
        return ()
    remedy = remedies.for_a_season(model.method, period, model.regressors)
    text = (
        f"The values have a cycle of about {period:g} observations, which can hide a "
        f"shift or imitate one. {remedy}"
    )
    return (Note(text, "season"),)
