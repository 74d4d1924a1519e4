"""Stretches that were never measured: a stuck sensor, or a gap filled with a line."""

from typing import NamedTuple

import numpy as np

from changepoint.note import Note
from changepoint.reporting import prose
from changepoint.series import Booleans, Floats, Integers, Series

SHORTEST = 8  # values; fewer do little harm
NEIGHBOURS = 30  # values on each side, which show what the noise is like
BY_CHANCE = 1e-4  # how often a series may have so long a stretch of its own accord
ROUNDING = 16 * float(np.finfo(np.float64).eps)


class Stretch(NamedTuple):
    """``x[start:stop]`` is flat or straight, though the values around it are noisy."""

    start: int
    stop: int
    is_flat: bool
    is_real: bool  # flat at the lowest or highest value, as when a machine is off


def _runs(marked: Booleans, shortest: int) -> Integers:
    """Return the start and stop of each long run of marks, a row each."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)
    return edges[edges[:, 1] - edges[:, 0] >= shortest]


def _is_out_of_place(turns: Floats, tolerance: float, length: int, n: int) -> bool:
    """Tell whether noise with these second differences could not run straight."""
    # Those of noise often change sign; those of a smooth curve do not.
    flips = np.count_nonzero(np.sign(turns[1:]) * np.sign(turns[:-1]) < 0)
    if turns.size < SHORTEST or 3 * flips < turns.size:
        return False
    share = (np.count_nonzero(np.abs(turns) <= tolerance) + 1) / (turns.size + 2)
    independent = length / 3  # turns that have no value in common
    return bool(share < 1 / 3 and share**independent < BY_CHANCE / n)


def _stretch(x: Floats, start: int, stop: int, tolerance: float) -> Stretch | None:
    values = x[start:stop]
    middle = values[values.size // 2]
    same = np.flatnonzero(values == middle)
    if same.size >= max(values.size - 4, SHORTEST):  # the ends may fit by chance
        is_real = not x.min() < middle < x.max()
        if is_real and np.count_nonzero(x == middle) > 2 * same.size:
            return None  # a floor that is often reached, as by rain
        return Stretch(start + int(same[0]), start + int(same[-1]) + 1, True, is_real)
    chord = np.linspace(values[0], values[-1], values.size)
    if np.abs(values - chord).max() > 2 * tolerance:
        return None
    return Stretch(start, stop, False, False)


def filled_stretches(x: Floats) -> list[Stretch]:
    """Find the stretches with no noise, in a series that mostly has some."""
    if x.size < 2 * SHORTEST:
        return []
    moves = x[1:] - x[:-1]
    turns = moves[1:] - moves[:-1]
    np.abs(moves, out=moves)
    # A line that was rounded to the values' last digit turns by one of those at most.
    last_digit = moves.min(where=moves > 0, initial=np.inf)
    tolerance = 1.5 * last_digit + ROUNDING * abs(x[0])
    straight = np.abs(turns, out=moves[1:]) <= tolerance
    if bytes([True] * (SHORTEST - 2)) not in straight.tobytes():  # the usual case
        return []
    runs = _runs(straight, SHORTEST - 2)
    if 2 * np.diff(runs).sum() > x.size:
        return []
    found = []
    for start, stop in runs.tolist():
        before = turns[max(start - NEIGHBOURS, 0) : start]
        around = np.append(before, turns[stop : stop + NEIGHBOURS])
        if _is_out_of_place(around, tolerance, stop - start, x.size):
            found.append(_stretch(x, start, stop + 2, tolerance))
    return [stretch for stretch in found if stretch is not None]


def measured_values(stretches: list[Stretch], n: int) -> Booleans:
    """Mark what is evidence: a stuck sensor's first value, and a line's two ends."""
    measured = np.ones(n, bool)
    for start, stop, is_flat, is_real in stretches:
        if not is_real:
            measured[start + 1 : stop if is_flat else stop - 1] = False
    return measured


def filled_notes(
    stretches: list[Stretch], series: Series, positions: Integers, left_out: bool
) -> tuple[Note, ...]:
    """Name the longest stretch of each kind, and say what became of it."""
    notes = []
    for is_flat in True, False:
        alike = [each for each in stretches if each.is_flat == is_flat]
        if not alike:
            continue
        start, stop, _, is_real = max(alike, key=lambda each: each.stop - each.start)
        when = prose.stretch(series, int(positions[start]), int(positions[stop - 1]))
        state = "are the same, as from a stuck sensor"
        if not is_flat:
            state = "lie on an exactly straight line, as in a filled gap"
        text = f"{stop - start:,} values, {when}, {state}."
        if len(alike) > 1:
            more = prose.counted(len(alike) - 1, "shorter stretch", "shorter stretches")
            text += f" It is so in {more} too."
        if left_out and not is_real:
            text += " They were left out."
        else:
            text += " They were counted; if they were not measured, make them NaN."
        note = Note(text, "stuck-values") if is_flat else Note(text, "filled-gap")
        notes.append(note)
    return tuple(notes)
