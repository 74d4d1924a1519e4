"""Decide which columns are the time, and which one is the value."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from changepoint.arrays import Floats
from changepoint.files.cells import is_missing
from changepoint.files.date_forms import is_clock, month_number
from changepoint.files.layout import Layout
from changepoint.files.messages import listed, option, quoted

YEAR = re.compile(
    r"(water |calendar |fiscal )?"
    r"(years?|yr|yy|yyyy|jahr|année|annee|año|ano|anno|jaar|år)"
)
PARTS = (
    (re.compile(r"months?|mon?|mm|mn|mth|monat|mois|mes|mês|mese|quarter|qtr"), 1, 12),
    (re.compile(r"days?|dd?|dy|da|tag|jour|día|dia"), 1, 31),
    (re.compile(r"hours?|hr|hh"), 0, 24),
    (re.compile(r"minutes?|min|mm|mi"), 0, 59),
)
COUNTER = re.compile(
    r"|#|[itnx]|id|idx|index|row|no\.?|nr\.?|step|run|build|obs|sample|period|week|day"
    r"|month|date|(unix ?)?(time ?stamp|time|epoch|ts)( ?\(?m?s\)?)?|unnamed: 0"
)


def _key(name: str) -> str:
    return " ".join(
        unicodedata.normalize("NFKC", name).replace("_", " ").split()
    ).casefold()


def find_column(layout: Layout, wanted: str | int, first_number: int) -> int:
    """Return the column with this name or number, whatever its case or spaces."""
    names = [layout.name(j) for j in range(layout.width)]
    if isinstance(wanted, str):
        for row in [names, *layout.headers[1:]]:
            found = [j for j, name in enumerate(row) if name == wanted]
            found = found or [
                j for j, name in enumerate(row) if _key(name) == _key(wanted)
            ]
            if len(found) > 1:
                raise ValueError(
                    f"Several columns are named {quoted(wanted)}. Give a number."
                )
            if found:
                return found[0]
        if first_number and re.fullmatch(r"[0-9]{1,9}", wanted):
            wanted = int(wanted)
    if isinstance(wanted, int) and 0 <= wanted - first_number < layout.width:
        return wanted - first_number
    raise ValueError(
        f"There is no column {quoted(str(wanted))}. The columns are {listed(names)}; "
        f"their numbers run from {first_number} to {layout.width - 1 + first_number}."
    )


def _numbers(layout: Layout, j: int) -> Floats:
    """Return a column's sample if it is all plain numbers, and else nothing."""
    cells = [
        cell.strip().replace(",", ".")
        for cell in layout.sample[j]
        if not is_missing(cell)
    ]
    plain = [float(c) for c in cells if re.fullmatch(r"-?[0-9]{1,20}(\.[0-9]+)?", c)]
    return np.array(plain if len(plain) >= 0.8 * len(cells) else [])


def _header(layout: Layout, j: int) -> str | None:
    return _key(layout.headers[0][j]) if layout.headers else None


def _in_order(values: Floats, strictly: bool) -> bool:
    steps = np.diff(values)
    if not steps.any() or (strictly and not steps.all()):
        return False
    return bool(np.all(steps >= 0) or np.all(steps <= 0))


def _is_named_year(layout: Layout, j: int) -> bool:
    return YEAR.fullmatch(_header(layout, j) or "") is not None


def _is_year(layout: Layout, j: int) -> bool:
    values = _numbers(layout, j)
    if not values.size or _is_named_year(layout, j):
        return bool(values.size)
    plausible = values.min() >= 1500 and values.max() <= 2200
    return bool(j == 0 and plausible and _in_order(values, strictly=False))


def _calendar_parts(layout: Layout, year: int, free: list[int]) -> list[int]:
    """Return the month, day, hour and minute columns that go with a year."""
    parts = [year]
    for pattern, low, high in PARTS:
        for j in (j for j in free if j not in parts):
            values, name = _numbers(layout, j), _header(layout, j)
            fits = values.size and values.min() >= low and values.max() <= high
            spelled = len(parts) == 1 and all(map(month_number, layout.sample[j]))
            # With no name to go by, it must be needed to tell the rows apart.
            earlier = list(zip(*(layout.sample[p] for p in parts), strict=True))
            needed = j == parts[-1] + 1 and len(set(earlier)) < 0.6 * len(earlier)
            cycles = needed and len(free) > len(parts) + 1 and not np.any(values % 1)
            if spelled or (fits and (pattern.fullmatch(name) if name else cycles)):
                parts.append(j)
                break
        else:
            break
    return parts


def _is_counter(layout: Layout, j: int) -> bool:
    values, name = _numbers(layout, j), _header(layout, j)
    if name is not None and COUNTER.fullmatch(name):
        timed = name.startswith(("time", "unix", "epoch", "date"))
        return _in_order(values, strictly=not timed)
    even = values.size > 2 and np.ptp(np.diff(values)) < 1e-9
    whole = values.size > 9 and not np.any(values % 1)
    return bool(j == 0 and (even or whole) and _in_order(values, strictly=True))


def time_columns(layout: Layout, value: int | None) -> list[int]:
    """Return the columns that label the observations; there may be none."""
    free = [j for j in range(layout.width) if j != value]
    numeric = [j for j in range(layout.width) if layout.kinds[j] == "number"]
    dates = [j for j in free if layout.kinds[j] == "date"]
    if dates and (numeric or value is not None):
        dates.sort(
            key=lambda j: (
                len(set(layout.sample[j])) == 1
                or any(map(is_missing, layout.sample[j]))
            )
        )
        days = layout.sample[dates[0]]
        clocks = [j for j in free if all(map(is_clock, layout.sample[j]))]
        repeats = len(set(days)) < len(days) and ":" not in days[0]
        return dates[:1] + (clocks[:1] if repeats else [])
    if len(numeric) > 1:
        for j in free:
            if j in numeric and _is_year(layout, j):
                parts = _calendar_parts(layout, j, free)
                return parts if set(numeric) - set(parts) else parts[:-1]
        for j in free:
            if j in numeric and _is_counter(layout, j):
                return [j]
    names = layout.sample[0]
    labelled = layout.kinds[0] == "text" and len(set(names)) == len(names)
    return [0] if labelled and value != 0 and layout.width > 1 else []


def value_column(layout: Layout, time: Sequence[int]) -> int:
    """Return the one column that could be the series, or ask which."""
    free = [j for j in range(layout.width) if j not in time]
    numeric = [j for j in free if layout.kinds[j] == "number"]
    numeric = numeric or [
        j for j in free if layout.kinds[j] == "date" and _numbers(layout, j).size
    ]
    # Names can be trusted to mark a counter or a code; a constant might yet change.
    plausible = [
        j
        for j in numeric
        if not (_is_counter(layout, j) and (j == 0 or _header(layout, j)))
        and not _is_named_year(layout, j)
        and not (
            len(set(layout.sample[j])) == 1
            and re.search(r"\b(id|no|code|station|site)\b", _header(layout, j) or "")
        )
    ] or numeric
    if not plausible or (len(numeric) == 1 and _is_named_year(layout, numeric[0])):
        raise ValueError("The file has no column of numbers to analyse.")
    if len(plausible) > 1:
        names = listed([layout.name(j) for j in plausible])
        raise ValueError(
            f"Several columns hold numbers: {names}. Choose one with "
            f"{option('column')}."
        )
    return plausible[0]


def is_quarter(name: str) -> bool:
    """Tell whether a column of this name counts quarters, not months."""
    return _key(name) in ("quarter", "qtr", "q")
