"""A monitor's statistic, its threshold and its alarms."""

import numpy as np
from matplotlib.axes import Axes

from changepoint import prose
from changepoint.monitoring.result import Run
from changepoint.plotting.timeline import ACCENT, LEVEL, Timeline


def control_chart(run: Run, ax: Axes) -> None:
    """Draw a run."""
    if not len(run._series):
        raise ValueError("This run has no observations to draw.")
    timeline = Timeline(ax, run._series)
    threshold = np.broadcast_to(run._threshold, run.statistic.shape)
    timeline.line(run.statistic, color=LEVEL, lw=1.2, ls="-", label="Statistic")
    timeline.line(threshold, color="0.2", lw=1.2, ls="--", label="Threshold")
    for direction, marker, name in (("greater", "^", "Rise"), ("less", "v", "Fall")):
        at = [a.index - run._start for a in run.alarms if a.direction == direction]
        if at:
            points = timeline.times[at], run.statistic[at]
            ax.plot(*points, marker, color=ACCENT, ms=7, label=f"{name} alarm")
    ax.set_ylabel(run._scale)
    if run._scale == "Likelihood ratio":
        ax.set_yscale("log")
        ax.set_ylim(bottom=max(ax.get_ylim()[0], min(0.05, threshold[0] / 100)))
    timeline.finish(prose.counted(len(run.alarms), "alarm"))
