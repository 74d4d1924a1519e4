"""`shift_test`: run one test on a series or a batch."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, get_args, overload

from numpy.typing import ArrayLike

from changepoint.detection import left_out
from changepoint.detection.known_date.methods import RANKED
from changepoint.detection.method import Setting
from changepoint.detection.methods import MethodName
from changepoint.detection.question import Question, answer
from changepoint.detection.result import ShiftTest
from changepoint.detection.together import JointShiftTest, joint_test
from changepoint.inputs import arguments
from changepoint.inputs.choices import Alternative, FamilyName, NoiseName
from changepoint.inputs.chunks import Chunks
from changepoint.inputs.exposure import unexposed_notes
from changepoint.inputs.given_date import given_index
from changepoint.inputs.regressors import check_model, requested
from changepoint.joint.panel import panel_of, refuse
from changepoint.reporting import prose
from changepoint.series import Floats, Integers, Seed, SeriesLike, label_at

NanPolicy = Literal["omit", "raise", "propagate"]
NAN_POLICIES = get_args(NanPolicy)


@overload
def shift_test(
    x: SeriesLike,
    method: MethodName = "max_lr",
    *,
    alternative: Alternative = "two-sided",
    mean: float | None = None,
    sigma: float | None = None,
    noise: NoiseName = "iid",
    family: FamilyName = "normal",
    prior: ArrayLike | None = None,
    nan_policy: NanPolicy = "omit",
    rng: Seed = None,
    period: float | Sequence[float] | None = None,
    trend: bool = False,
    covariates: SeriesLike | None = None,
    exposure: SeriesLike | None = None,
    index: int | None = None,
    label: object = None,
    joint: Literal[False] = False,
) -> ShiftTest: ...
@overload
def shift_test(
    x: SeriesLike,
    method: MethodName = "max_lr",
    *,
    alternative: Alternative = "two-sided",
    mean: float | None = None,
    sigma: float | None = None,
    noise: NoiseName = "iid",
    family: FamilyName = "normal",
    prior: ArrayLike | None = None,
    axis: int | str,
    nan_policy: NanPolicy = "omit",
    rng: Seed = None,
    period: float | Sequence[float] | None = None,
    trend: bool = False,
    covariates: SeriesLike | None = None,
    exposure: SeriesLike | None = None,
    index: int | None = None,
    label: object = None,
    joint: Literal[False] = False,
) -> ShiftTest[Floats, Integers, Integers]: ...
@overload
def shift_test(
    x: SeriesLike,
    method: MethodName = "max_lr",
    *,
    alternative: Alternative = "two-sided",
    mean: float | None = None,
    sigma: float | None = None,
    noise: NoiseName = "iid",
    family: FamilyName = "normal",
    prior: ArrayLike | None = None,
    nan_policy: NanPolicy = "omit",
    rng: Seed = None,
    period: float | Sequence[float] | None = None,
    trend: bool = False,
    covariates: SeriesLike | None = None,
    exposure: SeriesLike | None = None,
    index: int | None = None,
    label: object = None,
    axis: int | str = 0,
    joint: Literal[True],
) -> JointShiftTest: ...
def shift_test(
    x: SeriesLike,
    method: MethodName = "max_lr",
    *,
    alternative: Alternative = "two-sided",
    mean: float | None = None,
    sigma: float | None = None,
    noise: NoiseName = "iid",
    family: FamilyName = "normal",
    prior: ArrayLike | None = None,
    axis: int | str = 0,
    nan_policy: NanPolicy = "omit",
    rng: Seed = None,
    period: float | Sequence[float] | None = None,
    trend: bool = False,
    covariates: SeriesLike | None = None,
    exposure: SeriesLike | None = None,
    index: int | None = None,
    label: object = None,
    joint: bool = False,
) -> ShiftTest | ShiftTest[Floats, Integers, Integers]:
    """Test whether the mean of a series shifted once, at an unknown or a given time.

    The null hypothesis is that every observation has the same mean.

    Parameters
    ----------
    x : array_like
        Observations in time order: a sequence, an array, a data set, or a pandas,
        xarray, Dask or Polars object. Two or more dimensions make a batch of series.
        A batch in a Dask array is tested :ref:`chunk by chunk <dask>`.
    method : str
        The test. :ref:`choosing-a-test` lists them.
    alternative : {"two-sided", "greater", "less"}
        "greater" looks only for a rise, and "less" only for a fall.
    mean : float, optional
        The mean before the change, if it is known.
    sigma : float, optional
        The standard deviation of the noise, if it is known.
    noise : {"iid", "ar1"}
        "ar1" allows for autocorrelation, in "max_lr" and "snht". See
        :doc:`/book/practice/autocorrelation`.
    family : {"normal", "bernoulli", "poisson", "exponential"}
        The distribution of an observation. "max_lr" and "chernoff_zacks" take all four.
    prior : array_like, optional
        A weight for each index from 0 to ``len(x)``, for "gardner" and "buishand_u".
    axis : int or str
        The axis along which time runs in a batch, or its name.
    nan_policy : {"omit", "raise", "propagate"}
        Leave missing values out, refuse them, or answer NaN.
    rng : int or numpy.random.Generator, optional
        Seeds a p-value that needs random draws. The default is a fixed seed.
    period : float or sequence of float, optional
        The observations in a cycle, such as 12, 365.25 or (24, 168). `x` must span two
        cycles. If its labels are dates, the phase follows them across any gap.
    trend : bool
        Whether to allow for a straight line in time.
    covariates : array_like, optional
        Series that explain part of `x`, such as neighbouring stations, with shape
        ``(n,)`` or ``(n, p)``. A column of names gets an offset for each. Rows are
        matched to `x` by label, and a position that lacks one is left out. These three
        arguments are fitted together with the step, and serve every series of a batch.
        They suit "max_lr", "snht", "gardner", "buishand_u", "magalit_broemeling" and
        "chernoff_zacks", for normal data with `mean` unknown; a linear test takes no
        `trend`. See :doc:`/book/practice/seasons`.
    exposure : float or array_like, optional
        What each count is out of: time or area for "poisson", trials for "bernoulli",
        whose values are then counts of successes. `mean` and the shift are then rates.
        Give one number, one for each position, or an array with the shape of `x`. A
        position whose exposure is missing or 0 is left out. See :ref:`exposure`.
    index : int, optional
        The positions before a date that was named without looking at the data. Nothing
        is then searched, and the result has a `shift_interval`. "max_lr" becomes
        Student's test, or the family's exact test, and "max_rank" the Mann-Whitney
        test. See :doc:`/book/recipes/known_date`.
    label : object, optional
        That date as a label instead: a number, a date, a period, or text such as
        "1983-02". The later part starts with the first observation at or after it.
    joint : bool
        Whether to test all the series in `x` for one shared change. There is then one
        `pvalue` and one `index`, while `shift`, ``.before``, ``.after`` and ``.moved``
        have an entry a series. See :doc:`/book/practice/together`.

    Returns
    -------
    :class:`~changepoint.ShiftTest`
        A type checker cannot count the dimensions of `x`. It expects arrays in the
        result if the call gives `axis`, and numbers if not.

    Examples
    --------
    >>> from changepoint import datasets, shift_test
    >>> result = shift_test(datasets.nile())
    >>> print(f"{result.label}: p = {result.pvalue:.3g}, {result.pvalue_method}")
    1899: p = 5.18e-12, exact

    Faults that triple when the hours worked do are no shift:

    >>> faults, hours = [4, 6, 5, 16, 14, 15], [10, 10, 10, 30, 30, 30]
    >>> shift_test(faults, family="poisson", exposure=hours).pvalue > 0.5
    True
    """
    mean, sigma = arguments.mean_and_sigma(mean, sigma)
    arguments.choice("nan_policy", nan_policy, NAN_POLICIES)
    asked = Setting(alternative, mean, sigma, noise, family, seed=arguments.seed(rng))
    if arguments.flag("joint", joint):
        refuse(
            method=method != "max_lr",
            mean=mean is not None,
            sigma=sigma is not None,
            family=family != "normal",
            prior=prior is not None,
            exposure=exposure is not None,
            nan_policy=nan_policy == "propagate",
        )
        strict = nan_policy == "raise"
        panel = panel_of(x, axis, period, trend, covariates, refuse_missing=strict)
        return joint_test(panel, asked, index, label)
    chunks = Chunks(x, axis, asked.least, mean, family == "normal", exposure)
    batch = chunks.batch
    setting = asked
    given = given_index(index, label, batch.labels, batch.length)
    if prior is not None:
        if given is not None:
            raise ValueError("prior is for an unknown date. Leave it out, or the date.")
        weights = arguments.prior_weights(prior, batch.length)
        setting = replace(setting, prior=weights[1:-1])
    regressors = requested(period, trend, covariates, batch.length, batch.labels)
    if regressors is not None:
        check_model(regressors, mean, family)

    answers = answer(Question(method, setting, nan_policy, regressors, given), chunks)

    notes = batch.notes + unexposed_notes(answers.unexposed) + answers.notes
    notes += left_out.missing_notes(answers, nan_policy) + answers.diagnostics
    found, label = answers.index_and_label(batch)
    return ShiftTest(
        statistic=batch.shaped(answers.statistic),
        pvalue=batch.shaped(answers.pvalue),
        pvalue_method=answers.pvalue_method,
        index=found,
        label=label,
        shift=batch.shaped(answers.shift),
        n=batch.shaped(answers.counts),
        notes=notes,
        _title=answers.title,
        _subject=answers.subject,
        _floor=answers.floor,
        _setting=asked,
        _series=answers.series,
        _terms=answers.terms,
        _exposure=answers.exposure,
        _gap=answers.gap,
        shift_interval=answers.shift_interval(batch),
        _date=""
        if given is None
        else prose.named(label_at(batch.labels, given), given),
        _constant=answers.constant,
        _by_medians=given is not None and method in RANKED,
    )
