"""What `shift_test` returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Generic, cast

import numpy as np

from changepoint.detection.method import Setting
from changepoint.note import Note
from changepoint.reporting import prose
from changepoint.reporting.brief_repr import brief_repr
from changepoint.series import Floats, Integers, Series

# The defaults make a bare ShiftTest that of one series. At run time they would need
# Python 3.13.
if TYPE_CHECKING:
    from typing_extensions import TypeVar

    Real = TypeVar("Real", bound=float | Floats, default=float, covariant=True)
    Index = TypeVar(
        "Index", bound=int | Integers | None, default=int | None, covariant=True
    )
    Count = TypeVar("Count", bound=int | Integers, default=int, covariant=True)
else:
    from typing import TypeVar

    Real = TypeVar("Real", covariant=True)
    Index = TypeVar("Index", covariant=True)
    Count = TypeVar("Count", covariant=True)


@dataclass(frozen=True, eq=False)
class ShiftTest(Generic[Real, Index, Count]):
    """The answer to "did it shift?". Print it for a few plain sentences.

    For a batch, every attribute but `pvalue_method` and `notes` has one entry a
    series: an array, or a pandas Series by column name for a DataFrame.

    In an annotation, a bare ``ShiftTest`` is the result for one series. The three type
    parameters are the types of `pvalue`, `index` and `n`, which a batch makes arrays.

    Attributes
    ----------
    statistic : float
        The test statistic, turned so that larger is stronger evidence.
    pvalue : float
        The probability of so large a statistic when nothing shifts. It stops at
        1e-300, or at the floor of a sampled distribution, and there prints as a bound.
    pvalue_method : str
        "exact", "approximate" or "permutation"; in a batch, the least exact used.
    index : int or None
        How many positions come before the estimated change point, missing values
        included. None for a constant series, and -1 for one in a batch. A date
        that was given is kept, even if the series is constant or missing there.
    label : object
        The label of the first observation after the change, else `index`.
    shift : float
        The mean after that change less the mean before it, with any other terms
        held fixed. For "hsu", the change in the variance; with `exposure`, in the rate.
        For the Mann-Whitney test, the median of the differences across the date.
    shift_interval : (float, float) or None
        The 95% confidence interval of `shift`, if the date was given, and None if it
        was searched for. A one-sided test leaves one end infinite. In a batch, each
        end has an entry a series.
    n : int
        The number of observations used. Rows that share a time count once.
    notes : tuple of Note
        What was left out, and any diagnostic of the assumptions.
    """

    statistic: Real
    pvalue: Real
    pvalue_method: str
    index: Index
    label: object
    shift: Real
    n: Count
    notes: tuple[Note, ...]
    _title: str = field(repr=False)
    _subject: str = field(repr=False)  # what was tested for a shift
    _floor: float = field(repr=False)
    _setting: Setting = field(repr=False)
    _series: Series | None = field(repr=False)  # without the other terms
    _terms: str = field(default="", repr=False)  # those, in words
    _exposure: Floats | None = field(default=None, repr=False)  # if _series has rates
    _gap: str = field(default="", repr=False)  # in which the change falls, in words
    shift_interval: tuple[Real, Real] | None = None
    _date: str = field(default="", repr=False)  # in words, if it was given
    _constant: bool = field(default=False, repr=False)
    _by_medians: bool = field(default=False, repr=False)  # whether levels are medians

    __repr__ = brief_repr

    def _p(self: ShiftTest) -> str:
        return prose.pvalue(self.pvalue, self._floor)

    def _mean(self, series: Series, stop: int | None = None) -> float:
        values = series.values[:stop]
        if self._by_medians:
            return float(np.nanmedian(values))
        if self._exposure is None:
            return float(np.nanmean(values))
        exposure = self._exposure[:stop]
        return float(np.nansum(values * exposure) / np.nansum(exposure))

    def _levels(self: ShiftTest, series: Series) -> tuple[float, float]:
        before = self._setting.mean
        if self._subject == "variance":
            centre = np.nanmean(series.values) if before is None else before
            deviations = series.values[: self.index] - centre
            before = float(np.nanmean(deviations**2))
        elif before is None:
            before = self._mean(series, self.index)
        return before, before + self.shift

    def _at_the_date(self) -> str:
        return f" at the date given, {self._date}," if self._date else ""

    def _interval(self: ShiftTest) -> list[str]:
        if self.shift_interval is None or self._constant or np.isnan(self.pvalue):
            return []
        low, high = self.shift_interval
        if np.isinf(low) and np.isinf(high):
            return ["There are too few values to bound the shift."]
        if np.isinf(high):
            bounds = f"at least {prose.number(low)}"
        elif np.isinf(low):
            bounds = f"at most {prose.number(high)}"
        else:
            ends = [prose.number(end, high - low) for end in (low, high)]
            bounds = f"between {ends[0]} and {ends[1]}"
        return [f"With 95% confidence, the shift is {bounds}."]

    def _batch_finding(self) -> str:
        pvalues = np.asarray(self.pvalue)
        tested = np.count_nonzero(~np.isnan(pvalues))
        shifted = np.count_nonzero(pvalues <= prose.SIGNIFICANT)
        return (
            f"{shifted:,} of {tested:,} series "
            f"shifted{self._at_the_date()} "
            f"at the {prose.SIGNIFICANT:.0%} level; chance alone would "
            f"give about {prose.SIGNIFICANT * tested:,.1f}."
        )

    def _finding(self: ShiftTest, series: Series) -> str:
        p = self._p()
        subject = self._subject
        when = self._at_the_date().removesuffix(",")
        if np.isnan(self.pvalue):
            return "The series was not tested."
        if self.index is None or self._constant:
            state = "otherwise constant" if self._terms else "constant"
            what = "rate" if subject == "rate" else "series"
            return f"The {what} is {state}, so nothing shifted{when} ({p})."
        if self.pvalue > prose.SIGNIFICANT:
            verbs = {"two-sided": "shifted", "greater": "rose", "less": "fell"}
            verb = verbs[self._setting.alternative]
            return f"There is no clear evidence that the {subject} {verb}{when} ({p})."
        before, after = self._levels(series)
        movement = prose.movement(before, after, self.shift)
        start = when.strip() or prose.start(series, self.index, self._gap)
        return f"The {subject} {movement}, {start} ({p})."

    def __str__(self) -> str:
        """Say what was found and how."""
        sides = "two-sided" if self._setting.two_sided else "one-sided"
        test = f"the {sides} {self._title}"
        how = self.pvalue_method
        if how == "permutation":
            how = "by permutation"
        if self._series is None:
            findings = [self._batch_finding()]
            source = f"The p-values are {how}, from {test}."
        else:
            one = cast("ShiftTest", self)
            findings = [one._finding(self._series), *one._interval()]
            source = f"The p-value is {how}, from {test} on {self.n:,} values."
        sentences = [*findings, *prose.held_fixed(self._terms), source]
        if self._date:
            sentences.append(
                "That holds only if the date was not chosen from the data."
            )
        return prose.report(sentences, self.notes)
