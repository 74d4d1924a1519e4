"""The picture of a joint result: the series one above another, on one clock."""

import numpy as np
from matplotlib.axes import Axes

from changepoint.detection import together as detection
from changepoint.joint.story import Story
from changepoint.location import together as location
from changepoint.location.view import view_of
from changepoint.plotting.one_change import consecutive_runs
from changepoint.plotting.timeline import DATA_COLOR, FIT_COLOR, Timeline, literal
from changepoint.reporting import prose
from changepoint.segmentation import together as segmentation

MOST_DRAWN = 8  # series
HEIGHT = 0.85  # of a series, as a share of the distance to the next


def draw_joint_test(result: detection.JointShiftTest, ax: Axes) -> None:
    """Draw the shared shift, if it is significant."""
    story, p = detection.story_of(result)
    shifted = result.pvalue <= prose.SIGNIFICANT
    timeline = _draw_series(ax, story, shifted)
    title = f"A change {story.start(0)}" if shifted else "No clear shift"
    timeline.finish(f"{title} ({p})")


def draw_joint_location(result: location.JointLocation, ax: Axes) -> None:
    """Draw the shared shift, with the confidence set of its change point."""
    story = location.story_of(result)
    timeline = _draw_series(ax, story, True)
    if result.index is None:
        timeline.finish("No change")
        return
    coverage = prose.percent(view_of(result).confidence_level)
    firsts, lasts = consecutive_runs(result.confidence_set)
    timeline.shade(firsts, lasts, label=f"{coverage} set for the change")
    timeline.finish(f"A change {story.start(0)}")


def draw_joint_segmentation(result: segmentation.JointSegmentation, ax: Axes) -> None:
    """Draw every shared step, with its interval."""
    timeline = _draw_series(ax, segmentation.story_of(result), True)
    if result.changes:
        firsts, lasts = np.transpose([change.interval for change in result.changes])
        timeline.shade(firsts, lasts, label="95% interval of a change")
    timeline.finish(segmentation.sentences_of(result)[0].removesuffix("."))


def _draw_series(ax: Axes, story: Story, with_steps: bool) -> Timeline:
    """Draw those that moved most, each on its own scale."""
    panel = story.panel
    timeline = Timeline(ax, panel.timeline)
    moved = np.asarray(story.moved.any(axis=0))
    by_interest = np.lexsort((-story.sizes().max(axis=0, initial=0), ~moved))
    drawn = np.sort(by_interest[:MOST_DRAWN])
    labels = {True: "Level of a series that moved", False: "Level, with no clear move"}
    for row, j in enumerate(drawn):
        values = story.series(j).values
        if np.isnan(values).all():
            continue
        low, high = np.nanmin(values), np.nanmax(values)
        middle, scale = (low + high) / 2, HEIGHT / (high - low or 1)
        timeline.line((values - middle) * scale - row, color=DATA_COLOR, lw=0.7, ls="-")
        levels = story.levels[:, j] if with_steps else np.nanmean(values, keepdims=True)
        ax.stairs(
            (levels - middle) * scale - row,
            timeline.edges[[0, *(story.indices if with_steps else []), -1]],
            baseline=None,
            color=FIT_COLOR,
            lw=2.2 if moved[j] else 1.2,
            ls="-" if moved[j] else "--",
            zorder=3,
            label=labels.pop(bool(moved[j]), None),
        )
    ax.set_yticks(-np.arange(drawn.size), [literal(panel.names[j]) for j in drawn])
    shown = "Each series"
    if drawn.size < moved.size:
        shown = f"{drawn.size} of {moved.size:,} series, each"
    adjusted = "\nwithout the other terms" if panel.words else ""
    ax.set_ylabel(f"{shown} on its own scale{adjusted}")
    return timeline
