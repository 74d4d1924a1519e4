"""From lines to cells: comments, quotes and delimiters."""

import csv
import re
from collections import Counter
from itertools import pairwise

import numpy as np

from changepoint.io.cells import BLOCK, is_missing, shape_of
from changepoint.io.date_forms import is_clock, is_date
from changepoint.io.number_forms import form_of

# The two delimiters that do not stand for one character.
SPACES = " "
WHOLE_LINE = ""
# "#N/A" is a missing value and "#12," a label, so neither starts a comment. Nor does
# a mark in quotes, but for prose with no other cell, as a spreadsheet saves a comment.
COMMENT = re.compile(
    r"\s*(#(?!N/?A\b|[A-Z/0]+[!?]|\d+[,;\t])|//|%(?=[\s%]|$)"
    r'|"(#+|//|%+) ([^"]|"")*"[,;\s]*$)'
)
PROSE = re.compile(r"\s*(#+|//|%+)\s")
OPENS = re.compile(r'(^|[,;\t|])\s*"[^"]*(""[^"]*)*$')
CLOSES = re.compile(r'[^"]*(""[^"]*)*"\s*($|[,;\t|])')
# Stars or a negative number may fill a field of fixed width, and touch the one before.
FULL_FIELD = re.compile(r"\*{2,}|(?<=\d)-\d+\.\d+")
_TIME = r"(?:,? \d\d?:\d\d[:.\d]*(?: ?[AP]M)?(?: ?(?:Z|UTC|GMT|[-+]\d\d:?\d\d))?)?"
_MONTH = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_OFFSET = r"(?:\+[01]\d|-0\d)(?:00|30|45)"
_GIT_DATE = (
    rf"[A-Z][a-z]{{2}} {_MONTH} +\d\d? \d\d:\d\d:\d\d(?: [A-Z]{{3,4}})? \d{{4}}"
    rf"(?: (?:{_OFFSET}|-1[012]00(?= )))?|\d{{10}} {_OFFSET}"
)
WORD = re.compile(
    rf'"([^"]*)"|((?:{_GIT_DATE}|(?:\d\d? {_MONTH}|{_MONTH}(?: +\d\d?,?)?) \d{{4}}'
    rf"|\d+[-/.]\d+[-/.]\d+){_TIME}(?!\S)|\S+)"
)


class Lines:
    """The lines of a text that ends in a line feed, each decoded when asked for."""

    def __init__(self, data: bytes) -> None:
        self.hold(data)

    def hold(self, data: bytes) -> None:
        """Take a new text in place of the old."""
        self.data = data
        self.bytes = np.frombuffer(data, np.uint8)
        step = 8 * BLOCK
        ends = []
        for start in range(0, len(data), step):
            block = self.bytes[start : start + step]
            ends.append(start + 1 + np.flatnonzero(block == ord("\n")))
        self.starts = np.concatenate([[0], *ends], dtype=np.int32)
        self.sizes = np.diff(self.starts) - 1

    def __getitem__(self, at: int) -> str:
        """Return one line."""
        return self.data[self.starts[at] : self.starts[at + 1] - 1].decode()

    def rewrite(self, texts: dict[int, str]) -> None:
        """Replace some lines, given in order."""
        parts = []
        done = 0
        for at, text in texts.items():
            parts += [self.data[done : self.starts[at]], text.encode()]
            done = self.starts[at + 1] - 1
        if texts:
            self.hold(b"".join([*parts, self.data[done:]]))

    def joined(self) -> "Lines":
        """Move each quoted cell that spans lines onto its first line."""
        if b'"' not in self.data:
            return self
        odd_quotes = np.logical_xor.reduceat(self.bytes == ord('"'), self.starts[:-1])
        texts: dict[int, str] = {}
        for at, end in pairwise(np.flatnonzero(odd_quotes).tolist()):
            if at in texts or PROSE.match(self[at]):
                continue
            if OPENS.search(self[at]) and CLOSES.match(self[end]):
                parts = [self[j] for j in range(at, end + 1)]
                _refuse_stray_quotes(parts, self[max(at - 1, 0)], at + 1)
                texts |= dict.fromkeys(range(at, end + 1), "")  # keeps lines' numbers
                texts[at] = " ".join(parts)
        self.rewrite(texts)
        return self


def _refuse_stray_quotes(parts: list[str], above: str, first: int) -> None:
    """Refuse a quoted cell whose every line is a row like the one above it."""
    delimiter = max(",;\t|", key=above.count)
    counts = {line.count(delimiter) for line in [above, *parts]}
    numeric = all(any(map(form_of, line.split(delimiter))) for line in parts)
    if len(counts) == 1 and delimiter in above and numeric:
        raise ValueError(
            f"Line {first}: a quote opens a cell that runs to line "
            f"{first + len(parts) - 1}, but those lines look like rows. "
            "Close the quote, or remove it."
        )


def is_blank(line: str) -> bool:
    """Tell whether a line holds nothing but delimiters and empty quotes."""
    return not line.strip(' \t\xa0\f,;|"') and line.strip() != '""'


def split(line: str, delimiter: str, width: int = 0) -> list[str]:
    """Return the cells of one line, which should number `width` if that is known."""
    if delimiter == SPACES:
        row = [quoted or bare for quoted, bare in WORD.findall(line)]
        if len(row) < width and FULL_FIELD.search(line):
            return split(FULL_FIELD.sub(r" \g<0> ", line), SPACES)
        return row
    if delimiter == WHOLE_LINE:
        line = line.strip()
        in_quotes = line.startswith('"') and line.endswith('"')
        return [line[1:-1] if in_quotes else line]
    if '"' not in line:
        return line.split(delimiter)
    if len(line) > csv.field_size_limit():  # which is global, and not ours to raise
        mark = re.escape(delimiter)
        cells = re.findall(
            rf'{mark}(?: *"((?:[^"]|"")*+)")?([^{mark}]*)', delimiter + line
        )
        return [inside.replace('""', '"') + rest for inside, rest in cells]
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _understood(lines: list[str], delimiter: str) -> float:
    """Return the share of the digits that fall in cells that can be read."""
    read = 0
    total = 0
    shapes = Counter(c for line in lines for c in split(shape_of(line), delimiter))
    for shape, count in shapes.items():
        digits = count * shape.count("9")
        total += digits
        if form_of(shape) or is_date(shape) or is_clock(shape):
            read += digits
    return read / max(total, 1)


def _counts_up(cells: list[str]) -> bool:
    if not all(cell.strip().isdecimal() and len(cell) < 20 for cell in cells):
        return False
    steps = [int(b) - int(a) for a, b in pairwise(cells)]
    return bool(steps) and (min(steps) > 0 or max(steps) < 0)


def find_delimiter(
    lines: list[str], comment: str, decimal: str | None
) -> tuple[str, bool]:
    """Return the delimiter of some lines, and whether a comma might be one instead."""
    numeric = [line[:2000] for line in lines if re.search(r"\d", line)]
    body = numeric[len(numeric) // 3 :][-60:]

    def cuts(delimiter: str) -> bool:
        return sum(len(split(line, delimiter)) > 1 for line in body) > len(body) / 2

    for delimiter in filter(cuts, "\t;|"):
        if 2 * _understood(body, delimiter) >= _understood(body, ","):
            return delimiter, False
    options = [*filter(cuts, (",", SPACES)), WHOLE_LINE]
    best = max(options, key=lambda delimiter: _understood(body, delimiter))
    numbers = [line for line in numeric if form_of(line)]
    if best == WHOLE_LINE or len(numbers) < 0.8 * len(body):
        return best, False
    return _one_column_or_two(lines, numbers, best, comment, decimal)


def _one_column_or_two(
    lines: list[str],
    numbers: list[str],
    delimiter: str,
    comment: str,
    decimal: str | None,
) -> tuple[str, bool]:
    """Do `find_delimiter`'s job where a line, as 1,5 or 1 234, is one number or two."""
    first = next(j for j, line in enumerate(lines) if form_of(line) or is_missing(line))
    has_header = first > 0
    rows = [split(line, delimiter) for line in numbers]
    names = split(lines[first - 1] if has_header else comment, delimiter)
    has_counter = _counts_up([row[0] for row in rows])
    names_fit = {len(row) for row in rows} == {len(names)} and "(" not in "".join(names)
    header_splits = has_header and (has_counter or delimiter == ",")
    if len(names) > 1 and (names_fit or header_splits):
        return delimiter, False
    if has_header or decimal == ",":
        return WHOLE_LINE, False
    if has_counter or (decimal and "." not in "".join(numbers)):
        return delimiter, False
    return WHOLE_LINE, delimiter == "," and decimal is None
