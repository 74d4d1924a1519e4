"""A segmentation in the words of someone who has seen the plot."""

import itertools
import math

import numpy as np

from changepoint.reporting import prose
from changepoint.segmentation.findings import Change, Findings
from changepoint.segmentation.pace import Pace
from changepoint.series import Booleans, Floats

MOST_LISTED = 10
MOST_IN_A_HEADLINE = 3
MOST_LEGS = 4
MAIN_LEG = 0.25  # of the mean's range: a smaller leg of a walk goes unmentioned
STILL = {
    "swings": "The series swings up and down, and no step stands out from the swings.",
    "unasked": "One level was fitted to the whole series.",
    "steps": "No change of level stands out from the noise.",
}


def _rises(found: Findings) -> Floats:
    relative = found._details.relative
    return relative[found.indices] - relative[found.indices - 1]


def _in_told_episodes(found: Findings) -> Booleans:
    details = found._details
    inside = np.zeros(found.indices.size, bool)
    for first, last in details.episodes[details.plain_episodes]:
        inside[first : last + 1] = True
    return inside


def _told_jumps(found: Findings) -> Booleans:
    """Mark the jumps that get a sentence: the major ones that are no episode's."""
    return ~found._details.jumps.minor & ~_in_told_episodes(found)


def _date(found: Findings, change: Change) -> str:
    """Name a change's time, in words that follow "at"."""
    gap = found._details.gaps.get(change.index)
    return f"some time {gap}" if gap else prose.named(change.label, change.index)


def _when(found: Findings, change: Change) -> str:
    first, last = change.interval
    if change.index in found._details.gaps and last == change.index:
        return "(a gap in the data)"
    if change.index in found._details.gaps and first == change.index:
        return f"(95% interval: that gap to {prose.place(found._details.series, last)})"
    return f"(95% interval: {prose.stretch(found._details.series, *change.interval)})"


def _jump(found: Findings, j: int) -> str:
    change = found.changes[j]
    moved = prose.movement(change.before, change.after, _rises(found)[j])
    if found.drifts and change.index not in found._details.gaps:
        moved = f"suddenly {moved}"
    return f"{_date(found, change)} it {moved} {_when(found, change)}."


def _largest(sizes: Floats, wanted: Booleans, most: int) -> list[int]:
    """Return the largest few of those wanted, in the order of time."""
    ranked = np.argsort(-np.abs(sizes), kind="stable")
    return sorted(ranked[wanted[ranked]][:most].tolist())


def _jumps(found: Findings) -> list[str]:
    told = _told_jumps(found)
    listed = _largest(_rises(found), told, MOST_LISTED)
    lines = [f"At {_jump(found, j)}" for j in listed]
    if told.sum() > len(listed):
        lines.append(f"And {told.sum() - len(listed):,} more, all smaller.")
    return lines


def _episodes(found: Findings) -> list[str]:
    details = found._details
    listed = _largest(
        details.episode_shifts, details.plain_episodes, MOST_IN_A_HEADLINE
    )
    lines = []
    for episode in (found.episodes[j] for j in listed):
        when = prose.stretch(details.series, episode.start, episode.stop - 1)
        side = "higher" if episode.shift > 0 else "lower"
        size = prose.number(abs(episode.shift))
        lines.append(
            f"For one episode, {when}, it was {size} {side}, and then came back."
        )
    more = int(details.plain_episodes.sum()) - len(listed)
    if more:
        lines.append(f"It had {prose.counted(more, 'smaller episode')} too.")
    return lines


def _minor(found: Findings) -> list[str]:
    """Count the minor changes. If they are all that happened, give the largest."""
    jumps = found._details.jumps.minor & ~_in_told_episodes(found)
    count = int(jumps.sum() + found._details.bends.minor.sum())
    if not count:
        return []
    verb = "is" if count == 1 else "are"
    if found.drifts or _told_jumps(found).any():
        verb += " also"
    what = prose.counted(count, "minor change")
    lines = [f"There {verb} {what}: real, but small beside the rest of the series."]
    if not found.drifts and not _told_jumps(found).any():
        (j,) = _largest(_rises(found), jumps, 1)
        lines.append(f"{'At' if count == 1 else 'The largest: at'} {_jump(found, j)}")
    return lines


def _steps_headline(found: Findings) -> str:
    if not found.indices.size:
        return STILL[found._details.course]
    told = _told_jumps(found)
    if not told.any():
        return "The level made no large and lasting change."
    if told.sum() == 1:
        return "The level changed once."
    sizes = np.abs(_rises(found)[told])
    largest = prose.number(sizes.max())
    headline = f"The level changed {sizes.size:,} times."
    if prose.number(sizes.min(), sizes.max()) == largest:
        return f"{headline} Each is by {largest}."
    where = prose.place(found._details.series, int(found.indices[told][sizes.argmax()]))
    return f"{headline} The largest is at {where}."


def _setback(level: Floats, start: int, end: int) -> tuple[float, int, int]:
    """Return the largest move against the run of a leg, and its two ends."""
    path = level[start : end + 1] * (1 if level[end] >= level[start] else -1)
    behind = np.maximum.accumulate(path) - path
    low = int(behind.argmax())
    return float(behind[low]), start + int(path[: low + 1].argmax()), start + low


def _main_legs(level: Floats) -> list[tuple[int, int]]:
    """Return the legs between the ends and the extremes, cut at their worst setback."""
    least = MAIN_LEG * np.ptp(level)

    def legs(turns: set[int]) -> list[tuple[int, int]]:
        pairs = itertools.pairwise(sorted(turns))
        return [(a, b) for a, b in pairs if abs(level[b] - level[a]) >= least]

    turns = {0, int(level.argmin()), int(level.argmax()), level.size - 1}
    setbacks = [_setback(level, *leg) for leg in itertools.pairwise(sorted(turns))]
    size, *ends = max(setbacks)
    finer = legs(turns | set(ends))
    return finer if size >= least and len(finer) <= MOST_LEGS else legs(turns)


def _legs_headline(found: Findings) -> str:
    """Tell the main rises and falls."""
    level = found._details.relative

    def point(at: int) -> str:
        height = prose.number(found.fitted[at], np.ptp(level))
        return f"{height} at {prose.place(found._details.series, at)}"

    legs = _main_legs(level)
    told = []
    for start, end in legs:
        rise = level[end] - level[start]
        verb = "rose" if rise > 0 else "fell"
        told.append(f"{verb} by {prose.number(abs(rise))} to {point(end)}")
    return f"From {point(legs[0][0])}, the level {', then '.join(told)}."


def _major_turns(found: Findings) -> list[int]:
    """Return the start, each major bend, and the end."""
    major = [bend.index for bend in found.bends if not bend.minor]
    return [0, *major, found.fitted.size - 1]


def _pieces_headline(found: Findings, pace: Pace) -> str:
    """Tell each straight piece between the major bends, apart from the jumps in it."""
    details = found._details
    firsts = np.append(0, np.flatnonzero(~details.bends.minor) + 1)
    rises = np.add.reduceat(details.slopes * details.runs, firsts)
    slopes = rises / np.add.reduceat(details.runs, firsts)
    turns = _major_turns(found)
    told = []
    for j, (start, end) in enumerate(itertools.pairwise(turns)):
        inside = found.indices[(found.indices > start) & (found.indices < end)]
        until = "" if end == turns[-1] else f" until {prose.place(details.series, end)}"
        if slopes[j]:
            verb = "rose" if slopes[j] > 0 else "fell"
            whole = prose.number(abs(rises[j]))
            whole += " besides its jumps" if inside.size else " in all"
            told.append(f"{verb} by {pace.of(abs(slopes[j]))}{until} ({whole})")
        elif inside.size:
            told.append(f"was flat{until}")
        else:
            height = prose.number(found.fitted[start], float(np.ptp(details.relative)))
            told.append(f"was flat at {height}{until}")
    return f"The level {', then '.join(told)}."


def _keeps_to_its_drift(found: Findings) -> bool:
    """Tell whether a walk has no main movement but its drift and its jumps."""
    details = found._details
    moves = np.diff(details.relative, prepend=details.relative[0])
    moves[found.indices] = 0
    path = moves.cumsum()
    turns = _major_turns(found)
    straight = np.interp(np.arange(path.size), turns, path[turns])
    strays = np.ptp(path - straight) >= MAIN_LEG * np.ptp(details.relative)
    return bool(details.slopes.any() and not strays)


def _drift(found: Findings) -> list[str]:
    course = found._details.course
    pace = found._details.pace
    bends = [bend for bend in found.bends if not bend.minor]
    few = max(len(bends), _told_jumps(found).sum()) < MOST_IN_A_HEADLINE
    steady = few and (course == "lines" or _keeps_to_its_drift(found))
    lines = [_pieces_headline(found, pace) if steady else _legs_headline(found)]
    about = " about that path" if steady else ""
    if course == "walk":
        lines.append(f"It wanders{about} as a random walk does.")
    elif course == "curve":
        lines.append(f"It curves smoothly{about}, and keeps to no one slope.")
    elif not found.bends:
        aside = "" if few else f", at {pace.of(found.slope)}"
        lines.append(f"A sloping line fits it better than steps do{aside}.")
    subject = "drift" if course == "walk" else "slope"
    for bend in bends[:MOST_LISTED]:
        before = prose.number(bend.before * pace.observations)
        lines.append(
            f"At {_date(found, bend)} its {subject} changed from "
            f"{before} to {pace.of(bend.after)} {_when(found, bend)}."
        )
    if len(bends) > MOST_LISTED:
        lines.append(f"And {prose.counted(len(bends) - MOST_LISTED, 'more bend')}.")
    return lines


def _detectable(found: Findings) -> list[str]:
    """Say what an answer of no change is worth."""
    if found.drifts or found.indices.size or found._details.course == "unasked":
        return []
    if not 0 < found.detectable < math.inf:
        return []
    size = prose.number(found.detectable, 10 * found.detectable)
    return [f"A step of {size} halfway through would be found four times in five."]


def _noise(found: Findings) -> list[str]:
    details = found._details
    edges, sizes = details.spread
    if not details.is_normal or sizes.size < 2:
        return []
    j = int(np.abs(np.diff(np.log(sizes))).argmax())
    before, after = (prose.number(size, sizes.max()) for size in sizes[j : j + 2])
    verb = "grew" if sizes[j + 1] > sizes[j] else "shrank"
    subject = "The noise" if found.drifts or found.indices.size else "Only the noise"
    line = (
        f"{subject} {verb} near {prose.place(details.series, int(edges[j + 1]))}: its "
        f"standard deviation went from {before} to {after}."
    )
    if sizes.size > 2:
        line += f" It changed size {prose.counted(sizes.size - 2, 'more time')}."
    return [line]


def _removed(found: Findings) -> list[str]:
    details = found._details
    if details.season_follows_level:
        return [f"{details.removed}. The season's size follows the level."]
    return [f"{details.removed}."] if details.removed else []


def of(found: Findings) -> list[str]:
    """Return the sentences, of which the first names the main movement."""
    lines = _drift(found) if found.drifts else [_steps_headline(found)]
    for part in (_jumps, _episodes, _minor, _detectable, _noise, _removed):
        lines += part(found)
    return lines
