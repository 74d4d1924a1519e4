"""Select the rows of a long table, and notice series that are mixed."""

import re

import numpy as np

from changepoint.io.date_forms import DAYS, MONTHS
from changepoint.io.keys import blank_rows_text, combined, listed_names, names_in
from changepoint.io.messages import option, quoted
from changepoint.io.select_columns import CODE, COUNTER, MONTH, REVISION, SERIAL, YEAR
from changepoint.io.times import parse_labels
from changepoint.io.typed_table import TypedTable, folded, matches
from changepoint.note import Note
from changepoint.reporting.prose import plain
from changepoint.series import Booleans, Integers

KEY = re.compile(
    r"\b(bench(mark)?|test|case|function|name|series|metric|variable|indicator|key|id"
    r"|sites?|stations?|sensor|device|host|country|region|city|symbol|ticker|product"
    r"|op(eration)?|endpoint|query|workload|unit$)\b"
)
TIMELIKE = re.compile("|".join(p.pattern for p in (COUNTER, MONTH, REVISION, YEAR)))
EITHER = ("id", "n", "version")  # each may order the rows, or tell series apart
REMARK = re.compile(
    r"\b(flags?|status|quality|qualifier|notes?|comments?|remarks?|message|author|phase"
    r"|regime|season|weekday|dow|day|cd|shift|operator|hour|minute)\b"
)
# Commits, months and days of the week recur within one series.
MOMENT = re.compile(
    r"(?i)[0-9a-f]{7,40}|[\d:]{4,}|q[1-4]|before|after|sept|tues|thurs?|"
    + "|".join(f"{name[:3]}|{name}" for name in MONTHS + DAYS)
)


def selected(
    table: TypedTable, where: list[tuple[int, str]], notes: list[Note]
) -> Integers:
    """Return the rows that have one of the wanted values in each named column."""
    kept = np.ones(table.height, bool)
    for j in dict(where):
        names, codes = names_in(table, j, slice(None))
        printed = list(map(plain, names))  # as a hint spells them
        found = []
        for wanted in (value for k, value in where if k == j):
            exact = [at for at, name in enumerate(names) if name == wanted]
            same = exact or matches(wanted.strip(), names) or matches(wanted, printed)
            near = [at for at, n in enumerate(names) if folded(n) == folded(wanted)]
            others = [names[at] for at in near if at not in same]
            asked = listed_names([wanted])
            if others:
                text = f"{listed_names(others)} was not taken for {asked}."
                notes.append(Note(text, "similar-names"))
            if not same:
                raise ValueError(
                    f"No row has {asked} in {table.listed([j])}. Choose from "
                    f"{listed_names(names)} with {option('where', 'NAME=VALUE')}."
                )
            found += same
        if "" in names and names.index("") not in found:
            blank = blank_rows_text(table.column(j), codes == names.index(""))
            notes.append(Note(f"{blank}. Such rows went unused.", "unused-lines"))
        kept &= np.isin(codes, found)
    if not kept.any():
        raise ValueError(f"No row meets every condition of {option('where')}.")
    return np.flatnonzero(kept)


def typed_name(table: TypedTable, j: int) -> str:
    """Return the word that picks a column in a flag: its name, or else its number."""
    name = table.names[j]
    usable = name.isprintable() and "=" not in name and not name.startswith("-")
    return name if usable and table.names.count(name) == 1 else str(j + 1)


def mixed_series_error(
    table: TypedTable, j: int | None, names: list[str], remedy: str
) -> ValueError:
    """Return the error that rows of several series were about to be blended."""
    count = f"The rows hold {len(names):,} series"
    if j is None:
        return ValueError(f"{count}, with no names. Take them all with {remedy}.")
    pick = option("where", f"{typed_name(table, j)}={max(names, key=bool)}")
    return ValueError(
        f"{count}, told apart by {quoted(table.names[j])}: {listed_names(names)}. "
        f"Choose one with {pick}, or take them all with {remedy}."
    )


def counters(table: TypedTable, taken: list[int]) -> list[int]:
    """Return the columns, such as a build's number, that may stand in for a time."""
    return [
        j
        for j, title in enumerate(table.titles)
        if j not in taken
        and title not in EITHER
        and (SERIAL.fullmatch(title) or REVISION.fullmatch(title))
    ]


def varying(table: TypedTable, keys: list[int], groups: list[Integers]) -> Booleans:
    """Tell, for each group and each key, whether the key may vary within the group."""
    if len(groups) == 1:  # nothing is saved, and a wide table has thousands of keys
        return np.ones((1, len(keys)), bool)
    rows = np.concatenate(groups)
    starts = np.cumsum([0, *map(len, groups[:-1])])
    codes = np.column_stack([names_in(table, j, rows)[1] for j in keys])
    least = np.minimum.reduceat(codes, starts)
    return np.asarray(least < np.maximum.reduceat(codes, starts))


def possible_keys(table: TypedTable, taken: list[int]) -> list[int]:
    """Return the columns that might tell series apart, the likeliest first."""
    ranks = {}
    for j, (title, kind) in enumerate(zip(table.titles, table.kinds, strict=True)):
        if j in taken or not (kind in ("text", "number") or CODE.search(title)):
            continue
        is_time = title and TIMELIKE.fullmatch(title)
        if title in EITHER or not (is_time or REMARK.search(title)):
            ranks[j] = (kind != "text", title.endswith("unit"), not KEY.search(title))
    return sorted(ranks, key=ranks.__getitem__)


def _restarts(table: TypedTable, rows: Integers, time: int, codes: Integers) -> bool:
    """Tell whether the times turn back, and do so only where the key changes."""
    try:
        column = table.column(time, rows)
        labels = parse_labels([column], table.kinds[time], table.style, [])
    except ValueError:
        return False
    rising = labels[1:] > labels[:-1]
    directions_within_key = set(rising[np.diff(codes) == 0])
    directions_overall = set(rising[labels[1:] != labels[:-1]])
    return len(directions_within_key) == 1 and len(directions_overall) > 1


def _is_setting(pairs: Integers, repeats: Integers, count: int) -> bool:
    """Tell a setting, which is crossed evenly with the times, from a measurement.

    Each value is judged from its first time to its last, as settings come and go.
    """
    moments, codes = np.divmod(pairs, count)
    first = np.full(count, moments.max())
    last = np.zeros(count, np.intp)
    np.minimum.at(first, codes, moments)
    np.maximum.at(last, codes, moments)
    spans = last - first + 1
    crossed = pairs.size > spans.sum() * 2 / 3 and np.median(spans) > 1
    even = np.bincount(repeats).max() >= 0.9 * pairs.size  # a run may be done again
    return bool(crossed and even)


def mixture(
    table: TypedTable,
    rows: Integers,
    keys: list[int],
    time: list[int],
    cyclic: Booleans,
) -> tuple[int, list[str]] | None:
    """Return a column that shows the rows to be several series, and their names.

    With no time, a column of numbers needs a key's name or to be marked `cyclic`.
    """
    moments = combined([table.column(j, rows).distinct()[1] for j in time], rows.size)
    time_count = moments.max() + 1
    for j in keys:
        named = KEY.search(table.titles[j])
        is_text = table.kinds[j] == "text"
        may_be_setting = time_count < rows.size if time else cyclic[j]
        if not (named or is_text or may_be_setting):
            continue
        names, codes = names_in(table, j, rows)
        count = len(names)
        if not 1 < count <= rows.size / 2:
            continue
        if is_text and not named and all(map(MOMENT.fullmatch, names)):
            continue
        # Series share their times, take turns, restart, or are named as series are.
        pairs, repeats = np.unique(moments * count + codes, return_counts=True)
        sizes = np.bincount(pairs % count)
        overlap = pairs.size - time_count
        shared = overlap >= max(2, (pairs.size - sizes.max()) / 2) and sizes.mean() >= 2
        turns = np.array_equal(codes, np.arange(rows.size) % count)
        if is_text:
            apart = named or turns or not time or _restarts(table, rows, time[0], codes)
            stray_spaces = len({name.strip() for name in names}) == 1 and not turns
            mixed = shared or (apart and "" not in names and not stray_spaces)
        elif named and all(map(str.isdigit, names)):
            mixed = shared or turns or np.all(np.diff(codes) >= 0)
        elif time:
            mixed = shared and _is_setting(pairs, repeats, count)
        else:
            start = 1 if names[0] == "1" else 0
            counts_repeats = names == [str(start + k) for k in range(count)]
            mixed = turns and not counts_repeats
        if mixed:
            return j, names
    return None
