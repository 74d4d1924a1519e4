"""Student's test of a step at a known date, alone or beside regressors."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from changepoint.detection.known_date import intervals
from changepoint.detection.method import BlockResult, Setting
from changepoint.models import splits
from changepoint.regression.ar1_average import fits_over_rho
from changepoint.regression.design import independent_rows
from changepoint.regression.step_fit import Adjusted, step_at, step_residuals
from changepoint.series import Booleans, Floats


class _LeastSquares(NamedTuple):
    data: splits.Centred
    shift: Floats  # in the data's units
    information: Floats
    residuals: Floats  # in the unit of the deviations
    dof: Floats
    constant: Booleans
    others: Floats  # the other columns of the first row's model


def student(x: Floats, setting: Setting) -> BlockResult:
    """Compare the mean after the date with the one before it, or with a known one."""
    n = x.shape[1]
    split = np.full(len(x), setting.split)
    data = splits.centre(x, setting.mean)
    before, after = np.split(data.deviations, split[:1], axis=1)
    if not setting.known_mean:
        before = _about_its_mean(before)
    fit = _LeastSquares(
        data,
        shift=splits.shift_at(data, split),
        information=splits.information(n, setting.known_mean, split),
        residuals=np.hstack([before, _about_its_mean(after)]),
        dof=np.full(len(x), n - 2.0 + setting.known_mean),
        constant=data.squares == 0,
        others=np.ones((0 if setting.known_mean else 1, n)),
    )
    return _test(fit, setting)


def _about_its_mean(part: Floats) -> Floats:
    part = part - part[:, :1]  # which leaves a constant exactly zero
    return np.asarray(part - part.mean(axis=1, keepdims=True))


def student_with_regressors(adjusted: Adjusted, setting: Setting) -> BlockResult:
    """Test the step's coefficient. It is NaN where the regressors make that step."""
    design = adjusted.design
    step = step_at(adjusted, setting.split)
    others = np.ones((1, design.n))
    if setting.noise == "ar1":
        basis = design.basis[0]
        others = np.vstack([others, basis[independent_rows(basis)]])
    fit = _LeastSquares(
        adjusted.data,
        shift=step.shift,
        information=design.information[:, setting.split - 1],
        residuals=step_residuals(adjusted, step),
        dof=np.broadcast_to(design.dof(), step.shift.shape),
        constant=adjusted.squares == 0,
        others=others,
    )
    hidden = design.hidden[:, setting.split - 1]
    result = _test(fit, setting, bool(hidden.all()))
    assert result.interval is not None
    blank = np.where(hidden, np.nan, 0.0)
    return result._replace(
        statistic=result.statistic + blank,
        pvalue=result.pvalue + blank,
        split=np.where(hidden, setting.split, result.split),
        shift=result.shift + blank,
        interval=result.interval + blank,
    )


def _test(fit: _LeastSquares, setting: Setting, hidden: bool = False) -> BlockResult:
    unit = fit.data.unit
    if setting.sigma is None:
        dof = fit.dof
        sigma = unit * np.sqrt(np.sum(fit.residuals**2, axis=1) / dof)
    else:
        dof = np.full(unit.size, math.inf)
        sigma = np.full(unit.size, setting.sigma)
    shift = fit.shift.copy()
    error = sigma / np.sqrt(fit.information)
    with np.errstate(divide="ignore", invalid="ignore"):
        t = np.where(shift == 0, 0.0, shift / error)
    rise, fall = scipy.special.stdtr(dof, [-t, t])
    margin = -scipy.special.stdtrit(dof, intervals.tail_level(setting)) * error
    answers = np.array([t, rise, fall, shift, shift - margin, shift + margin])
    noisy = np.asarray(fit.residuals.any(axis=1))
    if setting.noise == "ar1" and noisy.any() and not hidden:
        answers[:, noisy] = _over_rho(fit, noisy, dof[0], setting)
    t, rise, fall, shift, low, high = answers
    return BlockResult(
        splits.oriented(t, setting.alternative),
        intervals.pvalue_of(rise, fall, setting),
        np.where(fit.constant & (sigma == 0), 0, setting.split),
        shift,
        "exact" if setting.noise == "iid" else "approximate",
        interval=intervals.interval_of(low, high, setting),
    )


def _over_rho(
    fit: _LeastSquares, rows: Booleans, dof: float, setting: Setting
) -> Floats:
    """Average Student's distribution of the shift over rho. The rows share their gaps.

    Return t, the p-values of a rise and of a fall, the shift, and its two limits.
    """
    assert setting.lags is not None
    residuals = fit.residuals[rows]
    size = np.abs(residuals).max(axis=1, keepdims=True)
    unit = size * fit.data.unit[rows, None]
    is_after = np.arange(residuals.shape[1]) >= setting.split
    sigma = None if setting.sigma is None else setting.sigma / unit[:, 0]
    weight, correction, error = fits_over_rho(
        residuals / size, np.vstack([fit.others, is_after]), setting.lags, sigma
    )
    shifts = fit.shift[rows, None] / unit + correction
    level = intervals.tail_level(setting)
    margin = -scipy.special.stdtrit(dof, level) * error

    def below(centres: Floats, value: Floats) -> Floats:
        each = scipy.special.stdtr(dof, (value[:, None] - centres) / error)
        return np.asarray(np.sum(weight * each, axis=1))

    def lower_limit(centres: Floats) -> Floats:
        low = (centres - 2 * margin).min(axis=1)
        high = centres.max(axis=1)
        return intervals.quantile(lambda value: below(centres, value), level, low, high)

    shift = np.sum(weight * shifts, axis=1)
    variance = np.sum(weight * (error**2 + (shifts - shift[:, None]) ** 2), axis=1)
    zero = np.zeros(shift.size)
    sizes = np.array([shift, lower_limit(shifts), -lower_limit(-shifts)]) * unit.T
    t = shift / np.sqrt(variance)
    return np.vstack([t, below(shifts, zero), below(-shifts, zero), sizes])
