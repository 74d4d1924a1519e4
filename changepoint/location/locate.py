"""`locate`: the estimate of one change point, and how sure it is."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from changepoint.assumptions import diagnose
from changepoint.inputs import arguments
from changepoint.inputs.choices import FamilyName, NoiseName
from changepoint.joint.panel import panel_of, refuse
from changepoint.location.build_result import constant_location, estimated_location
from changepoint.location.families import fit_family
from changepoint.location.fit import SplitFits
from changepoint.location.normal import fit_normal, fit_with_regressors
from changepoint.location.observations import UsedObservations, select_observations
from changepoint.location.result import Location
from changepoint.location.together import JointLocation, joint_location
from changepoint.models.families import FAMILIES, checked_family, varying
from changepoint.note import Note
from changepoint.regression.step_fit import adjust
from changepoint.reporting import prose
from changepoint.series import Floats, SeriesLike


@overload
def locate(
    x: SeriesLike,
    *,
    level: float = 0.95,
    mean: float | None = None,
    sigma: float | None = None,
    noise: NoiseName = "iid",
    family: FamilyName = "normal",
    prior: ArrayLike | None = None,
    period: float | Sequence[float] | None = None,
    trend: bool = False,
    covariates: SeriesLike | None = None,
    exposure: SeriesLike | None = None,
    axis: int | str = 0,
    joint: Literal[False] = False,
) -> Location: ...
@overload
def locate(
    x: SeriesLike,
    *,
    level: float = 0.95,
    mean: float | None = None,
    sigma: float | None = None,
    noise: NoiseName = "iid",
    family: FamilyName = "normal",
    prior: ArrayLike | None = None,
    period: float | Sequence[float] | None = None,
    trend: bool = False,
    covariates: SeriesLike | None = None,
    exposure: SeriesLike | None = None,
    axis: int | str = 0,
    joint: Literal[True],
) -> JointLocation: ...
def locate(
    x: SeriesLike,
    *,
    level: float = 0.95,
    mean: float | None = None,
    sigma: float | None = None,
    noise: NoiseName = "iid",
    family: FamilyName = "normal",
    prior: ArrayLike | None = None,
    period: float | Sequence[float] | None = None,
    trend: bool = False,
    covariates: SeriesLike | None = None,
    exposure: SeriesLike | None = None,
    axis: int | str = 0,
    joint: bool = False,
) -> Location:
    """Estimate when the mean of a series shifted, supposing that it did so once.

    :doc:`/book/reference/location` explains the set and the intervals, and
    measures how often they cover.

    Parameters
    ----------
    x : array_like
        One series, in time order. Missing values are left out.
    level : float
        The confidence level of the set and of the interval for the shift.
    mean, sigma, noise, family
        As in :func:`~changepoint.shift_test`.
    prior : array_like, optional
        A weight for each index from 0 to ``len(x)``. It multiplies the
        likelihood in the estimate and the posterior. The confidence set heeds
        only its zeros. The two end weights are unused: they mean no change.
    period, trend, covariates
        Regressors to fit with the step, as in :func:`~changepoint.shift_test`.
    exposure : float or array_like, optional
        What each count is out of, as in :func:`~changepoint.shift_test`. The means,
        `mean`, the shift and its interval are then rates.
    axis : int or str
        With `joint`, the axis along which time runs, or its name.
    joint : bool
        Whether to find one change point for all the series in `x`. The means, the shift
        and each end of its interval then have an entry a series, as does ``.moved``.
        See :doc:`/book/practice/together`.

    Returns
    -------
    :class:`~changepoint.Location`

    Examples
    --------
    >>> from changepoint import datasets, locate
    >>> print(locate(datasets.nile()))
    The level fell by 248, from 1,098 to 850, starting at 1899.
    The 95% confidence set for that start is 1897 to 1900.
    The 95% interval for the shift is -303 to -189.
    """
    level = arguments.probability("level", level)
    mean, sigma = arguments.mean_and_sigma(mean, sigma)
    arguments.choice("noise", noise, arguments.NOISES)
    arguments.choice("family", family, arguments.FAMILIES)
    if noise == "ar1" and family != "normal":
        raise ValueError("noise='ar1' is for family='normal'. Change one of them.")
    if arguments.flag("joint", joint):
        refuse(
            mean=mean is not None,
            sigma=sigma is not None,
            family=family != "normal",
            prior=prior is not None,
            exposure=exposure is not None,
        )
        panel = panel_of(x, axis, period, trend, covariates)
        return joint_location(panel, level, noise == "ar1")
    if axis != 0:
        raise ValueError(
            "locate takes axis only with joint=True, which finds one date for several "
            "series. Add that, or pass one series and leave axis out."
        )
    data = select_observations(
        x,
        mean=mean,
        family=family,
        min_size=3 if sigma is None else 2,
        period=period,
        trend=trend,
        covariates=covariates,
        exposure=exposure,
    )
    if prior is None:
        weights = np.ones(len(data.series) + 1)
    else:
        weights = arguments.prior_weights(prior, len(data.series))
    if data.occasions is not None:  # no change falls between repeats
        weights = data.occasions.pooled_prior(weights)
    if family != "normal":
        model = checked_family(family, data.mean, sigma)
        if data.exposure is None:
            model.check_values(data.values)
    arguments.check_sigma(sigma, data.values, data.mean)

    if data.regression is not None:
        return _locate_with_regressors(data, weights, level, sigma, noise)
    found = _locate_step(data, weights, level, sigma, noise, family)
    return found if data.exposure is None else replace(found, _subject="rate")


def _locate_step(
    data: UsedObservations,
    weights: Floats,
    level: float,
    sigma: float | None,
    noise: NoiseName,
    family: FamilyName,
) -> Location:
    """Locate a step in a mean that is otherwise constant."""
    if not varying(data.values, data.mean, data.exposure):
        constant = float(data.values[0])
        if data.exposure is not None:
            constant /= float(data.exposure[0])
        return constant_location(data.series, data.origin + constant, level, data.notes)
    if family == "normal":
        fit = fit_normal(data.values, data.mean, sigma, noise)
    else:
        fit = fit_family(data.values, data.mean, FAMILIES[family], data.exposure)
    notes = _notes(data, fit, sigma, noise, family)
    return estimated_location(data, fit, weights, level, notes)


def _locate_with_regressors(
    data: UsedObservations,
    weights: Floats,
    level: float,
    sigma: float | None,
    noise: NoiseName,
) -> Location:
    """Locate a step fitted with regressors. The result's series is without them."""
    regression = data.regression
    assert regression is not None
    adjusted = adjust(data.values[None], regression.design)
    if adjusted.squares.any():
        fit, adjusted = fit_with_regressors(adjusted, sigma, noise)
        notes = _notes(data, fit, sigma, noise, "normal")
        found = estimated_location(data, fit, weights, level, notes)
        assert found.index is not None
        split = int(np.count_nonzero(data.positions < found.index))
        series = regression.adjusted(data.series, adjusted, split, found.shift)
    else:  # the regressors explain everything
        series = regression.adjusted(data.series, adjusted, 0, 0.0)
        constant = float(np.nanmean(series.values))
        found = constant_location(series, constant, level, data.notes)
    return replace(found, _series=series, _terms=regression.request.words)


def _notes(
    data: UsedObservations,
    fit: SplitFits,
    sigma: float | None,
    noise: NoiseName,
    family: FamilyName,
) -> tuple[Note, ...]:
    """Return the notes on the input, on the assumptions and on weak evidence."""
    regressors = None
    if data.regression is not None:
        regressors = (data.regression.request, data.regression.design)
    notes = data.notes
    notes += diagnose(
        data.values,
        "locate",
        sigma=sigma,
        noise=noise,
        family=family,
        labels=data.series.labels,
        positions=data.positions,
        exposure=data.exposure,
        with_regressors=regressors,
        pvalue=fit.pvalue,
    )
    if fit.pvalue > prose.SIGNIFICANT:
        text = (
            f"There may be no change to locate ({prose.pvalue(fit.pvalue)}): "
            "noise alone often fits a step this well."
        )
        notes += (Note(text, "not-significant"),)
    return notes
