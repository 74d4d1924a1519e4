"""Find the names of the columns in a block of titles, names, units and comments."""

import re

from changepoint.io.comments import unmarked
from changepoint.io.date_forms import is_date
from changepoint.io.delimited import COMMENT, SPACES, split
from changepoint.io.number_forms import form_of
from changepoint.io.rows import UNIT, Row, is_units

LONGEST_BLOCK = 16  # in lines
TIME_NAME = re.compile(
    r"(?i)[\W_]*(date ?(time)?|time ?(stamp)?|year|yy(yy)?|month|day|period|datum|zeit"
    r"|jahr|fecha|run|build|commit)(?![a-z]| zone|[-/.][md])"
)
# The first cell of a row that says something else of each column than its name.
ATTRIBUTE = re.compile(
    r"(?i)\s*((pre)?units?|.*\bnotes?|source\b.*|.*\brelease\b.*|frequency):?\s*$"
)
LIST_OF_NAMES = re.compile(r"(?i)^[\w ]*(fields|columns|format)\s*[:=]\s*")


def _comment_cells(line: str, width: int, delimiter: str) -> Row:
    """Return the cells of a comment, if it has one for each column."""
    text, is_list = LIST_OF_NAMES.subn("", unmarked(line))
    for mark in (",", delimiter, SPACES if is_list else delimiter):
        row = split(text, mark)
        if width > 1 and len(row) == width:
            return [row[0] or line.strip()[0], *row[1:]]  # "#" may be a name itself
    return []


def _plain_cells(line: str, width: int, delimiter: str) -> Row:
    """Return the cells of a line, if they could belong to the columns."""
    row = split(line, delimiter)
    # R quotes its names, and gives none to its first column.
    fits = delimiter != SPACES or (line[0] == '"' and len(row) == width - 1)
    if not fits and len(row) != width:
        row = re.split(r"\s{2,}", line.strip())
    while len(row) > width and not row[-1].strip():
        row.pop()
    substantial = _filled(row) and (len(row) > 1 or width == 1)
    return row if substantial and (fits or len(row) == width or is_units(row)) else []


def _filled(row: Row) -> list[str]:
    return [cell for cell in row if cell.strip()]


def _plain_block(lines: list[str], width: int, delimiter: str) -> list[Row]:
    """Return the rows that could be names, from the data upwards to a gap or title."""
    found: list[Row] = []
    for line in reversed(lines):
        row = _plain_cells(line, width, delimiter) if line else []
        named = any(len(_filled(r)) >= min(2, width) and not is_units(r) for r in found)
        attribute = any(ATTRIBUTE.match(r[0]) for r in [*found, row] if r)
        if named and len(_filled(row)) < min(2, width) and not attribute:
            break
        if row:
            found.append(row)
    return found


def _comment_block(lines: list[str], width: int, delimiter: str) -> list[Row]:
    """Return the last comments that hold words, as far up as they fit the columns."""
    found = []
    for line in reversed(lines):
        row = _comment_cells(line, width, delimiter)
        is_data = row and all(form_of(cell) or is_date(cell) for cell in row)
        if is_data or not re.search(r"\w", line):
            continue
        if not row:
            break
        found.append(row)
    return found


def header_rows(lines: list[str], width: int, delimiter: str, lead: int) -> list[Row]:
    """Return the rows above the data that could be names, the likeliest first.

    An empty line is a gap. `lead` is the column that is likeliest to hold the time.
    """
    comments = [line for line in lines if COMMENT.match(line)]
    others = [line for line in lines if not COMMENT.match(line)]
    plain = _plain_block(others[-LONGEST_BLOCK:], width, delimiter)
    # Where each row is an attribute of the columns, their title is their name.
    attributes = bool(plain and ATTRIBUTE.match(plain[0][0]))

    def doubts(row: Row) -> tuple[float, ...]:
        filled = _filled(row)
        timed = any(map(TIME_NAME.match, row[lead : lead + 1] + row[:1]))
        timed &= not is_date(row[-1]) or len(row) > 2  # not "Date,2024-03-01"
        titled = attributes and row[0].strip().casefold() == "title"
        # "k,ms" is a header: the first column has a name, and the second its unit's.
        keyed = len(row) == 2 == width and row[0].strip() and not is_units(row[:1])
        units = is_units(row) and not (titled or keyed)
        prose = row not in plain and not timed
        return (
            len(filled) < min(2, width - 1),
            prose or units,
            row not in plain,
            units,
            not (timed or titled) or len(row) > width + 1,
            len(set(filled)) < len(filled) and not timed,
            sum(bool(UNIT.fullmatch(cell)) for cell in filled) if timed else 0,
        )

    found = plain + _comment_block(comments[-LONGEST_BLOCK:], width, delimiter)
    return sorted(found, key=doubts)


def short_names(names: Row) -> Row:
    """Return the names without what follows them, as "Temp" for "Temp, °C (S/N 7)"."""
    return [re.split(r"(?<=\w)\s*[,(\[]", name)[0] for name in names]
