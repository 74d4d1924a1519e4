"""Find the table in a file: its header, its first row and its last."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass

from changepoint import prose
from changepoint.files.cells import is_missing
from changepoint.files.date_forms import is_date
from changepoint.files.messages import option, quoted
from changepoint.files.number_forms import form_of
from changepoint.files.request import Request
from changepoint.files.splitting import (
    COMMENT,
    SPACES,
    WHOLE_LINE,
    find_delimiter,
    is_blank,
    split,
)

SAMPLE, LONGEST_FOOTER, LONGEST_LINE = 400, 200, 100_000
UNIT = re.compile(
    r"\s*([(\[].*[)\]]|\d+[sdn]|.*[%°/³²$€£].*|[-=]+|units?"
    r"|[ymd]{2,4}([-.][ymd]+)+"
    r"|deg ?[cfk]|[cmk]?[mg]3?"
    r"|[nµum]?s|cfs|ppm|h?pa|k?wh?|usd|eur|days|hours|percent)\s*",
    re.IGNORECASE,
)
FAILED_NUMBER = re.compile(r"(?i)^\s*([-+]?inf(inity)?|#\S+[!?]|\w+ -?\d+[.,]\d+)\s*$")
TOTAL = re.compile(
    r"\s*(grand )?(totals?|sum|summe|mean|average|avg|median)\b"
    r"|\s*(min(imum)?|max(imum)?|count|s(td?)?\.? ?dev|std|sd|variance):?\s*$",
    re.I,
)


@dataclass
class Layout:
    """The table is `lines[start:end]`."""

    delimiter: str
    width: int
    kinds: list[str]  # of each column: "date", "number", "text" or "empty"
    sample: list[list[str]]  # of each column's cells
    headers: list[list[str]]  # the names first, then any other row that might be
    start: int
    end: int

    def name(self, column: int) -> str:
        """Return a column's name, or its number from 1 if it has none."""
        given = self.headers[0][column] if self.headers else ""
        return " ".join(given.split()) or f"column {column + 1}"


def padded(row: list[str], width: int) -> list[str]:
    """Cut a row to a width, or fill it out with empty cells."""
    return (row + [""] * width)[:width]


def is_value(cell: str) -> bool:
    """Tell whether a cell holds a number, a date or a mark for a gap."""
    return bool(form_of(cell) or is_date(cell) or is_missing(cell))


def _kind(cells: list[str]) -> str:
    seen = [cell for cell in cells if not is_missing(cell)]
    if not seen:
        return "empty"
    if sum(map(is_date, seen)) > 0.6 * len(seen):
        return "date"
    return (
        "number"
        if sum(bool(form_of(cell)) for cell in seen) >= len(seen) / 2
        else "text"
    )


class _Rows:
    """Tells a row of data from a title, a header or a footer."""

    def __init__(self, rows: list[list[str]], delimiter: str) -> None:
        numeric = [row for row in rows if any(form_of(c) or is_date(c) for c in row)]
        if not numeric:
            raise ValueError("The file holds no numbers. It needs a column of them.")
        body = numeric[len(numeric) // 3 :]
        self.width = Counter(map(len, body)).most_common(1)[0][0]
        columns = list(zip(*(padded(row, self.width) for row in body), strict=True))
        self._kinds = [_kind(list(cells)) for cells in columns]
        self._typed = [j for j, k in enumerate(self._kinds) if k in ("date", "number")]
        if not self._typed:
            raise ValueError("The file has no column of numbers.")
        self._typed.sort(key=lambda j: self._kinds[j] != "date")
        forms = map(form_of, columns[self._typed[0]])
        self._flags = {form.flag for form in forms if form}
        self._spaced = delimiter == SPACES

    def _reads(self, row: list[str], j: int) -> bool:
        cell = row[j] if j < len(row) else ""
        return is_date(cell) if self._kinds[j] == "date" else bool(form_of(cell))

    def is_data(self, row: list[str]) -> bool:
        """Tell whether the row's leading column holds what that column should."""
        lead = self._typed[0]
        if not self._reads(row, lead) or TOTAL.match(row[0]):
            return False
        form = form_of(row[lead])
        if (
            form
            and form.flag not in self._flags
            and re.search(r"\w\w|[sdn]", form.flag)
        ):
            return False
        words = sum(not is_value(c) for c in row)
        return not (self._spaced and words > self._kinds.count("text") + 1)

    def is_gap(self, row: list[str]) -> bool:
        """Tell whether it is a row of data whose leading value is missing or spoilt."""
        cells = padded(row, self.width)
        if self._kinds[self._typed[0]] == "date" or len(row) < self.width:
            return False
        lead, *rest = self._typed
        if self.width == 1 and FAILED_NUMBER.search(cells[0]):
            return True
        return is_missing(cells[lead]) and all(
            is_missing(cells[j]) or self._reads(row, j) for j in rest
        )


def _header_rows(lines: list[str], width: int, delimiter: str) -> list[list[str]]:
    """Return the rows just above the data that could be names, the likeliest first."""
    found: list[list[str]] = []
    for line in reversed(lines[-4:]):
        row = split(line, delimiter)
        quoted_names = (
            line.startswith('"') and len(row) == width - 1
        )  # as R writes them
        if delimiter == SPACES and len(row) != width and not quoted_names:
            row = re.split(r"\s{2,}", line.strip())
        while len(row) > width and not row[-1].strip():
            row.pop()
        filled = sum(bool(cell.strip()) for cell in row)
        if found and filled < min(2, width) and not all(map(_is_units, found)):
            break
        if (
            delimiter == SPACES
            and len(row) != width
            and not (quoted_names or _is_units(row))
        ):
            continue
        if filled and (len(row) > 1 or width == 1):
            found.append(row)
    found.sort(
        key=lambda row: (_is_units(row), sum(map(bool, row)) < min(2, width - 1))
    )
    return found


def _is_units(row: list[str]) -> bool:
    filled = [cell for cell in row if cell.strip()]
    return sum(bool(UNIT.fullmatch(cell)) for cell in filled) >= len(
        filled
    ) / 2 > 0 and not (
        len(filled) == len(row) > 1 and re.match(r"\s*(date|time|year)\b", row[0], re.I)
    )


def find_layout(
    lines: list[str], delimiter: str | None, request: Request, notes: list[str]
) -> Layout:
    """Work out the layout from the first and the last few hundred lines."""

    def filled(at: int) -> bool:
        return not (is_blank(lines[at]) or COMMENT.match(lines[at]))

    head = list(itertools.islice(filter(filled, range(len(lines))), SAMPLE))
    if any(len(lines[at]) > LONGEST_LINE for at in head):
        raise ValueError("The file is not a table: it needs one observation a line.")
    if delimiter is None:
        delimiter, unsure = find_delimiter([lines[at] for at in head], request.decimal)
        if unsure:
            notes.append(
                f"{quoted(lines[head[-1]])} was read as one number. If it is two "
                f"columns, give '.' to {option('decimal')}."
            )
    marks = {mark.strip().casefold() for mark in request.missing if not form_of(mark)}

    def cells(at: int, delimiter: str = delimiter) -> list[str]:
        row = split(lines[at], delimiter)
        return ["NA" if cell.strip().casefold() in marks else cell for cell in row]

    rows = list(map(cells, head))
    judge = _Rows(rows, delimiter)
    whole = (j for j, row in enumerate(rows) if len(row) >= min(judge.width, 2))
    first = next((j for j in whole if judge.is_data(rows[j])), None)
    if first is None:
        raise ValueError("The file has no column of numbers.")
    while first and judge.is_gap(rows[first - 1]) and (first > 1 or judge.width == 1):
        first -= 1
    above = [lines[at] for at in head[:first]]
    headers = _header_rows(above, judge.width, delimiter)
    if not headers and head[first] and not above:  # the names may be in a comment
        names = split(lines[head[first] - 1].lstrip("#%/ "), delimiter)
        headers = [names] if len(names) == judge.width > 1 else []
    width = max(judge.width, len(headers[0]) if headers else 0)
    if headers and len(headers[0]) == width - 1:
        if (
            delimiter == ","
            and any(row[-1].isdecimal() for row in rows[first:] if len(row) == width)
            and '"' not in lines[head[first]]
        ):
            raise ValueError(
                f"The header has {width - 1} cells, and the rows have {width}. If the "
                "numbers hold commas, put them in quotes or separate with semicolons."
            )
        if all(map(str.strip, rows[first])) and (
            rows[first][0] == "1" or lines[head[first]].startswith('"')
        ):
            headers[0].insert(0, "")  # R leaves its row names without a name
    if len(above) > 1 or (above and not headers):
        skipped = prose.counted(len(above) - bool(headers), "line")
        unused = next(line for line in above if [split(line, delimiter)] != headers[:1])
        notes.append(
            f"{skipped} above the data, such as {quoted(unused)}, went unused."
        )

    footer = []
    for at in itertools.islice(
        filter(filled, range(len(lines) - 1, -1, -1)), LONGEST_FOOTER
    ):
        row = cells(at)
        if judge.is_data(row) or (judge.is_gap(row) and not any(map(form_of, row))):
            break
        footer.append(at)
    else:
        footer = []
    end = footer[-1] if footer else len(lines)
    if footer:
        notes.append(
            f"{prose.counted(len(footer), 'line')} at the end, from line {end + 1} "
            f"({quoted(lines[end])}), did not look like data and went unused."
        )
    body = [
        padded(row, width)
        for row, at in zip(rows, head, strict=True)
        if head[first] <= at < end
    ]
    sample = [list(column) for column in zip(*body, strict=True)]
    headers = [padded(row, width) for row in headers]
    delimiter = WHOLE_LINE if width == 1 else delimiter
    kinds = list(map(_kind, sample))
    return Layout(delimiter, width, kinds, sample, headers, head[first], end)
