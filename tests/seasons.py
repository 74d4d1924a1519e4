"""Series with seasons, and the stage that takes them out, beside a constant level."""

import numpy as np
import pandas as pd

from changepoint.inputs.time_axis import time_axis_of
from changepoint.seasonality.adjust import adjust


def wave(n, period):
    return np.sin(2 * np.pi * np.arange(n) / period)


def dates(n, spacing="D"):
    return pd.date_range("2020-01-01", periods=n, freq=spacing)


def flat(values):
    return np.full(values.size, values.mean())


def adjusted(x, labels=None, periods=None, covariates=None, fit_level=flat):
    x = np.asarray(x, float)
    positions = np.flatnonzero(~np.isnan(x))
    values = x if positions.size == x.size else x[positions]
    clock = time_axis_of(labels, x.size)
    count = 0 if covariates is None else len(covariates)
    return adjust(values, clock, positions, periods, covariates, fit_level, count)
