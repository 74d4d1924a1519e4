"""`segment`: describe the level of a series, at a chosen rate of false alarms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import NDArray

from changepoint.inputs import arguments
from changepoint.inputs.batch import Batch
from changepoint.inputs.choices import FamilyName, NoiseName
from changepoint.inputs.chunks import Chunks, without_data
from changepoint.inputs.containers import lazy_table
from changepoint.inputs.exposure import batch_exposure
from changepoint.inputs.one_series import series_of
from changepoint.inputs.values import in_memory
from changepoint.joint.panel import panel_of, refuse
from changepoint.models.families import checked_family
from changepoint.reporting import prose
from changepoint.segmentation.analysis import analyse
from changepoint.segmentation.preprocess import Observed, SegmentOptions, observe
from changepoint.segmentation.result import Segmentation
from changepoint.segmentation.together import JointSegmentation, joint_segmentation
from changepoint.series import Floats, SeriesLike

Period = float | Sequence[float] | Literal["auto"] | None


@overload
def segment(
    x: SeriesLike,
    *,
    alpha: float = 0.05,
    noise: NoiseName = "ar1",
    sigma: float | None = None,
    min_size: int = 3,
    n_changes: int | None = None,
    period: Period = "auto",
    covariates: SeriesLike | None = None,
    family: FamilyName = "normal",
    exposure: SeriesLike | None = None,
    axis: None = None,
    joint: Literal[False] = False,
) -> Segmentation: ...
@overload
def segment(
    x: SeriesLike,
    *,
    alpha: float = 0.05,
    noise: NoiseName = "ar1",
    sigma: float | None = None,
    min_size: int = 3,
    n_changes: int | None = None,
    period: Period = "auto",
    covariates: SeriesLike | None = None,
    family: FamilyName = "normal",
    exposure: SeriesLike | None = None,
    axis: int | str,
    joint: Literal[False] = False,
) -> list[Segmentation]: ...
@overload
def segment(
    x: SeriesLike,
    *,
    alpha: float = 0.05,
    noise: NoiseName = "ar1",
    sigma: float | None = None,
    min_size: int = 3,
    n_changes: int | None = None,
    period: Period = "auto",
    covariates: SeriesLike | None = None,
    family: FamilyName = "normal",
    exposure: SeriesLike | None = None,
    axis: int | str | None = None,
    joint: Literal[True],
) -> JointSegmentation: ...
def segment(
    x: SeriesLike,
    *,
    alpha: float = 0.05,
    noise: NoiseName = "ar1",
    sigma: float | None = None,
    min_size: int = 3,
    n_changes: int | None = None,
    period: Period = "auto",
    covariates: SeriesLike | None = None,
    family: FamilyName = "normal",
    exposure: SeriesLike | None = None,
    axis: int | str | None = None,
    joint: bool = False,
) -> Segmentation | list[Segmentation]:
    """Describe the level of a series: its jumps, its bends, and its drift.

    It allows for seasons, spikes, and noise that is slow, skewed or uneven.
    :doc:`/book/practice/several_changes` shows it at work, and measures it.

    Parameters
    ----------
    x : array_like
        One series in time order, or many with `axis`. Missing values are left out.
        Labels that are dates or numbers are its times: see :doc:`/book/practice/time`.
        A batch in a Dask array is worked :ref:`chunk by chunk <dask>`, but each result
        brings its series back.
    alpha : float
        About the greatest probability of reporting any change in pure noise.
    noise : {"ar1", "iid"}
        "iid" trusts that the noise is independent. It finds short, faint segments
        that "ar1" would put down to autocorrelation.
    sigma : float, optional
        The standard deviation of the noise, if it is known.
    min_size : int
        The fewest observations in a segment. Shorter excursions are outliers.
    n_changes : int, optional
        Return exactly this many jumps, whether or not they are significant. They are
        the best fit up to 5,000 values, and an approximate one beyond.
    period : "auto", None, float or several floats
        The observations in each cycle to take out, such as 12, 365.25 or (24, 168).
        "auto" finds them, and None takes none out. The phase follows any dates.
    covariates : array_like, optional
        Series that move with `x`, of shape (n,) or (n, p). Levels are given with each
        at its mean. A column of names gets an offset for each. Rows are matched to `x`
        by label, and a position where one is missing is left out.
    family : {"normal", "bernoulli", "poisson", "exponential"}
        The distribution of one observation. Overdispersion is allowed for.
    exposure : array_like, optional
        What each count is out of: time or area for "poisson", trials for "bernoulli".
        Levels are then rates. With `axis`, it has the shape of `x` or of one series.
    axis : int or str, optional
        The axis along which time runs, if `x` holds many series. Each is described as
        if it had come alone, so each has the probability `alpha` of a false alarm.
    joint : bool
        Whether to find the steps that all the series share, as one result. It seeks no
        slopes or bends. Each change has a level for each series, and ``.moved`` says
        which of them moved. See :doc:`/book/practice/together`.

    Returns
    -------
    :class:`~changepoint.Segmentation`
        With `axis` alone, a list of them; or lists of lists, past two dimensions.

    Examples
    --------
    >>> from changepoint import datasets, segment
    >>> print(segment(datasets.nile()))
    The level changed once.
    At 1899 it fell by 248, from 1,098 to 850 (95% interval: 1897 to 1901).
    """
    family = arguments.choice("family", family, arguments.FAMILIES)
    options = SegmentOptions(
        arguments.probability("alpha", alpha),
        arguments.choice("noise", noise, arguments.NOISES) == "ar1",
        None if sigma is None else arguments.positive("sigma", sigma),
        arguments.count("min_size", min_size, 1),
        None if n_changes is None else arguments.count("n_changes", n_changes, 0),
        period,
        in_memory(covariates),
        None if family == "normal" else checked_family(family, None, sigma),
        exposure,
    )
    if arguments.flag("joint", joint):
        return _together(x, 0 if axis is None else axis, options)
    if axis is None:
        lazy = lazy_table(x)
        if lazy is not None and lazy.values.ndim > 1:
            series_of(without_data(lazy))  # refuses a batch before it is gathered
        return analyse(observe(x, options), options)
    chunks = Chunks(x, axis, 3, movable=False, exposure=exposure)
    batch = chunks.batch
    found = np.empty(len(batch.rows), object)
    for rows, part in chunks.map(
        partial(_segment_batch, options._replace(exposure=None))
    ):
        found[rows] = part
    results: list[Segmentation] = found.reshape(batch.shape).tolist()
    return results


def _together(
    x: SeriesLike, axis: int | str, options: SegmentOptions
) -> JointSegmentation:
    """Find the steps that several series share."""
    refuse(
        sigma=options.sigma is not None,
        n_changes=options.n_changes is not None,
        family=options.family is not None,
        exposure=options.exposure is not None,
    )
    automatic = isinstance(options.period, str) and options.period == "auto"
    panel = panel_of(
        x,
        axis,
        None if automatic else options.period,
        False,
        options.covariates,
        find_periods=automatic,
        min_size=options.min_size,
    )
    return joint_segmentation(
        panel, options.alpha, options.correlated, options.min_size
    )


def _segment_batch(
    options: SegmentOptions, batch: Batch, exposure: Any
) -> NDArray[Any]:
    """Return a result for each row."""
    checked = _each(batch, options._replace(exposure=exposure))
    times = checked[0].times if checked else np.empty(0)
    return np.fromiter(
        (_lean(analyse(seen, options), times) for seen in checked), object
    )


def _lean(result: Segmentation, usual_times: Floats) -> Segmentation:
    """Drop what the search cached, and hold equal arrays once, for a worker to send."""
    details = result._details
    sample = details.uncertainty.sample
    is_unaltered = np.array_equal(sample.winsorized, sample.values)
    has_usual_times = np.array_equal(sample.times, usual_times)
    sample = replace(
        sample,
        winsorized=sample.values if is_unaltered else sample.winsorized,
        times=usual_times if has_usual_times else sample.times,
    )
    uncertainty = details.uncertainty._replace(sample=sample)
    return replace(result, _details=details._replace(uncertainty=uncertainty))


def _each(batch: Batch, options: SegmentOptions) -> list[Observed]:
    """Check every series of a batch, and name the one that fails."""
    several = []
    exposures = batch_exposure(options.exposure, options.family_name, batch)
    if exposures is not None:
        exposures = np.broadcast_to(exposures, batch.rows.shape)
    for j, table in enumerate(batch.tables()):
        own = options if exposures is None else options._replace(exposure=exposures[j])
        try:
            several.append(observe(table, own))
        except ValueError as error:
            named = f" ({prose.plain(table.name)})" if table.name else ""
            number = batch.window.rows(batch.axis)[j]
            raise ValueError(f"In series {number}{named}: {error}") from None
    return several
