"""From lines to cells: comments, quotes and delimiters."""

import csv
import re

from changepoint.files.cells import is_missing
from changepoint.files.date_forms import is_clock, is_date
from changepoint.files.number_forms import form_of

SPACES, WHOLE_LINE = " ", ""  # the two delimiters that are not one character
LONGEST_CELL = 20  # in lines
# "#N/A" is a missing value and "#12," a label, so neither starts a comment.
COMMENT = re.compile(r'\s*"?(#(?!N/?A\b|[A-Z/0]+[!?]|\d+"?[,;\t])|//|%(?=[\s%]))')
_TIME = r"(?:,? \d\d?:\d\d[:.\d]*(?: ?[AP]M)?(?: ?(?:Z|UTC|GMT|[-+]\d\d:?\d\d))?)?"
_MONTH = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
WORD = re.compile(
    rf'"([^"]*)"|((?:(?:\d\d? {_MONTH}|{_MONTH}(?: +\d\d?,?)?) \d{{4}}'
    rf"|\d+[-/.]\d+[-/.]\d+){_TIME}(?!\S)|\S+)"
)


def join_quoted_lines(lines: list[str]) -> None:
    """Move each quoted cell that spans lines onto its first line."""
    for at in [at for at, line in enumerate(lines) if line.count('"') % 2]:
        opens = re.search(r'(^|[,;\t|])\s*"[^"]*(""[^"]*)*$', lines[at])
        if lines[at].count('"') % 2 and opens and not COMMENT.match(lines[at]):
            for end in range(at + 1, min(at + LONGEST_CELL, len(lines))):
                if lines[end].count('"') % 2:
                    if re.match(r'[^"]*(""[^"]*)*"\s*($|[,;\t|])', lines[end]):
                        joined = " ".join(lines[at : end + 1])
                        lines[at : end + 1] = [joined] + [""] * (end - at)
                    break


def is_blank(line: str) -> bool:
    """Tell whether a line holds nothing but delimiters and empty quotes."""
    return not line.strip(' \t\xa0\f,;|"') and line.strip() != '""'


def split(line: str, delimiter: str) -> list[str]:
    """Return the cells of one line."""
    if delimiter == SPACES:
        return [quoted or bare for quoted, bare in WORD.findall(line)]
    if delimiter == WHOLE_LINE:
        line = line.strip()
        return [line[1:-1] if line[:1] == '"' == line[-1:] else line]
    if '"' not in line or len(line) > csv.field_size_limit():
        return line.split(delimiter)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _understood(lines: list[str], delimiter: str) -> float:
    """Return the share of the digits that fall in cells that can be read."""
    read = total = 0
    for line in lines:
        for cell in split(line, delimiter):
            digits = sum(map(str.isdigit, cell))
            total += digits
            read += digits * bool(form_of(cell) or is_date(cell) or is_clock(cell))
    return read / max(total, 1)


def _counts_up(cells: list[str]) -> bool:
    if not all(cell.strip().isdecimal() and len(cell) < 20 for cell in cells):
        return False
    steps = [int(b) - int(a) for a, b in zip(cells, cells[1:], strict=False)]
    return bool(steps) and (min(steps) > 0 or max(steps) < 0)


def find_delimiter(lines: list[str], decimal: str | None) -> tuple[str, bool]:
    """Return the delimiter of some lines, and whether a comma might be one instead."""
    numeric = [line for line in lines if re.search(r"\d", line)]
    body = numeric[len(numeric) // 3 :][-60:]

    def cuts(delimiter: str) -> bool:
        return sum(len(split(line, delimiter)) > 1 for line in body) > len(body) / 2

    for delimiter in "\t;|":
        if (
            cuts(delimiter)
            and _understood(body, delimiter) >= _understood(body, ",") / 2
        ):
            return delimiter, False
    options = [*filter(cuts, (",", SPACES)), WHOLE_LINE]
    best = max(options, key=lambda delimiter: _understood(body, delimiter))
    numbers = [line for line in numeric if form_of(line)]
    if best == WHOLE_LINE or len(numbers) < 0.8 * len(body):
        return best, False
    # Each line is one number, such as 1,5 or 1 234, and also two.
    first = next(
        at for at, line in enumerate(lines) if form_of(line) or is_missing(line)
    )
    if first:
        named = len(split(lines[first - 1], best)) > 1 and "." not in "".join(numbers)
        named &= best == "," or _counts_up([split(line, best)[0] for line in numbers])
        return (best if named else WHOLE_LINE), False
    counted = _counts_up([split(line, best)[0] for line in numbers])
    if decimal == "," or not (counted or (decimal and "." not in "".join(numbers))):
        return WHOLE_LINE, best == "," and decimal is None
    return best, False
