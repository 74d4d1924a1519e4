"""Let a test for independent noise allow for AR(1) noise, by prewhitening."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from changepoint.detection.method import BlockResult, Setting
from changepoint.models import splits
from changepoint.models.ar1 import whiten, whitened_step
from changepoint.models.noise import lag_one, step_residuals, step_rho
from changepoint.regression.design import Design
from changepoint.regression.step_fit import (
    Adjusted,
    adjust,
    autocorrelation,
    best_step,
    refit,
)
from changepoint.series import Floats


def prewhitened(
    test: Callable[[Floats, Setting], BlockResult], x: Floats, setting: Setting
) -> BlockResult:
    """Test ``x[t] - rho * x[t - 1]``, with rho estimated for each row."""
    data = splits.centre(x, setting.mean)
    rho = step_rho(data)[:, None]
    white = whiten(data.deviations, rho)[:, 1:]
    if setting.sigma is not None:
        # A rho that was raised for safety would shrink the innovations too far.
        sample_rho = lag_one(step_residuals(data)).clip(0)[:, None]
        white *= data.unit[:, None] / setting.sigma / np.sqrt(1 - sample_rho * rho)
    standard = replace(
        setting,
        noise="iid",
        mean=0.0 if setting.known_mean else None,
        sigma=1.0 if setting.known_sigma else None,
    )
    result = test(white, standard)
    # Whitening turns a step into a spike and a smaller step. Both say where it is.
    rises = whitened_step(data, rho).score
    split = splits.first_largest(splits.oriented(rises, setting.alternative))
    split[data.squares == 0] = 0
    shift = splits.shift_at(data, split)
    return BlockResult(result.statistic, result.pvalue, split, shift, "approximate")


def prewhitened_with_regressors(
    test: Callable[[Adjusted, Setting], BlockResult], fit: Adjusted, setting: Setting
) -> tuple[BlockResult, Adjusted]:
    """Prewhiten the regressors too. Also return the fit that locates the step."""
    sample_rho, rho = autocorrelation(fit)
    data = fit.data
    columns = fit.design.columns
    white = whiten(data.deviations, rho[:, None])[:, 1:]
    if setting.sigma is not None:
        scale = data.unit / setting.sigma / np.sqrt(1 - sample_rho * rho)
        white *= scale[:, None]
    standard = replace(setting, sigma=1.0 if setting.known_sigma else None)
    result = test(adjust(white, Design(columns, filtered_by=rho)), standard)
    generalised = refit(fit, Design(columns, rho))
    step = best_step(generalised, setting.alternative)
    return result._replace(split=step.split, shift=step.shift), generalised
