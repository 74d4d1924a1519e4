"""Tell rows of data from titles, units and footers."""

import re
from collections import Counter

import numpy as np

from changepoint.io.cells import Cells, is_missing
from changepoint.io.date_forms import is_date
from changepoint.io.delimited import SPACES
from changepoint.io.number_forms import form_of
from changepoint.io.numbers import Style
from changepoint.io.typed_table import column_kinds

Row = list[str]
UNIT = re.compile(
    r"(?i)\s*([(\[].*[)\]]|\d+[sdn]|.*[%°/³²$€£].*|[-=]+|[ymd]{2,4}([-.][ymd]+)+"
    r"|units?|hours|deg ?[cfk]|[cmk]?[mg]3?|[nµum]?s|cfs|ppm|h?pa|k?wh?|usd|eur"
    r"|days|percent|deg(rees?)?([ _]?(\w|north|east|true|celsius))?|celsius|kelvin"
    r"|[mk]?v(olts)?|met(er|re)s|seconds|sec|ft|mph|knots|mb(ar)?|dbar|psu|ntu|pp[bt]"
    r"|utc|gmt|.*[a-z]-[123])\s*"
)
TIME_UNIT = re.compile(r"\s*(UTC|GMT|TS)\s*")
FAILED_NUMBER = re.compile(r"(?i)^\s*([-+]?inf(inity)?|#\S+[!?]|\w+ -?\d+[.,]\d+)\s*$")
FIRST_NAME = re.compile(r"(?i)\s*(date|time|year|run|build|benchmark|commit|name)\b")
TOTAL = re.compile(
    r"(?i)\s*(grand )?(totals?|sum|summe|mean|average|avg|median)\b"
    r"|\s*(min(imum)?|max(imum)?|count|s(td?)?\.? ?dev|std|sd|variance):?\s*$"
)
SUMMARY = re.compile(
    r"(?i)\b(totals?|sum|mean|average|avg|median|normals?|change|overall|all|(ins)?gesamt)\b"
    r"|\d{4} ?[-–] ?\d{4}"
)
REMARK = re.compile(r"(?i)\s*((sources?|notes?|units?)\s*$|[^:]+:(\s|$))")


def padded(row: Row, width: int) -> Row:
    """Cut a row to a width, or fill it out with empty cells."""
    return row[:width] + [""] * (width - len(row))


def is_value(cell: str) -> bool:
    """Tell whether a cell holds a number, a date or a mark for a gap."""
    return bool(form_of(cell) or is_date(cell) or is_missing(cell))


class RowClassifier:
    """Tells a row of data from a title, a header or a footer."""

    def __init__(self, rows: list[Row], delimiter: str, style: Style) -> None:
        numeric = [row for row in rows if any(form_of(c) or is_date(c) for c in row)]
        if not numeric:
            raise ValueError("The file holds no numbers. It needs a column of them.")
        body = numeric[len(numeric) // 3 :]
        self._spaced = delimiter == SPACES
        self.width = Counter(map(len, body)).most_common(1)[0][0]
        cells = [cell for row in body for cell in padded(row, self.width)]
        grid = Cells.of(cells, np.zeros((len(body), self.width), int))
        self.kinds = column_kinds(grid, style)[0]
        typed = [j for j, kind in enumerate(self.kinds) if kind in ("date", "number")]
        if not typed:
            raise ValueError("The file has no column of numbers.")
        self.lead, *self._rest = sorted(typed, key=lambda j: self.kinds[j] != "date")
        self._values = [j for j in typed if j]
        leads = cells[self.lead :: self.width]
        years = [cell for cell in leads if re.match(r"\s*(1[5-9]|20)\d\d(?!\d)", cell)]
        self._yearly = len(years) > len(leads) / 2
        self._flags = {form.flag for form in map(form_of, leads) if form}
        self._names = Counter(row[0] for row in numeric if row[0].strip())
        self._words = max((len(name.split()) for name in self._names), default=0)
        self.across = False  # whether the times run across the top
        self._marks = {m.strip().casefold() for m in style.missing if not form_of(m)}

    def _reads(self, row: Row, j: int) -> bool:
        cell = row[j] if j < len(row) else ""
        return is_date(cell) if self.kinds[j] == "date" else bool(form_of(cell))

    def _reads_on(self, row: Row) -> bool:
        return any(self._reads(row, j) for j in self._rest)

    def _lacks(self, cell: str) -> bool:
        return is_missing(cell) or cell.strip().casefold() in self._marks

    def has_values(self, row: Row) -> bool:
        """Tell whether a row is full, and holds a value after its first cell."""
        full = len(row) >= self.width and not any(map(str.strip, row[self.width :]))
        return full and any(self._reads(row, j) for j in self._values)

    def could_begin(self, cell: str) -> bool:
        """Tell whether a cell is like those of the first column."""
        if self.kinds[0] == "text":
            return cell in self._names
        form = form_of(cell)
        return bool(form and form.flag in self._flags)

    def is_relabelled(self, row: Row) -> bool:
        """Tell whether a row has another form of time, as "#20 main" after 19."""
        if re.match(r"\s*(#|//)", row[0]):
            return self.has_values(row)
        labelled = re.search(r"\d", row[0])
        remark = SUMMARY.search(row[0]) or REMARK.match(row[0])
        units = UNIT.fullmatch(row[0]) and is_units(row)
        return bool(labelled and not (remark or units) and self.has_values(row))

    def is_data(self, row: Row) -> bool:
        """Tell whether the row's leading column holds what that column should."""
        known = self._names[row[0]] > (0 if self.across else 2)
        if known and self.width > 1 and len(row) == self.width:
            return True  # one of the table's series, whatever its name or value
        if not self._reads(row, self.lead) or TOTAL.match(row[0]):
            return False
        form = form_of(row[self.lead])
        flag = form.flag if form else ""
        if flag not in self._flags and re.search(r"\w\w|[sdn]", flag):
            return False
        if not self._spaced:
            return True
        words = sum(not (is_value(cell) or self._lacks(cell)) for cell in row)
        return words <= self.kinds.count("text") + 1

    def is_gap(self, row: Row) -> bool:
        """Tell whether it is a row of data whose leading value is missing or spoilt."""
        if self.kinds[self.lead] == "date" or len(row) < self.width:
            return False
        if self.width == 1 and FAILED_NUMBER.search(row[0]):
            return True
        nameless = self.kinds[0] == "text" and not row[0].strip()
        if nameless and is_units(row):  # a dash for each column that has no unit
            return False
        rest = (self._lacks(row[j]) or self._reads(row, j) for j in self._rest)
        return self._lacks(row[self.lead]) and all(rest)

    def is_spoilt(self, above: Row, row: Row) -> bool:
        """Tell whether a row under a full header is data, but for its leading value."""
        full = len(above) == len(row) == self.width and not any(map(is_value, above))
        return full and self._reads_on(row) and not is_units(row)

    def is_failed(self, row: Row) -> bool:
        """Tell whether a row is full and named like the rest, whatever its value."""
        if self.kinds[0] != "text" or len(row) != self.width or is_units(row[1:]):
            return False
        remark = any(pattern.match(row[0]) for pattern in (TOTAL, REMARK))
        named = 0 < len(row[0].split()) <= self._words and not remark
        return named and bool(row[-1].strip()) and not FIRST_NAME.fullmatch(row[0])

    def is_footer(self, row: Row) -> bool:
        """Tell whether a row at the end is a remark or a sum."""
        named = self.kinds[0] == "text" and row[0].strip() and not TOTAL.match(row[0])
        if named and self._reads_on(row):
            return len(row) < self.width
        if self.is_relabelled(row):
            return False
        numbered = self.lead == 0 and len(row) > 1 and re.fullmatch(r"\d\d?", row[0])
        if self._yearly and numbered and not any(map(form_of, row[1:])):
            return True  # a footnote
        remark = TOTAL.match(row[0]) or REMARK.match(row[0])
        builds = self.kinds[0] == "number" and not self._yearly
        if builds and len(row[0].split()) == 1 and self.has_values(row):
            return bool(remark or SUMMARY.search(row[0]))  # else a build, such as HEAD
        blank = self.is_gap(row) and not (remark or any(map(form_of, row)))
        return not (blank or self.is_data(row) or self.is_failed(row))


def is_units(row: Row) -> bool:
    """Tell whether a row gives the units of the columns."""
    filled = [cell for cell in row if cell.strip()]
    if len(filled) == len(row) > 1 and FIRST_NAME.match(row[0]):
        return False
    if filled and TIME_UNIT.fullmatch(filled[0]):
        return True
    units = sum(bool(UNIT.fullmatch(cell)) for cell in filled)
    return bool(filled) and units >= len(filled) / 2
