"""What `segment` found, as data."""

import functools
import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from changepoint.note import Note
from changepoint.reporting.brief_repr import brief_repr
from changepoint.segmentation.pace import Pace
from changepoint.segmentation.spread import Spread
from changepoint.segmentation.uncertainty import Uncertainty
from changepoint.series import Booleans, Floats, Integers, Series, label_at

# What the mean does between its jumps. With "swings" it is flat, in persistent noise.
Course = Literal["steps", "swings", "unasked", "lines", "walk", "curve"]


@dataclass(frozen=True)
class Change:
    """One jump of the mean, or one bend.

    Attributes
    ----------
    index : int
        How many positions come before it.
    label : object
        The label of the first observation after it, else `index`.
    interval : (int, int)
        The first and last index of an approximate 95% confidence set. It spans a rise
        that takes a few observations.
    before : float
        The mean before a jump, without the outliers; the slope before a bend.
    after : float
        The mean, or the slope, after it.
    minor : bool
        Whether it is too small or too brief to matter to the story of the series. It
        is as real as any other.
    shift_interval : (float, float)
        An approximate 95% interval of ``after - before``. It allows for the noise, and
        for the search that found the change.
    """

    index: int
    label: Hashable
    interval: tuple[int, int]
    before: float
    after: float
    minor: bool = False
    shift_interval: tuple[float, float] = (-math.inf, math.inf)


@dataclass(frozen=True)
class Episode:
    """A short excursion, ``x[start:stop]``, after which the mean is back."""

    start: int
    stop: int
    label: Hashable  # of its first observation
    shift: float  # its mean, less the mean around it


class Knots(NamedTuple):
    """The jumps, or the bends."""

    rows: Integers  # the index, and the ends of its interval
    minor: Booleans


class Details(NamedTuple):
    """What the properties, the sentences and the plot are made from."""

    course: Course
    series: Series
    adjusted: Series  # less its seasons and covariates, which is what the mean fits
    relative: Floats  # `fitted`, less an origin too large for it
    jumps: Knots
    bends: Knots
    slopes: Floats  # before the first bend, and after each
    pace: Pace
    gaps: dict[int, str]  # by its index, the gap in which a jump or a bend falls
    runs: Floats  # the time for which each slope holds
    episodes: Integers  # a row each: the numbers of its first jump and of its last
    episode_shifts: Floats
    plain_episodes: Booleans  # those tall enough to be told
    spread: Spread
    uncertainty: Uncertainty
    is_normal: bool  # else the spread follows the mean
    seasonal: Floats | None
    removed: str  # the seasons and covariates, in a sentence with no full stop
    season_follows_level: bool


@dataclass(frozen=True, eq=False)
class Findings:
    """The fields of a `Segmentation`, from which its sentences are written."""

    indices: Integers
    fitted: Floats = field(repr=False)
    outliers: Integers
    drifts: bool
    notes: tuple[Note, ...]
    periods: tuple[float, ...]
    _details: Details = field(repr=False)

    __repr__ = brief_repr

    def _listed(
        self, knots: Knots, before: Floats, after: Floats, shifts: Floats
    ) -> tuple[Change, ...]:
        labels = self._details.series.labels
        parts = knots.rows, before, after, knots.minor, shifts
        rows = zip(*(part.tolist() for part in parts), strict=True)
        return tuple(
            Change(
                at, label_at(labels, at), (first, last), old, new, minor, (low, high)
            )
            for (at, first, last), old, new, minor, (low, high) in rows
        )

    @functools.cached_property
    def changes(self) -> tuple[Change, ...]:
        """A :class:`~changepoint.Change` for each of `indices`."""
        details = self._details
        at = self.indices
        shifts = details.uncertainty.of_jumps(
            details.relative[at] - details.relative[at - 1]
        )
        return self._listed(details.jumps, self.fitted[at - 1], self.fitted[at], shifts)

    @functools.cached_property
    def bends(self) -> tuple[Change, ...]:
        """A :class:`~changepoint.Change` for each change in slope.

        Slopes are per observation, at the usual spacing if the labels are times.
        """
        slopes = self._details.slopes
        turns = self._details.uncertainty.of_bends(np.diff(slopes))
        return self._listed(self._details.bends, slopes[:-1], slopes[1:], turns)

    @functools.cached_property
    def episodes(self) -> tuple[Episode, ...]:
        """The short excursions after which the mean is back where it was.

        Each is ``x[start:stop]``, and has the `label` of its first observation and the
        `shift` of its mean. Its edges are among `changes` too.
        """
        details = self._details
        spans = self.indices[details.episodes].tolist()
        shifts = details.episode_shifts.tolist()
        return tuple(
            Episode(start, stop, label_at(details.series.labels, start), shift)
            for (start, stop), shift in zip(spans, shifts, strict=True)
        )

    @property
    def slope(self) -> float:
        """The slope at the end, or a walk's drift; 0.0 for a flat mean."""
        return float(self._details.slopes[-1]) + 0.0

    @functools.cached_property
    def slope_interval(self) -> tuple[float, float]:
        """An approximate 95% interval of `slope`.

        For a flat mean, it holds the slopes that are too faint to rule out.
        """
        return self._details.uncertainty.of_slope(self.slope)

    @functools.cached_property
    def detectable(self) -> float:
        """The step that would be found four times in five, midway in the last segment.

        It is in the data's units, and is infinite if that segment is too short.
        """
        return self._details.uncertainty.detectable()

    @property
    def spread(self) -> Floats:
        """The standard deviation of the noise at each position."""
        return self._details.spread.each()

    @property
    def seasonal(self) -> Floats:
        """The sum of the seasons at each position, centred; zeros if there are none."""
        seasonal = self._details.seasonal
        return np.zeros(self.fitted.size) if seasonal is None else seasonal
