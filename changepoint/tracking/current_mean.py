"""`current_mean`: the mean at the last observation."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import overload

import numpy as np

from changepoint.assumptions import diagnose, warn
from changepoint.inputs import arguments
from changepoint.inputs.batch import BLOCK_SIZE, Batch
from changepoint.inputs.chunks import Chunks
from changepoint.series import Floats, Series, SeriesLike
from changepoint.tracking.estimators import ESTIMATORS, EstimatorName
from changepoint.tracking.model import JumpParameters, check_parameters


@overload
def current_mean(
    x: Series | Sequence[float | None],
    method: EstimatorName = "bayes",
    *,
    change_rate: float | None = None,
    jump: float | None = None,
    sigma: float | None = None,
    axis: int | str = 0,
) -> float: ...
@overload
def current_mean(
    x: Sequence[Sequence[float | None]],
    method: EstimatorName = "bayes",
    *,
    change_rate: float | None = None,
    jump: float | None = None,
    sigma: float | None = None,
    axis: int | str = 0,
) -> Floats: ...
@overload
def current_mean(
    x: SeriesLike,
    method: EstimatorName = "bayes",
    *,
    change_rate: float | None = None,
    jump: float | None = None,
    sigma: float | None = None,
    axis: int | str = 0,
) -> float | Floats: ...
def current_mean(
    x: SeriesLike,
    method: EstimatorName = "bayes",
    *,
    change_rate: float | None = None,
    jump: float | None = None,
    sigma: float | None = None,
    axis: int | str = 0,
) -> float | Floats:
    """Estimate the current mean of a series whose mean jumps from time to time.

    Parameters
    ----------
    x : array_like
        Observations in time order, or a batch of series. Missing values are left
        out; "bayes" and "linear" allow that the mean may jump during a gap.
        A batch in a Dask array is worked :ref:`chunk by chunk <dask>`.
    method : str
        From :doc:`/book/papers/chernoff_zacks`: "bayes" is the best under the
        model, and "linear" the best weighted average. "amoc" and "amoc_simplified"
        suppose at most one change. "ad_hoc" and "tentative" discard what came
        before the last change. From :doc:`/book/papers/survey/index`:
        "barnard" is exponential smoothing, and "mustafi" is "linear" with weights
        estimated from the differences of the whole series.
    change_rate : float, optional
        The probability of a jump between two observations.
    jump : float, optional
        The standard deviation of a jump.
    sigma : float, optional
        The standard deviation of the noise. Any of these three that is left out
        is estimated from each series. "tentative" uses only `sigma`, and
        "mustafi" none of them.
    axis : int or str
        The axis along which time runs in a batch, or its name.

    Returns
    -------
    float or ndarray
        One estimate a series; in a batch, NaN for a series with no values. A
        pandas DataFrame gives a pandas Series.

    Warns
    -----
    ~changepoint.AssumptionWarning
        If the labels are out of order or change their spacing, or if time seems to
        run along another axis.

    Examples
    --------
    >>> from changepoint import current_mean
    >>> x = [10.2, 9.7, 10.1, 9.9, 14.1, 13.8, 14.2]
    >>> round(current_mean(x, change_rate=0.05, jump=3, sigma=0.2), 2)
    14.03
    """
    arguments.choice("method", method, ESTIMATORS)
    given = check_parameters(change_rate, jump, sigma)
    chunks = Chunks(x, axis, least=1)
    batch = chunks.batch
    estimates = np.empty(len(batch.rows))
    for rows, part in chunks.map(partial(_estimate_batch, method, given)):
        estimates[rows] = part
    warn(batch.diagnostics or diagnose(None, "current_mean", labels=batch.labels))
    result: float | Floats = batch.shaped(estimates)
    return result


def _estimate_batch(
    method: EstimatorName, given: JumpParameters, batch: Batch, _exposure: None
) -> Floats:
    """Return an estimate for each row."""
    estimator = ESTIMATORS[method]
    estimates = np.full(len(batch.rows), np.nan)
    row_numbers = np.arange(len(batch.rows))
    # Fitting many series in one call is faster, so they are collected first, by row.
    pending: dict[int, Floats] = {}

    def estimate_pending() -> None:
        series = list(pending.values())
        estimates[list(pending)] = estimator.estimate_each(series, given)
        pending.clear()

    for block in batch.blocks():
        arguments.check_sigma(given.sigma, block.values)
        complete = block.positions is None
        if complete and len(block.values) > 1 and estimator.has_parameters(given):
            estimates[block.rows] = estimator.estimate_rows(block.values, given)
            continue
        for j, row in enumerate(row_numbers[block.rows]):
            values = block.values[j]
            if values.min() == values.max():
                estimates[row] = values[0]
                continue
            if block.positions is not None and estimator.uses_gaps:
                first, last = block.positions[j, [0, -1]]
                values = np.asarray(batch.rows[row, first : last + 1], float)
            if len(pending) * batch.length >= BLOCK_SIZE:
                estimate_pending()
            pending[row] = values
    if pending:
        estimate_pending()
    return np.asarray(estimates + batch.origins)
