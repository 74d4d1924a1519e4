"""The pictures of a test for one change point, and of its location."""

import textwrap

import numpy as np
from matplotlib.axes import Axes

from changepoint.detection import view as detection_view
from changepoint.detection.result import ShiftTest
from changepoint.location import view as location_view
from changepoint.location.result import Location
from changepoint.plotting.timeline import (
    ACCENT_COLOR,
    DATA_COLOR,
    FIT_COLOR,
    Timeline,
    outline,
)
from changepoint.reporting import prose
from changepoint.series import Floats, Integers, Series

PVALUE_BINS = 20
LABEL_WIDTH = 36  # characters
POSTERIOR_ROOM = 0.22  # as a share of the data's range
POSTERIOR_HEIGHT = 0.17  # of the mode's bar, as a share of the axes
SHORTEST_BAR = 0.004  # as a share of the mode's


def draw_test(result: ShiftTest, ax: Axes) -> None:
    """Draw the shift that a test found, or the p-values of a batch."""
    view = detection_view.view_of(result)
    if view is None:
        _draw_pvalues(np.ravel(result.pvalue), ax)
        return
    timeline = _draw_observations(ax, view.series, view.regressors)
    if result.index is None or view.before_and_after is None:
        timeline.steps([], [view.mean])
        if np.isnan(result.pvalue):
            timeline.finish("Not tested")
        else:
            timeline.finish(f"No clear shift ({view.pvalue_text})")
        return
    if view.tests_variance:
        sigmas = np.sqrt(np.maximum(view.before_and_after, 0))
        lengths = [result.index, len(view.series) - result.index]
        reach = 2 * sigmas.repeat(lengths)
        timeline.band(view.mean - reach, view.mean + reach, "Two standard deviations")
    else:
        timeline.steps([result.index], list(view.before_and_after))
    when = prose.place(view.series, result.index)
    timeline.finish(f"A shift in the {view.subject} at {when} ({view.pvalue_text})")


def draw_location(result: Location, ax: Axes) -> None:
    """Draw the shift, with the confidence set and the posterior of its change point."""
    view = location_view.view_of(result)
    timeline = _draw_observations(ax, view.series, view.regressors)
    if result.index is None:
        timeline.steps([], [result.before])
        timeline.finish("No change")
        return
    timeline.steps([result.index], [result.before, result.after])
    firsts, lasts = consecutive_runs(result.confidence_set)
    coverage = prose.percent(view.confidence_level)
    timeline.shade(firsts, lasts, label=f"{coverage} set for the change")
    _draw_posterior(result.posterior, timeline)
    when = prose.place(view.series, result.index)
    movement = prose.movement(result.before, result.after, result.shift)
    timeline.finish(f"The {view.subject} {movement}, at {when}")


def _draw_pvalues(pvalues: Floats, ax: Axes) -> None:
    """Draw a histogram, which is flat under the null hypothesis."""
    tested = pvalues[~np.isnan(pvalues)]
    ax.hist(tested, bins=PVALUE_BINS, range=(0, 1), color=DATA_COLOR, edgecolor="white")
    expected = tested.size / PVALUE_BINS
    ax.axhline(expected, color=FIT_COLOR, ls="--", label="Expected if none shifted")
    ax.set(xlabel="p-value", ylabel="Number of series")
    ax.legend(frameon=False)


def _draw_observations(ax: Axes, series: Series, regressors: str) -> Timeline:
    """Draw a series, and name on its axis any regressors that were taken out."""
    timeline = Timeline(ax, series)
    timeline.observations()
    if regressors:
        without = textwrap.fill(f"without {regressors}", LABEL_WIDTH)
        ax.set_ylabel(f"{ax.get_ylabel()}\n{without}")
    return timeline


def consecutive_runs(indices: Integers) -> tuple[Integers, Integers]:
    """Return the first and the last index of each run of consecutive ones."""
    gaps = np.flatnonzero(np.diff(indices) > 1)
    firsts = indices[np.append(0, gaps + 1)]
    lasts = indices[np.append(gaps, -1)]
    return firsts, lasts


def _draw_posterior(posterior: Floats, timeline: Timeline) -> None:
    """Draw the posterior as bars below the data."""
    timeline.make_room_below(POSTERIOR_ROOM)
    peak = posterior.max()
    shown = outline(posterior)
    shown = shown[posterior[shown] > SHORTEST_BAR * peak]
    timeline.ax.vlines(
        timeline.edges[shown],
        0,
        POSTERIOR_HEIGHT * posterior[shown] / peak,
        transform=timeline.ax.get_xaxis_transform(),
        color=ACCENT_COLOR,
        lw=2,
        label=f"Posterior (peak {peak:.2g})",
    )
