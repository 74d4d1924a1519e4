"""`shift_test` with ``joint=True``."""

from __future__ import annotations

from dataclasses import dataclass, field

from changepoint.detection.method import Setting
from changepoint.detection.result import ShiftTest
from changepoint.inputs import arguments
from changepoint.inputs.given_date import given_index
from changepoint.joint.one_change import one_change
from changepoint.joint.panel import Panel
from changepoint.joint.story import Story
from changepoint.reporting import prose
from changepoint.series import Booleans, Floats, label_at

LEVEL = 0.95  # of the intervals at a given date
SIGNS = {"two-sided": 0, "greater": 1, "less": -1}
VERBS = {"two-sided": "shifted", "greater": "rose", "less": "fell"}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class JointShiftTest(ShiftTest):
    """One test of several series.

    `statistic` is the largest sum, over the series, of twice the log likelihood ratio.
    `n` counts the times at which any series was observed.
    """

    shift: Floats  # type: ignore[assignment]
    shift_interval: tuple[Floats, Floats] | None  # type: ignore[assignment]
    before: Floats
    after: Floats
    moved: Booleans
    _story: Story = field(repr=False)
    _is_named: bool = field(repr=False)  # whether the date was given

    def __str__(self) -> str:
        """Say whether the series shifted, which of them, and how that was judged."""
        story = self._story
        p = self._p()
        many = f"{len(story.panel.names):,} series"
        if not story.splits:
            state = "otherwise constant" if self._terms else "constant"
            finding = f"The {many} are {state}, so nothing shifted ({p})."
            return prose.report([finding, *prose.held_fixed(self._terms)], self.notes)
        if self.pvalue > prose.SIGNIFICANT:
            verb = VERBS[self._setting.alternative]
            when = f", {story.start(0)}" if self._is_named else ""
            found = [f"There is no clear evidence that the {many} {verb}{when} ({p})."]
        else:
            found = [f"The {many} show a change, {story.start(0)} ({p})."]
            found += story.who_moved(0)
        how = "by permutation of whole rows"
        if self.pvalue_method == "approximate":
            how = "approximate, by permutation of whole rows of residuals"
        sides = "two-sided" if self._setting.two_sided else "one-sided"
        source = (
            f"The p-value is {how}, from the {sides} {self._title} at {self.n:,} times."
        )
        return prose.report(
            [*found, *prose.held_fixed(self._terms), source], self.notes
        )


def joint_test(
    panel: Panel, setting: Setting, index: int | None, label: object
) -> JointShiftTest:
    """Test the series of a panel together, at any index or at one that is given."""
    arguments.choice("alternative", setting.alternative, arguments.ALTERNATIVES)
    arguments.choice("noise", setting.noise, arguments.NOISES)
    named = given_index(index, label, panel.timeline.labels, len(panel.timeline))
    correlated = setting.noise == "ar1"
    sign = SIGNS[setting.alternative]
    found = one_change(panel, correlated, sign, setting.seed, named)
    story = found.story
    index = story.indices[0] if story.splits else None
    if named is not None:
        index = named
    is_modelled = correlated or bool(panel.words) or not panel.terms.complete
    return JointShiftTest(
        statistic=float(found.evidence.peaks[0, 0]),
        pvalue=found.evidence.pvalue,
        pvalue_method="approximate" if is_modelled else "permutation",
        index=index,
        label=None if index is None else label_at(panel.timeline.labels, index),
        shift_interval=None if named is None else found.shift_interval(LEVEL, sign),
        n=panel.positions.size,
        notes=story.notes(correlated, found.significant),
        _title="joint test",
        _subject="level",
        _floor=found.floor,
        _setting=setting,
        _series=None,
        _terms=panel.words,
        _story=story,
        _is_named=named is not None,
        **found.by_series(),
    )


def story_of(result: JointShiftTest) -> tuple[Story, str]:
    """Return what a plot needs: the series with their levels, and the printed p."""
    return result._story, result._p()
