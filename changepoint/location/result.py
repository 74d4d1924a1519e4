"""What `locate` returns."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field

from changepoint.note import Note
from changepoint.reporting import prose
from changepoint.reporting.brief_repr import brief_repr
from changepoint.series import Floats, Integers, Series


@dataclass(frozen=True, eq=False)
class Location:
    """The answer to "when did it shift?". Print it for a few plain sentences.

    A constant series has no change: its `index`, `label` and `interval` are
    None, its set is empty, and its posterior is all on ``len(x)``.

    Attributes
    ----------
    index : int or None
        The likeliest change point: ``x[:index]`` comes before it, ``x[index:]`` after.
    label : object
        The label of the first observation after the change, else `index`.
    confidence_set : ndarray of int
        The indices that the data do not rule out. It may have gaps.
    interval : (int, int) or None
        The first and last index of that set.
    before : float
        The mean before the change, with any other terms at their average. With
        `exposure`, the means and the shift are rates.
    after : float
        The mean after it.
    shift : float
        ``after - before``.
    shift_interval : (float, float)
        An interval for the shift that allows for not knowing its index.
    posterior : ndarray
        ``posterior[k]`` is the probability that the index is k, given one change.
    notes : tuple of :class:`~changepoint.Note`
        What was left out, and any diagnostics of the assumptions.
    """

    index: int | None
    label: Hashable
    confidence_set: Integers
    interval: tuple[int, int] | None
    before: float
    after: float
    shift: float
    shift_interval: tuple[float, float]
    posterior: Floats = field(repr=False)
    notes: tuple[Note, ...]
    _level: float = field(repr=False)  # of confidence
    _series: Series = field(repr=False)  # without the other terms
    _terms: str = field(default="", repr=False)  # those, in words
    _subject: str = field(default="level", repr=False)  # or "rate"
    _gap: str = field(default="", repr=False)  # in which the change falls, in words

    __repr__ = brief_repr

    def __str__(self) -> str:
        """Say when the mean moved, by how much, and how sure that is."""
        held_fixed = prose.held_fixed(self._terms)
        if self.index is None or self.interval is None:
            state = "otherwise constant" if self._terms else "constant"
            subject = "rate" if self._subject == "rate" else "series"
            finding = f"The {subject} is {state}: it has no change."
            return prose.report([finding, *held_fixed], self.notes)

        first, last = self.interval
        when = prose.stretch(self._series, first, last)
        has_gaps = self.confidence_set.size <= last - first
        if has_gaps:
            when = f"{self.confidence_set.size:,} places from {when}"
        movement = prose.movement(self.before, self.after, self.shift)
        start = prose.start(self._series, self.index, self._gap)
        low = prose.number(self.shift_interval[0], self.shift)
        high = prose.number(self.shift_interval[1], self.shift)
        level = prose.percent(self._level)
        dated = "the first value after it" if self._gap else "that start"
        sentences = [
            f"The {self._subject} {movement}, {start}.",
            *held_fixed,
            f"The {level} confidence set for {dated} is {when}.",
            f"The {level} interval for the shift is {low} to {high}.",
        ]
        return prose.report(sentences, self.notes)
