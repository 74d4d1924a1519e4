"""What the times with no observation do to an answer."""

import numpy as np

from changepoint.inputs.time_axis import TimeAxis, counts_years
from changepoint.note import Note
from changepoint.reporting import prose
from changepoint.series import Booleans, Floats, Integers, Series

NEIGHBOURS = 4  # intervals on each side, which show the spacing there
MOST_NAMED = 3


def follow_gaps(times: Floats, splits: Integers) -> Booleans:
    """Tell whether each of these observations comes after a gap.

    A gap is twice as long as most intervals near it, so slower sampling is not one.
    """
    around = splits[:, None] + np.arange(-NEIGHBOURS, NEIGHBOURS + 1)
    around = 1 + (around - 1) % (times.size - 1)
    intervals = times[around] - times[around - 1]
    usual = np.sort(intervals, axis=1)[:, -3]
    return np.asarray((intervals[:, NEIGHBOURS] >= 2 * usual) & (usual > 0))


def between(series: Series, positions: Integers, split: int) -> str:
    """Name the gap before an observation, which is counted among the `positions`."""
    last = prose.place(series, int(positions[split - 1]))
    first = prose.place(series, int(positions[split]))
    return f"between {last} and {first}"


def gap_of(series: Series, clock: TimeAxis, index: int) -> str:
    """Name the gap that ends at a position, or return "" if there is none."""
    missing = np.isnan(series.values)
    if not clock.from_labels and not missing.any():
        return ""
    positions = np.flatnonzero(~missing)
    split = positions.searchsorted([index])
    if not 0 < split[0] < positions.size:
        return ""
    in_gap = follow_gaps(clock.times[positions], split)[0]
    return between(series, positions, int(split[0])) if in_gap else ""


def gap_notes(gaps: list[str]) -> tuple[Note, ...]:
    """Return the note about changes that fall in these gaps, if any do."""
    if not gaps:
        return ()
    where = ", or ".join(gaps[:MOST_NAMED])
    if len(gaps) > MOST_NAMED:
        where += f", or in {prose.counted(len(gaps) - MOST_NAMED, 'more gap')}"
    text = (
        f"Nothing was observed {where}. A change there may have come at any time in "
        "the gap, and the data cannot tell a step from a slope across it."
    )
    return (Note(text, "change-in-gap"),)


def absent_notes(values: Floats, clock: TimeAxis, family: str) -> tuple[Note, ...]:
    """Warn of counts that are never 0, in a table that has no row for some times."""
    if not clock.from_labels or family == "exponential":
        return ()
    lowest = np.fmin.reduce(values)
    if not (lowest == 1 if family == "normal" else lowest > 0):
        return ()
    intervals = np.diff(clock.times)
    absent = int(np.sum(intervals[intervals > 1] - 1))
    if not absent or intervals.min() < 0 or np.any(intervals % 1):
        return ()
    if np.any(values % 1 > 0):
        return ()
    times = prose.counted(absent, clock.unit or "time")
    text = (
        f"No count is 0, and {times} {'is' if absent == 1 else 'are'} absent. If "
        "absent means 0, add those rows: without them a change in the rate can go "
        "unseen."
    )
    return (Note(text, "absent-times"),)


def numbered_notes(series: Series, clock: TimeAxis) -> tuple[Note, ...]:
    """Say that a slope or a season follows uneven labels that are mere numbers."""
    if not clock.label_spacing or counts_years(series, clock):
        return ()
    if np.all(np.diff(clock.times) <= 1):
        return ()
    text = (
        "The labels are unevenly spaced numbers, and were taken as times. If they "
        "only number the rows, leave them out."
    )
    return (Note(text, "labels-as-times"),)
