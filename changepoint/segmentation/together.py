"""`segment` with ``joint=True``, which finds steps only."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from changepoint.inputs.regressors import columns
from changepoint.joint.panel import Panel
from changepoint.joint.search import SHARES, Found, season_count, shared_changes
from changepoint.joint.story import Story, coefficients_of
from changepoint.joint.story import story_of as fitted_story
from changepoint.joint.unseen import detectable_steps, slope_intervals
from changepoint.reporting import prose
from changepoint.reporting.brief_repr import brief_repr
from changepoint.segmentation.findings import Change, Episode
from changepoint.segmentation.result import Segmentation
from changepoint.series import Booleans, Floats, label_at

LEVEL = 0.95  # of the intervals


@dataclass(frozen=True, eq=False, kw_only=True)
class JointChange(Change):
    """One change of several series."""

    before: Floats  # type: ignore[assignment]
    after: Floats  # type: ignore[assignment]
    shift_interval: tuple[Floats, Floats]  # type: ignore[assignment]
    shift: Floats
    moved: Booleans

    __repr__ = brief_repr
    __eq__ = object.__eq__  # arrays have no one truth value
    __hash__ = object.__hash__


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class JointSegmentation(Segmentation):
    """The steps that several series share.

    `fitted`, `spread` and `seasonal` have the shape of x. `outliers` has the positions
    at which any series had one. There are no bends or episodes, and every slope is 0.
    """

    _details: None = field(default=None, repr=False)  # type: ignore[assignment]
    _story: Story = field(repr=False)
    _found: list[Found] = field(repr=False)
    _alpha: float = field(repr=False)
    _correlated: bool = field(repr=False)

    def _change(self, number: int) -> JointChange:
        story, found = self._story, self._found[number]
        panel = story.panel
        index = story.indices[number]
        plausible = panel.indices(found.start + found.dating.plausible(LEVEL))
        low, high = found.shifts.interval(LEVEL)
        reach = panel.units * (high - low) / 2
        shift = story.shifts[number]
        return JointChange(
            index=index,
            label=label_at(panel.timeline.labels, index),
            interval=(int(plausible[0]), int(plausible[-1])),
            before=panel.shaped(story.levels[number]),
            after=panel.shaped(story.levels[number + 1]),
            shift=panel.shaped(shift),
            shift_interval=(panel.shaped(shift - reach), panel.shaped(shift + reach)),
            moved=panel.shaped(story.moved[number]),
        )

    @functools.cached_property
    def changes(self) -> tuple[JointChange, ...]:
        """A :class:`~changepoint.Change` for each of `indices`."""
        return tuple(map(self._change, range(self.indices.size)))

    @functools.cached_property
    def bends(self) -> tuple[Change, ...]:
        """None are sought."""
        return ()

    @functools.cached_property
    def episodes(self) -> tuple[Episode, ...]:
        """None are sought: the edges of an excursion are among `changes`."""
        return ()

    @property
    def slope(self) -> Any:
        """Zero for each series."""
        panel = self._story.panel
        return panel.shaped(np.zeros(len(panel.x)))

    @functools.cached_property
    def slope_interval(self) -> tuple[Any, Any]:
        """A 95% interval of each series' slope within the segments."""
        panel = self._story.panel
        low, high = slope_intervals(self._story, self._correlated, LEVEL)
        return panel.shaped(low), panel.shaped(high)

    @functools.cached_property
    def detectable(self) -> Any:
        """About the step in each series alone that is found four times in five."""
        alpha = SHARES[0] * self._alpha
        return self._story.panel.shaped(
            detectable_steps(self._story, self._correlated, alpha)
        )

    @property
    def spread(self) -> Floats:
        """The standard deviation of each series' noise, at each position."""
        panel = self._story.panel
        sigmas = panel.units * self._story.sigmas
        return panel.laid_out(np.outer(sigmas, np.ones(len(panel.timeline))))

    @property
    def seasonal(self) -> Floats:
        """The sum of each series' seasons at each position, centred."""
        panel = self._story.panel
        if panel.regressors is None:
            return np.zeros(self.fitted.shape)
        count = season_count(panel)
        used = ~np.isnan(panel.timeline.values)
        seasons = columns(panel.regressors, panel.clock.times, used)[:count]
        weights = coefficients_of(panel, self._story.splits)[:, :count]
        return panel.laid_out(panel.units[:, None] * weights @ seasons)

    def __str__(self) -> str:
        """Say when the series moved, and which of them."""
        return prose.report(sentences_of(self), self.notes)


def sentences_of(result: JointSegmentation) -> list[str]:
    """Return what a result prints, without its notes."""
    story = result._story
    many = f"{len(story.panel.names):,} series"
    sentences = [f"There is no clear evidence of a step in the {many}."]
    if result.changes:
        sentences = [f"The {many} show {prose.counted(len(result.changes), 'change')}."]
    for number, change in enumerate(result.changes):
        when = prose.stretch(story.panel.timeline, *change.interval)
        sentences.append(
            f"There is a change {story.start(number)} (95% interval: {when})."
        )
        sentences += story.who_moved(number)
    sentences += prose.held_fixed(story.panel.words)
    if result.changes:
        sentences.append("Only steps were sought, so a slope may show as several.")
    return sentences


def joint_segmentation(
    panel: Panel, alpha: float, correlated: bool, min_size: int
) -> JointSegmentation:
    """Find the steps that the series of a panel share."""
    found = shared_changes(panel, alpha, correlated, min_size)
    splits = [each.split for each in found]
    moved = [each.shifts.moved(min(alpha, prose.SIGNIFICANT)) for each in found]
    story = fitted_story(panel, splits, moved)
    lengths = np.diff([0, *story.indices, len(panel.timeline)])
    return JointSegmentation(
        indices=np.array(story.indices, np.intp),
        fitted=panel.laid_out(story.levels.repeat(lengths, axis=0).T),
        outliers=panel.positions[panel.wild.any(axis=0)],
        drifts=False,
        notes=story.notes(correlated),
        periods=panel.regressors.periods if panel.regressors else (),
        _story=story,
        _found=found,
        _alpha=alpha,
        _correlated=correlated,
    )


def story_of(result: JointSegmentation) -> Story:
    """Return the series with their names and levels, for a plot or the command."""
    return result._story
