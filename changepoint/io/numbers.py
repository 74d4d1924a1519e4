"""Cells to numbers: all are converted at once, and each series settles its format."""

import math
import re
from typing import Any, NamedTuple

import numpy as np

from changepoint.io.cells import Bytes, Cells, is_missing, numbering, shape_of
from changepoint.io.messages import listed, option, quoted
from changepoint.io.number_forms import SECONDS, NumberForm, number_form
from changepoint.note import Note
from changepoint.reporting.prose import counted
from changepoint.series import Floats, Integers

MAGNITUDES = {"k": 1e3, "K": 1e3, "M": 1e6, "B": 1e9, "bn": 1e9, "G": 1e9, "T": 1e12}
MAGNITUDES |= {f"{prefix}i": 1024.0**j for j, prefix in enumerate("KMGT", 1)}
UNITS = frozenset("ns us µs μs ms s sec min h g kg mm cm m km k kB KB MB °C °F".split())
PREFIX = re.compile("^[nµμumkKMGT]i?(?=.)")
PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?")
SENTINEL = re.compile(r"-?99[9.]*|-9\.99+|-(3276[78]|8888|7777|[67]999)")
NEIGHBOURS = 5  # distinct values, which show how closely the real ones lie
NO_WIDER_FLOAT = np.finfo(np.longdouble).nmant < 63
# The codes of cells that are not numbers.
GAP = 0
WORD = 1
Forms = dict[NumberForm, int]  # each with its first row, in that order


class Style(NamedTuple):
    """What the user and the file say about how numbers and times are written."""

    decimal: str | None = None
    missing: tuple[str, ...] = ()
    dayfirst: bool | None = None
    delimiter: str = ","
    elsewhere: str = ""  # the decimal mark of the table's other numbers
    epoch: str = "1899-12-30"  # from which a spreadsheet counts days


def whole_numbers(digits: Bytes) -> Integers:
    """Join up to 18 digits, given as a row for each place."""
    numbers: Integers = np.zeros(digits.shape[1], "i4" if len(digits) < 10 else "i8")
    for place in digits:
        numbers *= 10
        numbers += place
    return numbers


def _converted(plain: str, digits: Bytes) -> Floats:
    """Return what `float` would, for the digits of cells with one plain shape."""
    whole = whole_numbers(digits)
    decimals = len(plain.partition(".")[2])
    scale = 10.0 ** min(decimals, 22)  # the greatest power of ten that is exact
    values = whole / scale
    hard = np.ones(whole.size, bool)  # these are left to `float`
    if len(digits) < 23 and "e" not in plain.lower():
        if len(digits) < 16:  # both are exact, so one division rounds rightly
            return values
        # Rounding twice can err next to a tie, and some machines have no wider float.
        wide = whole.astype(np.longdouble) / scale
        values = wide.astype(float)
        ulps = abs((wide - values).astype(float)) / np.spacing(values * (1 - 1e-15))
        overflowed = digits[:-18].any(axis=0)
        hard = (ulps > 0.499) | overflowed | NO_WIDER_FLOAT
    text = np.tile(np.frombuffer(plain.encode(), np.uint8), (hard.sum(), 1))
    text[:, [c == "9" for c in plain]] = digits[:, hard].T + ord("0")
    values[hard] = list(map(float, text.view(f"S{len(plain)}")[:, 0].tolist()))
    return values


def _values_of(form: NumberForm, digits: Bytes) -> Floats:
    """Add up the terms of cells with one form. Only a duration has several."""
    values = np.zeros(digits.shape[1])
    start = 0
    for plain, factor in form.terms:
        stop = start + plain.count("9")
        values += factor * _converted(plain, digits[start:stop])
        start = stop
    return values


def _needs_context(form: NumberForm, style: Style) -> bool:
    """Tell whether a form's meaning depends on the rest of its column."""
    if form.unit or form.flag or form.censored or form.duration:
        return True
    mark = form.point or form.ambiguous
    comma_is_likely = style.delimiter == ";" or "," in (style.decimal, style.elsewhere)
    return mark == "," or (mark == "." and comma_is_likely)


class ParsedNumbers:
    """The value and the form of each cell, taken alone. `read` adds the context.

    `alike` says that all the cells are one quantity, and so share a decimal mark.
    """

    def __init__(self, cells: Cells, style: Style, alike: bool = True) -> None:
        self.cells = cells
        self.style = style
        self.values = np.full(cells.sizes.size, np.nan)
        self.codes = np.zeros(cells.sizes.size, np.int32)  # positions in `forms`
        marks = {mark.strip().casefold() for mark in style.missing}
        self.forms = self._convert(marks)
        points = {form.point for form in self.forms} - {""}
        self.point = points.pop() if len(points) == 1 else ""
        self._shared = self.point if alike else ""
        self._gaps = [float(m.replace(",", ".")) for m in marks if PLAIN.fullmatch(m)]
        unsettled = [_needs_context(form, style) for form in self.forms]
        self._unsettled = np.take(unsettled, self.codes) | np.isinf(self.values)
        self._plain = not self._unsettled.any()

    def _convert(self, missing: set[str]) -> list[NumberForm]:
        """Fill in `values` and `codes`, and return the forms that the codes name."""
        missing_shapes = set(map(shape_of, missing))
        forms = numbering(NumberForm(), NumberForm(flag="?"))  # GAP and WORD
        for shape, rows, digits in self.cells.shapes():
            form = number_form(shape)
            if form is not None:
                self.values[rows] = _values_of(form, digits)
                self.codes[rows] = forms[form]
                if form.ambiguous and not digits[0].all():  # 0,123 is never 123
                    sure = form._replace(point=form.ambiguous, ambiguous="")
                    self.codes[rows[digits[0] == 0]] = forms[sure]
            elif not is_missing(shape):
                self.codes[rows] = WORD
            if shape.casefold() in missing_shapes:
                texts = self.cells.take(rows).texts()
                gaps = rows[[text.casefold() in missing for text in texts]]
                self.values[gaps] = np.nan
                self.codes[gaps] = GAP
        return list(forms)

    def read(self, rows: Integers, name: str, notes: list[Note]) -> Floats:
        """Return the values of one series, with NaN for missing."""
        values: Floats = self.values.take(rows)
        if not self._plain and self._unsettled[rows].any():
            self._settle(values, self.cells.take(rows, name), self.codes[rows], notes)
        for gap in self._gaps:  # -999 also stands for -999.0
            values[values == gap] = np.nan
        return values

    def _settle(
        self, values: Floats, cells: Cells, codes: Any, notes: list[Note]
    ) -> None:
        """Apply one series' decimal mark and multipliers to `values`, in place."""
        _require_numbers(values, cells, codes)
        _, firsts = np.unique(codes, return_index=True)
        forms = {
            self.forms[codes[row]]: row for row in np.sort(firsts) if codes[row] != GAP
        }
        decimal = _decimal(cells, forms, self.style, self._shared, notes)
        factors = _factors(cells, forms, notes)
        flagged = 0
        censored = 0
        for form, row in forms.items():
            at = codes == codes[row]
            if form.ambiguous not in ("", decimal):  # the mark groups thousands
                values[at] = np.rint(1000 * values[at])
            values[at] *= factors.get(form.flag.strip(), 1)
            if form.flag:
                flagged += int(np.count_nonzero(at))
            if form.censored:
                censored += int(np.count_nonzero(at))
        flags = {form.flag for form in forms}
        if len(flags) > 1 and not factors:
            marks = listed(sorted(flags - {""}))
            text = f"The flag after {counted(flagged, 'value')} ({marks}) was ignored."
            notes.append(Note(text, "flagged-values"))
        if censored:
            text = (
                f"{counted(censored, 'value is', 'values are')} censored, as in <1. "
                "Each was kept at its limit, since leaving it out would bias the "
                "level. To use another value, write that in the file."
            )
            notes.append(Note(text, "censored-values"))


def _require_numbers(values: Floats, cells: Cells, codes: Any) -> None:
    bad = (codes == WORD) | np.isinf(values)
    if not bad.any():
        return
    row = bad.argmax()
    infinite = codes[row] != WORD or re.match("(?i)[-+]?inf", cells.text(row))
    problem = "infinite" if infinite else "not a number"
    remedy = f"Correct it, or if it marks a gap, name it with {option('missing')}"
    raise cells.error(row, f"is {problem}. {remedy}.")


def _decimal(
    cells: Cells, forms: Forms, style: Style, shared: str, notes: list[Note]
) -> str:
    """Return the decimal mark of one series."""
    sure = [(form.point, row) for form, row in forms.items() if form.point]
    decimal = style.decimal or (sure[0][0] if sure else shared)
    for point, row in sure:
        if point != decimal:
            raise cells.error(row, f"is not written with the decimal mark '{decimal}'.")
    unsure = [(form.ambiguous, row) for form, row in forms.items() if form.ambiguous]
    if decimal or not unsure:
        return decimal or "."
    # Every mark has exactly three digits after it, as in 1,234. Where the column
    # cannot say what that means, the table's other numbers may.
    mark, row = unsure[0]
    continental = style.delimiter == ";"
    if style.elsewhere:
        decimal = style.elsewhere
    elif continental:
        some_have_no_mark = len(unsure) < len(forms)
        decimal = "" if some_have_no_mark else mark
    elif mark == "," and style.delimiter != ",":
        decimal = ""
    else:
        decimal = "."
    if not decimal:
        problem = "is ambiguous: the mark may be decimal, or may group thousands. Name"
        raise cells.error(row, f"{problem} the decimal one with {option('decimal')}.")
    if continental or "," in (mark, style.elsewhere):
        text = (
            f"{quoted(cells.text(row))} is ambiguous; the decimal mark was taken to be "
            f"'{decimal}'. If it is not, set {option('decimal')}."
        )
        notes.append(Note(text, "ambiguous-decimal"))
    return decimal


def _factors(cells: Cells, forms: Forms, notes: list[Note]) -> dict[str, float]:
    """Decide which of the marks after the numbers multiply them, and say so."""
    flags = {form.flag.strip(): row for form, row in reversed(forms.items())}
    units = {form.unit: row for form, row in reversed(forms.items()) if form.unit}
    marks = sorted(flags.keys() - {""})
    if any(form.duration for form in forms) and SECONDS.keys() >= set(marks):
        notes.append(Note("The durations were read in seconds.", "durations"))
        return SECONDS
    if "%" in units and not all(form.unit for form in forms):
        text = "Only some values have a percent sign. 5% was read as 5."
        notes.append(Note(text, "mixed-percentages"))
    # Alone, some letters are more often a flag or a unit: M, T, or K after a space.
    spaced = any(form.flag.startswith(" ") for form in forms)
    like_a_flag = spaced or marks == ["T"] or ("" in flags and marks in (["M"], ["G"]))
    marks_needed = 2 if like_a_flag else 1
    if (
        MAGNITUDES.keys() >= set(marks)
        and len(marks) >= marks_needed
        and len(units) < 2
    ):
        text = f"{listed(marks)} after a value was read as thousands, millions or more."
        notes.append(Note(text, "magnitude-suffixes"))
        return MAGNITUDES
    bases = [PREFIX.sub("", mark) for mark in marks]
    scaled = (m for m in marks if m in UNITS or bases.count(PREFIX.sub("", m)) > 1)
    for rows in list(units.values()), [flags[mark] for mark in scaled]:
        if len(rows) > 1:
            raise cells.error(max(rows), "is in another unit. Use one throughout.")
    for form, row in forms.items():
        if form.flag.isalpha() and len(form.flag) > 2 and len(flags) > 1:
            raise cells.error(row, "is not a number. Correct it.")
    return {}


def _spread(values: Floats) -> float:
    return float(np.ptp(np.quantile(values, [0.1, 0.9])))


def _may_be_code(end: float, values: Floats) -> bool:
    """Tell whether the least or the greatest value looks like a code for a gap."""
    usual = SENTINEL.fullmatch(f"{end:.8g}")
    if not usual and (end == 0 or np.count_nonzero(values == end) < 2):
        return False
    rest = values[(values != end) & ~np.isnan(values)]
    if not rest.size:
        return False
    distances = abs(rest - end)
    if usual:
        return bool(distances.min() > _spread(rest) / 2)
    # Any other number must recur exactly, apart from values that do vary.
    nearest = np.unique(distances)[:NEIGHBOURS]
    if nearest.size < NEIGHBOURS or nearest[0] <= np.ptp(nearest):
        return False
    return bool(end < 0 <= rest.min() or nearest[0] > 3 * _spread(rest))


def check_values(values: Floats, name: str, notes: list[Note]) -> None:
    """Refuse an empty series, and point out a -999 that lies far from the rest."""
    ends = sorted({float(np.fmin.reduce(values)), float(np.fmax.reduce(values))})
    if math.isnan(ends[0]):
        raise ValueError(f"{quoted(name)} holds no numbers.")
    for end in ends:
        if _may_be_code(end, values):
            code = f"{end:.12g}"
            text = (
                f"{code} appears {counted(np.sum(values == end), 'time')}, far from "
                f"the other values. If it means missing, set {option('missing', code)}."
            )
            notes.append(Note(text, "sentinel-value"))
