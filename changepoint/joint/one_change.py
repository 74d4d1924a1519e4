"""The test and the estimate of one shared change, for `shift_test` and `locate`."""

from typing import Any, NamedTuple

import numpy as np

from changepoint.joint.estimate import Dating, Shifts, date, shifts
from changepoint.joint.evidence import Evidence, weigh
from changepoint.joint.panel import Panel
from changepoint.joint.story import Story, story_of
from changepoint.reporting import prose


class OneChange(NamedTuple):
    """What was found. If every series is constant, there is no date."""

    story: Story
    evidence: Evidence
    dating: Dating | None = None
    shifts: Shifts | None = None

    @property
    def significant(self) -> bool:
        """Whether a sentence may call the change real."""
        return self.evidence.pvalue <= prose.SIGNIFICANT

    @property
    def floor(self) -> float:
        """The p-value that prints as a bound."""
        return 0.0 if self.dating is None else self.evidence.floor

    def by_series(self) -> dict[str, Any]:
        """Return the fields of a result that have an entry a series."""
        story = self.story
        shaped = story.panel.shaped
        return {
            "before": shaped(story.levels[0]),
            "after": shaped(story.levels[-1]),
            "shift": shaped(story.shifts.sum(axis=0)),
            "moved": shaped(story.moved.any(axis=0)),
        }

    def shift_interval(self, level: float, sign: int = 0) -> tuple[Any, Any]:
        """Return the lower ends of the shifts' intervals, and the upper."""
        panel = self.story.panel
        zeros = np.zeros(len(panel.x))
        both_ways = 2 * level - 1 if sign else level
        low, high = self.shifts.interval(both_ways) if self.shifts else (zeros, zeros)
        low = low - np.inf if sign < 0 else low
        high = high + np.inf if sign > 0 else high
        return panel.shaped(panel.units * low), panel.shaped(panel.units * high)


def one_change(
    panel: Panel,
    correlated: bool,
    sign: int = 0,
    seed: int = 0,
    index: int | None = None,
) -> OneChange:
    """Test for one change, at a given `index` or at any, and estimate it."""
    x, terms = panel.x, panel.terms
    if not terms.information.any():
        raise ValueError(
            "No series has enough values to show a step. Use longer series, or fewer "
            "terms."
        )
    allowed = panel.visible
    if not allowed.any():
        return OneChange(story_of(panel, [], []), Evidence(np.zeros((1, 2))))
    if index is not None:
        if panel.is_repeat[index]:
            raise ValueError(
                f"Index {index} falls between rows that share a time. Give the first "
                "row of that time, or of the next."
            )
        allowed &= np.arange(1, x.shape[1]) == panel.positions.searchsorted(index)
        if not allowed.any():
            raise ValueError(
                f"No series can show a step at index {index}. Name a date with values "
                "on both sides, and leave out any covariate that steps there."
            )
    evidence = weigh(x, terms, allowed, correlated, sign=sign, seed=seed)
    dating = date(x, terms, allowed, correlated, sign)
    steps = shifts(x, terms, dating, correlated)
    moved = steps.moved(prose.SIGNIFICANT, sign) & (
        evidence.pvalue <= prose.SIGNIFICANT
    )
    return OneChange(story_of(panel, [dating.split], [moved]), evidence, dating, steps)
