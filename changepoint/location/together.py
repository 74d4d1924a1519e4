"""`locate` with ``joint=True``."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from changepoint.joint.one_change import one_change
from changepoint.joint.panel import Panel
from changepoint.joint.story import Story
from changepoint.location.result import Location
from changepoint.note import Note
from changepoint.reporting import prose
from changepoint.series import Booleans, Floats, label_at


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class JointLocation(Location):
    """One change point for several series."""

    before: Floats  # type: ignore[assignment]
    after: Floats  # type: ignore[assignment]
    shift: Floats  # type: ignore[assignment]
    shift_interval: tuple[Floats, Floats]  # type: ignore[assignment]
    moved: Booleans
    _story: Story = field(repr=False)

    def __str__(self) -> str:
        """Say when the series moved, which of them, and how sure the date is."""
        story = self._story
        many = f"{len(story.panel.names):,} series"
        held_fixed = prose.held_fixed(self._terms)
        if self.interval is None:
            state = "otherwise constant" if self._terms else "constant"
            finding = f"The {many} are {state}: they have no change."
            return prose.report([finding, *held_fixed], self.notes)
        first, last = self.interval
        when = prose.stretch(self._series, first, last)
        if self.confidence_set.size <= last - first:
            when = f"{self.confidence_set.size:,} places from {when}"
        is_doubtful = any(note.code == "not-significant" for note in self.notes)
        dated = "the first value after it" if self._gap else "that start"
        sentences = [
            f"The {many} best fit a change {story.start(0)}.",
            *([] if is_doubtful else story.who_moved(0)),
            *held_fixed,
            f"The {prose.percent(self._level)} confidence set for {dated} is {when}.",
        ]
        return prose.report(sentences, self.notes)


def joint_location(panel: Panel, level: float, correlated: bool) -> JointLocation:
    """Date one change in the series of a panel."""
    found = one_change(panel, correlated)
    story = found.story
    notes = story.notes(correlated)
    posterior = np.zeros(len(panel.timeline) + 1)
    index = interval = None
    plausible = np.array([], np.intp)
    if found.dating is None:
        posterior[-1] = 1
    else:
        index = story.indices[0]
        plausible = panel.indices(found.dating.plausible(level))
        interval = int(plausible[0]), int(plausible[-1])
        every = panel.indices(np.arange(1, panel.positions.size))
        posterior[every] = found.dating.posterior[
            panel.positions.searchsorted(every) - 1
        ]
        posterior /= posterior.sum()
        if not found.significant:
            p = prose.pvalue(found.evidence.pvalue)
            text = (
                f"There may be no change to locate ({p}, by permutation): noise "
                "alone often fits a step this well."
            )
            notes += (Note(text, "not-significant"),)
    return JointLocation(
        index=index,
        label=None if index is None else label_at(panel.timeline.labels, index),
        confidence_set=plausible,
        interval=interval,
        shift_interval=found.shift_interval(level),
        posterior=posterior,
        notes=notes,
        _level=level,
        _series=panel.timeline,
        _terms=panel.words,
        _gap=panel.gap(story.splits[0]) if story.splits else "",
        _story=story,
        **found.by_series(),
    )


def story_of(result: JointLocation) -> Story:
    """Return the series with their levels, for a plot."""
    return result._story
