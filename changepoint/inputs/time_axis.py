"""The one time axis: labels as times, counted in units of the usual spacing."""

import math
import re
from typing import Any, NamedTuple

import numpy as np

from changepoint.inputs import packed_dates
from changepoint.inputs.containers import Axis
from changepoint.inputs.values import is_a
from changepoint.series import Floats, Integers, Series, time_name

DAY = 86_400.0  # seconds
YEAR = 365.25  # days
SECONDS = {"week": 7 * DAY, "day": DAY, "hour": 3600.0, "minute": 60.0, "second": 1.0}
MONTHS = {1: "month", 3: "quarter", 12: "year"}
MODEL_YEARS = {"noleap": 365, "365_day": 365, "all_leap": 366, "360_day": 360}
BUILD = re.compile(r"(?<![a-z])(build|commit|sha|hash|rev(ision)?|version)")
MONDAY = np.datetime64("1970-01-05")
LONGEST_BY_PHASE = 31  # the longest period that gets a mean for each phase
HARMONICS = 6  # the waves that model any other period
MONTH_END = 5  # days, the last of a month
JITTER = 0.25  # how far a gap may be from a whole number of spacings, on a grid
CHUNK = 2**15  # times compared at once, so that a long series needs no large copy


class Month(NamedTuple):
    """Where each position falls in its month.

    The last few days are counted back from its end, so that months of any length agree.
    """

    days: Any  # small integers, from 0 on the first day to `longest` - 1 on the last
    longest: int  # days in a month: 31, or 23 business days
    period: float  # the mean month, in units of the usual spacing


class TimeAxis(NamedTuple):
    """When each position was observed."""

    times: Floats  # from the first position, in units of the usual spacing
    unit: str = ""  # that spacing, if it has a name: "month", "business day", "hour"
    cycles: tuple[tuple[str, float], ...] = ()  # the calendar's: ("week", 7.0), ...
    month: Month | None = None  # given for dates that are a day apart, or less
    from_labels: bool = True  # else the times only count the positions
    label_spacing: float = 0.0  # the usual spacing, if the labels are plain numbers

    @property
    def periods(self) -> tuple[float, ...]:
        """The lengths of the calendar's cycles, the month among them."""
        periods = tuple(period for _, period in self.cycles)
        return (*periods, self.month.period) if self.month else periods

    def at(self, positions: Any) -> "TimeAxis":
        """Return the axis of these positions alone."""
        month = self.month and self.month._replace(days=self.month.days[positions])
        return self._replace(times=self.times[positions], month=month)


def time_axis_of(labels: Any, length: int, periods: tuple[float, ...] = ()) -> TimeAxis:
    """Return the time of each position: 0, 1, 2, ... unless the labels are times.

    Dates are times, and so are numbers that only rise or only fall. Labels that
    repeat through each of the stated `periods`, as years do on monthly rows, are not.

    Calendar months count as equal, and weekdays as consecutive if no weekend occurs.
    Dates with a time zone are read as the local clock shows them. The times are whole
    numbers if the dates keep to a grid. They repeat or go back where the dates do,
    except that dates which run newest first count up.
    """
    axis = None
    if length > 1 and labels is not None:
        axis = _from_labels(labels)
    if axis is not None and periods:
        rows_per_time = np.diff(np.flatnonzero(np.diff(axis.times, prepend=-1)))
        if rows_per_time.size and np.median(rows_per_time) in periods:
            axis = None
    return axis or TimeAxis(np.arange(length, dtype=np.float64), from_labels=False)


def _from_labels(labels: Any) -> TimeAxis | None:
    if is_a(labels, "xarray", "CFTimeIndex"):
        return _from_model_dates(labels)
    if Axis(labels=labels).dated:
        return _from_dates(wall_clock(labels))
    dates = packed_dates.dates_of_text(labels)
    return _from_numbers(np.asarray(labels)) if dates is None else _from_dates(dates)


def _from_numbers(labels: Any) -> TimeAxis | None:
    if labels.dtype.kind == "m":
        return _from_dates(MONDAY + labels)
    if labels.ndim != 1 or labels.dtype.kind not in "iuf":
        return None
    numbers = labels.astype(np.float64)
    gaps = np.diff(numbers)
    in_order = gaps.min() >= 0 or gaps.max() <= 0
    if not (np.isfinite(numbers).all() and in_order and gaps.any()):
        return None
    if gaps.min() < gaps.max():
        dates = packed_dates.dates_of_digits(numbers)
        if dates is not None:
            return _from_dates(dates)
        parts = packed_dates.parts_of_years(numbers)
        if parts is not None:
            return TimeAxis(_on_grid(parts - parts[0])[0])
    elapsed = np.abs(numbers - numbers[0])
    even = np.arange(numbers.size, dtype=np.float64)
    spacing = float(elapsed[-1] / even[-1])
    # Even times that were rounded, as quarters are in 2020.2, are still even.
    slips = elapsed / spacing - even
    near = max(np.abs(slips).max(), np.abs(np.diff(slips)).max()) < 1 / 2
    rounded = near and np.any(numbers % 1)
    times, spacing = (even, spacing) if rounded else _on_grid(elapsed)
    return TimeAxis(times, label_spacing=spacing)


def running_times(clock: TimeAxis, positions: Integers) -> Floats:
    """Return times that always rise, for a slope through the values at `positions`.

    They may stand still or go back as clocks do in autumn. If they go further back,
    the rows are out of order, and only the positions are left to go by.
    """
    times = clock.times
    if positions.size < times.size:
        times = times[positions]
    if not clock.from_labels or np.all(times[1:] > times[:-1]):
        return times
    intervals = np.diff(times)
    hour = dict(clock.cycles).get("hour", 0.0)
    if intervals.min() < -hour:
        return positions.astype(np.float64)
    return np.append(0.0, np.where(intervals > 0, intervals, 1).cumsum())


def counts_years(series: Series, clock: TimeAxis) -> bool:
    """Tell whether the labels are plain numbers that count years."""
    if not clock.label_spacing:
        return False
    name = time_name(series).lower()
    if name in ("", "time", "date"):
        return bool(1000 < series.labels[0] < series.labels[-1] < 2200)
    return name in ("year", "years", "yr")


def names_builds(series: Series) -> bool:
    """Tell whether the labels are text that names builds, such as commits."""
    if series.labels is None or not BUILD.search(time_name(series).lower()):
        return False
    return isinstance(series.labels[0], str)


def is_even(times: Floats) -> bool:
    """Tell whether each time is one more than the last."""
    for start in range(0, times.size, CHUNK):
        chunk = times[start : start + CHUNK + 1]
        if not np.all(chunk[1:] - chunk[:-1] == 1):
            return False
    return True


def wall_clock(labels: Any) -> Any:
    """Return the labels as NumPy dates, in local time."""
    if is_a(labels, "pandas", "PeriodIndex"):
        labels = labels.to_timestamp()
    if is_a(labels, "pandas", "DatetimeIndex"):
        labels = labels.tz_localize(None)
    dates = np.asarray(labels)
    if dates.dtype.kind == "O":
        local = [d.replace(tzinfo=None) if hasattr(d, "tzinfo") else d for d in dates]
        try:
            return np.array(local, "M8[us]")
        except (TypeError, ValueError):  # some label is no date
            return np.array(["NaT"], "M8[us]")
    if dates.dtype.kind == "m":
        return MONDAY + dates
    return dates.astype("M8[D]") if np.datetime_data(dates.dtype)[0] in "YM" else dates


def _from_dates(dates: Any) -> TimeAxis | None:
    if np.isnat(dates).any():
        return None
    seconds = _elapsed_seconds(dates)
    times, spacing = _on_grid(seconds)
    if not spacing:
        return None
    if spacing >= 28 * DAY:
        months = dates.astype("M8[M]").astype(np.float64)
        monthly = _by_month(months, seconds)
        if monthly is not None:
            return monthly
    has_gaps = np.ptp(times) >= times.size
    if has_gaps and spacing < 2 * DAY and np.ptp(seconds) > 7 * DAY:
        days = (dates.astype("M8[D]") - MONDAY).astype(int)
        weeks, weekdays = np.divmod(days, 7)
        if weekdays.max() < 5:
            weekends = 2 * DAY * (weeks - weeks[0])
            times, spacing = _on_grid(seconds - weekends)
            axis = _with_calendar(times, spacing, week=5, year=YEAR * 5 / 7)
            return _with_month(axis, dates, week=5)
    axis = _with_calendar(times, spacing, week=7, year=YEAR)
    return _with_month(axis, dates, week=7)


def _with_month(axis: TimeAxis, dates: Any, week: int) -> TimeAxis:
    """Add the day of the month, where `week` days count in each week."""
    periods = dict(axis.cycles)
    if periods.get("week", 0) < week or np.ptp(axis.times) < periods["year"] / 12:
        return axis
    days = dates.astype("M8[D]")
    every_day = np.arange(days.min(), days.max() + 1)
    months = every_day.astype("M8[M]")
    counted = "1" * week + "0" * (7 - week)
    gone = np.busday_count(months.astype("M8[D]"), every_day, counted)
    left = np.busday_count(every_day, (months + 1).astype("M8[D]"), counted)
    longest = 4 * week + 3
    places = np.where(left > MONTH_END, gone, longest - left).astype(np.int8)
    month = Month(
        places[(days - every_day[0]).astype(int)], longest, periods["year"] / 12
    )
    return axis._replace(month=month)


def _elapsed_seconds(dates: Any) -> Floats:
    """Return the seconds from the first date to each."""
    one_tick_apart = np.arange(2, dtype=np.int64).view(dates.dtype)
    tick = (one_tick_apart[1] - one_tick_apart[0]) / np.timedelta64(1, "s")
    ticks = dates.view(np.int64)
    # Subtracting integers keeps nanoseconds, unless the span overflows.
    overflows = int(ticks.max()) - int(ticks.min()) >= 2**63
    start = float(ticks[0]) if overflows else ticks[0]
    seconds: Floats = (ticks - start) * tick
    return seconds


def _from_model_dates(labels: Any) -> TimeAxis | None:
    """Read the calendars of climate models, whose years may all be alike."""
    seconds = np.array([(date - labels[0]).total_seconds() for date in labels])
    times, spacing = _on_grid(seconds)
    if not spacing:
        return None
    months = np.array([12.0 * date.year + date.month for date in labels])
    year = MODEL_YEARS.get(labels[0].calendar, YEAR)
    return _by_month(months, seconds) or _with_calendar(times, spacing, 7, year)


def _on_grid(elapsed: Floats) -> tuple[Floats, float]:
    """Return the times in units of the usual spacing, and that spacing, or 0."""
    gaps = np.diff(elapsed)
    if gaps[0] and gaps.min() == gaps.max():
        return np.arange(elapsed.size, dtype=np.float64), abs(float(gaps[0]))
    if elapsed[-1] < 0:
        elapsed = -elapsed
        gaps = -gaps
    sizes = np.abs(gaps[gaps != 0])
    if not sizes.size:
        return elapsed, 0.0
    usual, short = np.quantile(sizes, [0.5, 0.1], method="lower")
    for spacing in usual, short:  # the second serves when most times are absent
        counts = np.rint(gaps / spacing)
        # Stamps may be a little early or late, and still keep to the grid.
        if np.abs(gaps / spacing - counts).max() < JITTER:
            if np.count_nonzero(counts) < sizes.size:  # some are far closer than that
                break
            mean_spacing = sizes.sum() / np.abs(counts).sum()
            return np.append(0.0, counts.cumsum()), float(mean_spacing)
    return elapsed / usual, float(usual)


def _by_month(months: Floats, seconds: Floats) -> TimeAxis | None:
    """Count in months, if the dates are a whole number of them apart."""
    moved = np.diff(seconds) != 0
    apart = np.diff(months)[moved]
    if not apart.all():
        return None
    days_per_month = np.median(np.diff(seconds)[moved] / apart) / DAY
    if not 28 <= days_per_month <= 31:
        return None
    times, spacing = _on_grid(months - months[0])
    cycles = (("year", 12 / spacing),) if spacing <= 6 else ()
    return TimeAxis(times, MONTHS.get(round(spacing), ""), cycles)


def _with_calendar(times: Floats, spacing: float, week: int, year: float) -> TimeAxis:
    """Name the spacing, and list the cycles that hold two observations or more.

    `week` and `year` are the numbers of days that count in each.
    """
    unit = ""
    for name, seconds in SECONDS.items():
        if abs(spacing / seconds - 1) < 0.01:
            unit = name
    spacing = SECONDS.get(unit, spacing)
    if unit == "day" and week == 5:
        unit = "business day"
    span = float(np.ptp(times))
    cycles = []
    for name, days in ("hour", 1 / 24), ("day", 1), ("week", week), ("year", year):
        period = days * DAY / spacing
        # Uneven stamps blur the spacing by less than one observation in the span.
        if abs(period - round(period)) * span < period / 2 and name != "year":
            period = float(round(period))
        if period >= 2:
            cycles.append((name, period))
    return TimeAxis(times, unit, tuple(cycles))


def cycle_columns(times: Floats, period: float, harmonics: int = HARMONICS) -> Floats:
    """Return columns that, with a constant, model one cycle: a row for each time.

    A short whole period gets a mean for each phase that occurs. Any other gets its
    first `harmonics` waves. The columns of two cycles may overlap, as for 12 and 24.
    """
    phases = np.mod(times, period)
    if period <= LONGEST_BY_PHASE and period % 1 == 0 and not np.any(phases % 1):
        return np.asarray(phases[:, None] == np.unique(phases)[1:], np.float64)
    orders = np.arange(1, min(harmonics, math.floor(period / 2)) + 1)
    angles = 2 * np.pi / period * phases[:, None] * orders
    # At two observations a wave, the sine is zero at every whole time.
    return np.hstack([np.cos(angles), np.sin(angles[:, 2 * orders < period])])
