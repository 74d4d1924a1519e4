"""A column of text to numbers, with one decimal mark decided for all of it."""

import contextlib
from typing import NamedTuple

import numpy as np

from changepoint import prose
from changepoint.arrays import Floats, Integers
from changepoint.files.cells import Column, is_missing
from changepoint.files.messages import listed, option, quoted
from changepoint.files.number_forms import SPACES, NumberForm, form_of, number_form

MAGNITUDES = {"k": 1e3, "K": 1e3, "M": 1e6, "B": 1e9, "bn": 1e9}
UNITS = frozenset(
    "ns us µs μs ms s sec min h mg g kg mm cm m km kB KB MB GB °C °F".split()
)
Group = tuple[NumberForm, Integers]


class NumberStyle(NamedTuple):
    """What the user and the rest of the file say about how numbers are written."""

    decimal: str | None = None
    missing: tuple[str, ...] = ()
    delimiter: str = ""
    elsewhere: str = ""  # the decimal marks that other columns are sure of


def decimal_marks(form: NumberForm, cell: str) -> str:
    """Return the decimal marks under which a cell makes sense."""
    digits = cell[form.digits]
    if len(form.points) == 2 and form.grouped and digits[0] == "0":
        return "." if "." in digits else ","  # no one writes 0,123 for 123
    return form.points


def _decimal(
    column: Column, groups: list[Group], style: NumberStyle, notes: list[str]
) -> str:
    sure: dict[str, int] = {}
    for form, rows in groups:
        row = int(rows[0])
        if form.grouped and len(form.points) == 2:
            cells = column.pick(rows)
            row = int(rows[cells.index(min(cells))])
        marks = decimal_marks(form, column.cells[row])
        if len(marks) == 1:
            sure.setdefault(marks, row)
    decimal = style.decimal or min(sure, key=sure.__getitem__, default="")
    for mark, row in sure.items():
        if mark != decimal:
            raise column.error(
                row, f"is not written with the decimal mark '{decimal}' of the rest."
            )
    unsure = [int(rows[0]) for form, rows in groups if form.grouped]
    if decimal or not unsure or len(style.elsewhere) == 1:
        return decimal or style.elsewhere[:1] or "."
    # Every mark has exactly three digits after it, as in 1,234.
    row, bare = unsure[0], len(unsure) < len(groups)
    comma, continental = "," in column.cells[row], style.delimiter == ";"
    if not comma and not continental:
        return "."
    if (continental and bare) or (not continental and style.delimiter != ","):
        raise column.error(
            row,
            "is ambiguous: the mark may be decimal, or may group thousands. "
            f"Say which mark is decimal with {option('decimal')}.",
        )
    decimal = "," if comma and continental else "."
    notes.append(
        f"{quoted(column.cells[row])} is ambiguous; the decimal mark was taken to be "
        f"'{decimal}'. If it is not, set {option('decimal')}."
    )
    return decimal


def _multipliers(
    column: Column, groups: list[Group], notes: list[str]
) -> dict[str, float]:
    """Decide what the marks after the numbers mean, and say so."""
    flags = {form.flag: int(rows[0]) for form, rows in reversed(groups)}
    kinds = {form.unit: int(rows[0]) for form, rows in reversed(groups) if form.unit}
    units = {flag.strip(): row for flag, row in flags.items() if flag.strip() in UNITS}
    for mixed in (kinds, units):
        if len(mixed) > 1:
            raise column.error(
                max(mixed.values()), "is in another unit. Use one throughout."
            )
    if "%" in kinds and any(not form.unit for form, _ in groups):
        notes.append(
            "Only some values have a percent sign. 5% was read as 5, not 0.05."
        )
    marks = sorted(flags.keys() - {""})
    if marks and MAGNITUDES.keys() >= set(marks) and flags.keys() != {"", "M"}:
        notes.append(
            f"{listed(marks)} after a value was read as a thousand, million or billion."
        )
        return MAGNITUDES
    for flag in marks:
        if flag.isalpha() and len(flag) > 2 and len(flags) > 1:
            raise column.error(flags[flag], "is not a number. Correct it.")
    if marks and len(flags) > 1:
        count = sum(rows.size for form, rows in groups if form.flag)
        notes.append(
            f"The flag after {prose.counted(count, 'value')} ({listed(marks)}) was "
            "ignored."
        )
    return {}


def _general(column: Column, style: NumberStyle, notes: list[str]) -> Floats:
    groups: list[Group] = []
    for shape, rows in column.shapes():
        if (form := number_form(shape)) is not None:
            groups.append((form, rows))
        elif not is_missing(shape):
            raise column.error(
                int(rows[0]),
                "is not a number. Correct it, or if it marks a missing value, "
                f"name it with {option('missing')}.",
            )
    decimal = _decimal(column, groups, style, notes)
    multipliers = _multipliers(column, groups, notes)
    dropped = SPACES + ("," if decimal == "." else ".")
    table = str.maketrans(decimal + "−", ".-", dropped)
    values = np.full(len(column.cells), np.nan)
    for form, rows in groups:
        digits = "\n".join([cell[form.digits] for cell in column.pick(rows)])
        values[rows] = np.array(digits.translate(table).split("\n"), float)
        values[rows] *= form.sign * multipliers.get(form.flag, 1)
    return values


def parse_numbers(column: Column, style: NumberStyle, notes: list[str]) -> Floats:
    """Return the values, with NaN for missing."""
    if style.missing:
        marks = {mark.strip().casefold() for mark in style.missing}
        cells = [
            "" if cell.strip().casefold() in marks else cell for cell in column.cells
        ]
        column = column._replace(cells=cells)
    values = None
    if style.decimal == "." or not (
        style.decimal or style.delimiter == ";" or style.elsewhere == ","
    ):
        with contextlib.suppress(ValueError):
            values = column.plain_numbers()
    if values is None:
        values = _general(column, style, notes)
    if np.isinf(values).any():
        raise column.error(
            int(np.isinf(values).argmax()),
            f"is infinite. Correct it, or name it with {option('missing')}.",
        )
    for mark in style.missing:  # -999 also stands for -999.0
        form = form_of(mark)
        if form and not form.flag:
            with contextlib.suppress(ValueError):
                values[
                    values == form.sign * float(mark[form.digits].replace(",", "."))
                ] = np.nan
    return values


def sentinel_notes(values: Floats) -> list[str]:
    """Point out a value such as -999 that lies far from all the others."""
    seen, notes = values[~np.isnan(values)], []
    for end in sorted({seen.min(), seen.max()}):
        digits = f"{abs(end):.8g}".replace(".", "")
        nines = digits.strip("9") == "" and abs(end) >= 99
        usual = nines or end in (-32768, -32767, -8888, -7777)
        if usual and (rest := seen[seen != end]).size:
            if np.abs(rest - end).min() > np.ptp(np.quantile(rest, [0.1, 0.9])) / 2:
                notes.append(
                    f"{end:.8g} appears "
                    f"{prose.counted(seen.size - rest.size, 'time')}, far "
                    "from the other values. If it means missing, set "
                    f"{option('missing')}."
                )
    return notes
