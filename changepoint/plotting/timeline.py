"""A series along a time axis: the part that every picture shares."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.ticker import FuncFormatter, MaxNLocator

from changepoint.reporting import prose
from changepoint.reporting.dates import is_date
from changepoint.series import Floats, Integers, Series, label_at, time_name

DATA_COLOR = "0.5"
FIT_COLOR = "#0b5394"
ACCENT_COLOR = "#c2570c"
MARKER_SIZE = 2.8
MOST_MARKERS = 400
MOST_POINTS = 20_000
LEGEND_COLUMNS = 4


class Timeline:
    """Draws values against the labels of a series, or in order if those are not times.

    Attributes
    ----------
    times : ndarray
        The horizontal position of each observation.
    edges : ndarray
        The horizontal position of each change point from 0 to n, between observations.
    marker : str
        The marker of an observation, which is none for a long series.
    """

    def __init__(self, ax: Axes, series: Series) -> None:
        self.ax = ax
        self.series = series
        self.times = _set_up_time_axis(ax.xaxis, series)
        self.edges = _edges(self.times)
        self.marker = "o" if len(series) <= MOST_MARKERS else ""
        default_name = "Index" if series.labels is None else "Time"
        ax.set_xlabel(literal(time_name(series) or default_name))
        ax.set_ylabel(literal(series.name or "Value"))
        ax.spines[["top", "right"]].set_visible(False)

    def line(self, values: Floats, **style: Any) -> None:
        """Draw a value for each observation, or their outline if there are many."""
        # Rows that were pooled into the first of their time do not break the line.
        pooled = np.isnan(values) & (np.diff(self.times, prepend=np.nan) == 0)
        kept = np.flatnonzero(~pooled)
        shown = kept[outline(values[kept])]
        self.ax.plot(self.times[shown], values[shown], **style)

    def observations(self) -> None:
        """Draw the series itself."""
        self.line(
            self.series.values,
            color=DATA_COLOR,
            lw=0.7,
            ls="-",
            marker=self.marker,
            ms=MARKER_SIZE,
        )

    def band(self, lower: Floats, upper: Floats, label: str) -> None:
        """Shade between two curves."""
        shown = np.union1d(outline(lower), outline(upper))
        self.ax.fill_between(
            self.times[shown],
            lower[shown],
            upper[shown],
            fc=FIT_COLOR,
            alpha=0.2,
            label=label,
        )

    def steps(self, change_points: list[int], means: list[float]) -> None:
        """Draw the mean of each segment."""
        self.ax.stairs(
            means,
            self.edges[[0, *change_points, -1]],
            baseline=None,
            color=FIT_COLOR,
            lw=2.2,
            zorder=3,
            label="Level",
        )

    def shade(self, firsts: Integers, lasts: Integers, *, label: str) -> None:
        """Shade intervals of change points, each from its first index to its last."""
        starts = self.times[firsts - 1]
        widths = self.times[lasts] - starts
        self.ax.broken_barh(
            list(zip(starts, widths, strict=True)),
            (0, 1),
            transform=self.ax.get_xaxis_transform(),
            facecolor=ACCENT_COLOR,
            alpha=0.18,
            label=label,
        )

    def make_room_below(self, share: float) -> None:
        """Extend the vertical axis down by a share of its range, with no new ticks."""
        low, high = self.ax.get_ylim()
        ticks = [tick for tick in self.ax.get_yticks() if low <= tick <= high]
        self.ax.set_yticks(ticks)
        self.ax.set_ylim(low - share * (high - low), high)

    def finish(self, *title_lines: str) -> None:
        """Add the title, and a legend that covers no data."""
        title = "\n".join(map(literal, title_lines))
        entries, _ = self.ax.get_legend_handles_labels()
        legend_height = 24 if len(entries) <= LEGEND_COLUMNS else 38  # in points
        self.ax.set_title(title, loc="left", fontsize="medium", pad=legend_height)
        write_ticks_in_full(self.ax)
        if entries:
            self.ax.legend(
                loc="lower left",
                bbox_to_anchor=(0, 1),
                ncols=LEGEND_COLUMNS,
                frameon=False,
                borderaxespad=0,
                fontsize="small",
            )


def literal(text: object) -> str:
    """Keep a user's text from being read as mathematics."""
    return prose.plain(text).replace("$", r"\$")


def write_ticks_in_full(ax: Axes) -> None:
    """Write out the values on an axis that would put a "1e6" where the legend goes."""

    def in_full(value: float, _: float) -> str:
        return prose.number(value, float(np.ptp(ax.get_ylim())))

    formatter = ax.yaxis.get_major_formatter()
    formatter.set_locs(list(ax.get_yticks()))
    if formatter.get_offset():
        ax.yaxis.set_major_formatter(in_full)


def outline(values: Floats) -> Integers:
    """Return the positions to draw: all, or the extremes of each short block."""
    if values.size <= MOST_POINTS:
        return np.arange(values.size)
    width = math.ceil(2 * values.size / MOST_POINTS)
    padding = -values.size % width
    blocks = np.pad(values, (0, padding), "edge").reshape(-1, width)
    missing = np.isnan(blocks)
    starts = width * np.arange(len(blocks))
    lowest = starts + np.where(missing, np.inf, blocks).argmin(axis=1)
    highest = starts + np.where(missing, -np.inf, blocks).argmax(axis=1)
    ends = [0, values.size - 1]
    return np.unique(np.concatenate([ends, lowest, highest]))


def _set_up_time_axis(axis: Axis, series: Series) -> Floats:
    """Choose the ticks, and return the horizontal position of each observation."""
    order = np.arange(len(series), dtype=np.float64)
    labels = order if series.labels is None else np.asarray(series.labels)
    if is_date(labels[0]):
        times = np.asarray(date2num(labels), float)
        if _runs_forward(times):
            _tick_dates(axis, getattr(labels[0], "tzinfo", None))
            return times
    elif labels.dtype.kind in "iuf":
        times = np.asarray(labels, float)
        if _runs_forward(times):
            _tick_numbers(axis, times)
            return times
    _tick_labels(axis, series)
    return order


def _runs_forward(times: Floats) -> bool:
    return bool(np.all(np.diff(times) >= 0) and times[-1] > times[0])


def _tick_dates(axis: Axis, zone: Any) -> None:
    locator = AutoDateLocator(zone)
    axis.axis_date(zone)
    axis.set_major_locator(locator)
    axis.set_major_formatter(ConciseDateFormatter(locator, zone))


def _tick_numbers(axis: Axis, times: Floats) -> None:
    """Keep the ticks whole if the times are, as years are."""
    if np.all(times == times.round()):
        axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def _tick_labels(axis: Axis, series: Series) -> None:
    """Write a few observations' labels under their positions."""

    def tick_text(position: float, _: float) -> str:
        if position != int(position) or not 0 <= position < len(series):
            return ""
        return literal(prose.label(label_at(series.labels, int(position))))

    axis.set_major_locator(MaxNLocator(6, integer=True))
    axis.set_major_formatter(FuncFormatter(tick_text))


def _edges(times: Floats) -> Floats:
    """Return the midpoints between the times, and one beyond each end."""
    gaps = np.diff(times) if times.size > 1 else np.ones(1)
    gaps_before = np.append(gaps[0], gaps)
    return np.append(times - gaps_before / 2, times[-1] + gaps[-1] / 2)
