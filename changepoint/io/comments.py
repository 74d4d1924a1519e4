"""Tell comments from rows that only begin like them, as `//lib:parse,3,98.0` does."""

import re
from collections import Counter

import numpy as np

from changepoint.io.delimited import COMMENT, SPACES, Lines, split
from changepoint.io.rows import Row, RowClassifier

MARK = re.compile(r"\s*(#+|//|%+)")
MARKED_LINE = re.compile(rb"\n[ \t]*[#%/]")
NAMED_ROW = re.compile(r"(#|//)[^\W\d]\S*[,;\t|]\d")
LIKE_A_ROW = re.compile(r'[,;\t|]\s*"?[-+.]?\d|^\s*(#|//)\w\S*\s+[-+.]?\d')


def unmarked(text: str) -> str:
    """Return a text without its comment mark."""
    return text[mark.end() :].lstrip(" ") if (mark := MARK.match(text)) else text


def marked_lines(lines: Lines) -> list[int]:
    """Return the numbers of the lines that begin with a comment mark, unquoted."""
    if not any(mark in lines.data for mark in (b"#", b"%", b"/")):
        return []
    starts = [0, *(found.start() + 1 for found in MARKED_LINE.finditer(lines.data))]
    numbers = np.searchsorted(lines.starts, starts).tolist()
    return [at for at in numbers if MARK.match(lines[at]) and COMMENT.match(lines[at])]


def marked_rows(
    lines: Lines,
    numbers: list[int],
    delimiter: str,
    classifier: RowClassifier,
    headed: bool,
) -> list[int]:
    """Return those of some marked lines that are rows of the table.

    Unless the table is `headed` by a plain line, one without values may be its header.
    """
    rows = {at: split(lines[at], delimiter) for at in numbers}
    counts = Counter(row[0] for row in rows.values())

    def is_row(row: Row) -> bool:
        name = unmarked(row[0])
        one_word = len(row[0].split()) == 1 and len(row) == classifier.width
        failed = headed and one_word and name and classifier.kinds[0] == "text"
        if not (failed or classifier.has_values(row)):
            return False
        if delimiter == SPACES and not name:
            return False
        if classifier.kinds[0] == "date" or classifier.could_begin(name):
            return False  # a row that was commented out
        if not row[0].endswith(" " + name):
            return True
        # After a space comes prose, unless it is a name such as "% of GDP".
        return classifier.kinds[0] == "text" and (len(row) > 2 or counts[row[0]] > 1)

    names = {row[0] for row in rows.values() if is_row(row)}
    return [at for at, row in rows.items() if row[0] in names]


def quote_first_cells(lines: Lines, numbers: list[int], delimiter: str) -> None:
    """Put some lines' marks in quotes, where they start no comment."""
    texts = {}
    for at in numbers:
        line = lines[at].lstrip(" ")
        name = split(line, delimiter)[0]
        escaped = name.replace('"', '""')
        texts[at] = f'"{escaped}"{line[len(name) :]}'
    lines.rewrite(texts)
