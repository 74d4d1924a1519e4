"""Find the table in a text: its header, its first row and its last."""

import itertools
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from changepoint.io import comments, delimited, gap_codes
from changepoint.io.date_forms import times_across
from changepoint.io.delimited import COMMENT, SPACES, Lines, is_blank, split
from changepoint.io.headers import LONGEST_BLOCK, header_rows, short_names
from changepoint.io.messages import option, quoted
from changepoint.io.number_forms import form_of
from changepoint.io.numbers import Style
from changepoint.io.rows import FIRST_NAME, Row, RowClassifier, is_units, padded
from changepoint.note import Note
from changepoint.reporting.prose import counted
from changepoint.series import Integers

SAMPLE_LINES = 400
SAMPLE_BYTES = 2**17
LONGEST_FOOTER = 200  # in lines
LONGEST_LINE = 2**22  # in bytes
MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()


class Layout(NamedTuple):
    """The table is the lines from `start` to before `end`."""

    delimiter: str
    width: int
    has_text: bool
    headers: list[Row]  # the names first, then any other row that might be
    start: int
    end: int


def _match_header(names: Row, rows: list[Row], line: str, comma: bool) -> None:
    """Explain a header that is one cell short of the rows, or refuse it."""
    lasts = [row[-1] for row in rows if len(row) == len(names) + 1]
    cut = all(re.fullmatch(r"\d{3}\.\d+", last) for last in lasts)
    if comma and '"' not in line and (cut or any(map(str.isdecimal, lasts))):
        raise ValueError(
            f"The header has {len(names)} cells, and the rows have {len(names) + 1}. "
            "If the numbers hold commas, quote them or separate with semicolons."
        )
    if all(map(str.strip, rows[0])) and (rows[0][0] == "1" or line.startswith('"')):
        names.insert(0, "")  # R leaves its row names without a name


def _first_row(rows: list[Row], classifier: RowClassifier) -> int:
    """Return where the data begin, below any titles, names and units."""
    whole = (j for j, row in enumerate(rows) if len(row) >= min(classifier.width, 2))
    first = next((j for j in whole if classifier.is_data(rows[j])), None)
    if first is None:
        raise ValueError("The file has no column of numbers.")
    for j, (row, below) in enumerate(itertools.pairwise(rows[: first + 2])):
        if (
            len(row) >= classifier.width
            and times_across(row)
            and not times_across(below)
        ):
            units = not any(map(form_of, below)) and is_units(below)
            if j == first or units or any(map(form_of, below)):
                first = j + 2 if units else j + 1
                classifier.across = True
    only_times = len(rows) == 1 and len(times_across(rows[0])) > 1
    if first == len(rows) or only_times:
        raise ValueError("The file has a header, but no rows of data.")
    while (
        first
        and classifier.is_gap(rows[first - 1])
        and (first > 1 or classifier.width == 1)
    ):
        first -= 1
    top = first
    while top and not classifier.across and classifier.is_relabelled(rows[top - 1]):
        top -= 1
    if top and len(rows[top - 1]) > 1 and not classifier.has_values(rows[top - 1]):
        first = top  # they lie under a header, so they are not titles
    for j in range(first):  # failed runs may come straight after the names
        named = len(rows[j]) == classifier.width and FIRST_NAME.fullmatch(rows[j][0])
        if named and all(map(classifier.is_failed, rows[j + 1 : first])):
            first = j + 1
            break
    if (
        first > 1
        and not classifier.across
        and classifier.is_spoilt(*rows[first - 2 : first])
    ):
        first -= 1
    return first


def _filled(lines: Lines, numbers: Integers) -> Iterator[int]:
    """Yield those of the lines that are neither blank nor comments."""
    return (j for j in numbers if not (is_blank(lines[j]) or COMMENT.match(lines[j])))


def _head(lines: Lines, nonempty: Integers, marked: list[int]) -> list[int]:
    """Return the numbers of the first lines, enough to judge the layout by."""
    head = list(itertools.islice(_filled(lines, nonempty), SAMPLE_LINES))
    numeric = sum(bool(re.search(r"\d", lines[at])) for at in head)
    last = [at for at in marked[-SAMPLE_LINES:] if head and at > head[-1]]
    if numeric < 3 or numeric < sum(
        bool(comments.NAMED_ROW.match(lines[at])) for at in last
    ):
        # The rows may all begin like comments.
        below = (at for at in marked if not head or at > head[0])
        rows = (at for at in below if comments.LIKE_A_ROW.search(lines[at]))
        head = sorted([*head, *itertools.islice(rows, SAMPLE_LINES)])
    within_sample = np.searchsorted(lines.sizes[head].cumsum(), SAMPLE_BYTES)
    head = head[: 8 + within_sample]
    if not head or lines.sizes[head].max() > LONGEST_LINE:
        raise ValueError("The file is not a table: it needs one observation a line.")
    return head


def _last_comment(lines: Lines, numbers: Integers) -> str:
    """Return the last of some comment lines that holds a word."""
    for at in numbers[::-1]:
        text = lines[at].lstrip("#%/ ")
        if re.search(r"\w", text):
            return text
    return ""


def _delimiter(texts: list[str], comment: str, style: Style, notes: list[Note]) -> str:
    delimiter, unsure = delimited.find_delimiter(texts, comment, style.decimal)
    if unsure:
        remedy = f"If it is two columns, give '.' to {option('decimal')}."
        text = f"{quoted(texts[-1])} was read as one number. {remedy}"
        notes.append(Note(text, "ambiguous-decimal"))
    return delimiter


def _split_rows(texts: list[str], delimiter: str) -> list[Row]:
    rows = [split(text, delimiter) for text in texts]
    if delimiter != SPACES:
        return rows
    # The fullest row shows whether stars hide a cell.
    fullest = max(map(len, rows[len(rows) // 3 :]))
    return [split(text, delimiter, fullest) for text in texts]


def _note_titles(
    above: list[str], rows: list[Row], headers: list[Row], notes: list[Note]
) -> None:
    """Note the lines above the data, other than the names of the columns."""
    count = len(above) - 1 if headers else len(above)
    if count <= 0:
        return
    titles = (text for j, text in enumerate(above) if rows[j] not in headers[:1])
    example = quoted(next(titles, above[0]))
    text = f"{counted(count, 'line')} above the data, such as {example}, went unused."
    notes.append(Note(text, "unused-lines"))


def _last_row(
    lines: Lines, nonempty: Integers, is_footer: Callable[[int], bool]
) -> int:
    """Return the number of the last line of data."""
    tail = list(itertools.islice(_filled(lines, nonempty[::-1]), LONGEST_FOOTER))
    return next((at for at in tail if not is_footer(at)), tail[0])


def _note_footer(lines: Lines, below: list[int], notes: list[Note]) -> None:
    if below:
        text = (
            f"{counted(len(below), 'line')} at the end, from line {below[0] + 1} "
            f"({quoted(lines[below[0]])}), did not look like data and went unused."
        )
        notes.append(Note(text, "unused-lines"))


class _Sample(NamedTuple):
    """The first lines of a text, and what they show."""

    numbers: list[int]
    rows: list[Row]
    delimiter: str
    classifier: RowClassifier
    first: int  # the position of the first row of data
    years: range  # those that a line above a grid announces
    notes: list[Note]


def _announced_years(rows: list[Row], first: int, width: int) -> range:
    """Return the years of a grid whose first line is its first and last year."""
    span = rows[first]
    if width > 2 and len(span) == 2 and all(re.fullmatch(r"\d{4}", c) for c in span):
        if first + 1 < len(rows) and rows[first + 1][0] == span[0]:
            return range(int(span[0]), int(span[1]) + 1)
    return range(0)


def _sample(
    lines: Lines, marked: list[int], delimiter: str | None, style: Style
) -> _Sample:
    nonempty = np.flatnonzero(lines.sizes)
    head = _head(lines, nonempty, marked)
    texts = [lines[at] for at in head]
    notes: list[Note] = []
    if delimiter is None:
        comment = _last_comment(lines, nonempty[nonempty < head[0]])
        delimiter = _delimiter(texts, comment, style, notes)
    rows = _split_rows(texts, delimiter)
    # A trailer may have more lines with numbers than a short grid has.
    end = next((j for j in range(2, len(rows)) if _ends_grid(rows, j)), len(rows))
    classifier = RowClassifier(rows[:end], delimiter, style)
    first = _first_row(rows, classifier)
    years = _announced_years(rows, first, classifier.width)
    return _Sample(head, rows, delimiter, classifier, first + bool(years), years, notes)


def _ends_grid(rows: list[Row], j: int) -> bool:
    """Tell whether a row is a lone number after the year that the first announces."""
    lone = len(rows[j]) == 1 and form_of(rows[j][0])
    return bool(lone and len(rows[0]) == 2 and rows[0][1] == rows[j - 1][0])


def _sample_with_marked_rows(
    lines: Lines, delimiter: str | None, style: Style
) -> _Sample:
    """Take a sample, once the rows that begin like comments have been quoted."""
    marked = comments.marked_lines(lines)
    sample = _sample(lines, marked, delimiter, style)
    headed = sample.first > 0
    rows = set(
        comments.marked_rows(lines, marked, sample.delimiter, sample.classifier, headed)
    )
    top = sample.numbers[sample.first]
    if headed:
        top = sample.numbers[sample.first - 1] + 1
    while top - 1 in rows and not headed:
        top -= 1
    below = sorted(at for at in rows if at >= top)
    if not below and not set(marked) & set(sample.numbers):
        return sample
    comments.quote_first_cells(lines, below, sample.delimiter)
    return _sample(lines, [], sample.delimiter, style)


def _headers(lines: Lines, sample: _Sample, notes: list[Note]) -> list[Row]:
    """Return the names and the other rows that might be, and note the lines unused."""
    numbers, rows, delimiter, classifier, first, years, _ = sample
    width = classifier.width
    if years and width == 13:
        return [["year", *MONTHS]]
    start = numbers[first]
    # In a file that is double spaced, one blank line is no gap.
    spacing = min(np.diff(numbers[first:]), default=1)
    block = []
    previous = -1
    for at in range(max(start - 4 * LONGEST_BLOCK, 0), start):
        if not is_blank(lines[at]):
            block += [""] * bool(at - previous > spacing) + [lines[at]]
            previous = at
    headers = header_rows(block, width, delimiter, classifier.lead)
    if headers and len(headers[0]) == width - 1:
        _match_header(headers[0], rows[first:], lines[start], delimiter == ",")
    _note_titles([lines[at] for at in numbers[:first]], rows, headers, notes)
    hidden = 0
    for line in itertools.takewhile(COMMENT.match, reversed(block)):
        hidden += classifier.has_values(split(comments.unmarked(line), delimiter))
    if hidden:
        text = f"{counted(hidden, 'comment line')} with values went unused."
        notes.append(Note(text, "unused-lines"))
    if headers and short_names(headers[0]) != headers[0]:
        headers.append(short_names(headers[0]))
    return headers


def find_layout(
    lines: Lines, delimiter: str | None, style: Style, notes: list[Note]
) -> Layout:
    """Work out the layout from the first and the last few hundred lines.

    It leaves `lines` plain to cut: a row that begins like a comment has its first
    cell quoted, and a code that the file declares for a gap has become NA.
    """
    sample = _sample_with_marked_rows(lines, delimiter, style)
    notes += sample.notes
    classifier = sample.classifier
    headers = _headers(lines, sample, notes)
    width = max(classifier.width, len(headers[0]) if headers else 0)
    start = sample.numbers[sample.first]

    def cells(at: int) -> Row:
        return split(lines[at], sample.delimiter, width)

    def is_footer(at: int) -> bool:
        row = cells(at)
        if sample.years:
            whole = len(row) == width or (len(row) > 2 and all(map(form_of, row)))
            return at > start and not (
                whole and row[0].isdecimal() and classifier.is_data(row)
            )
        lone_code = width > 1 and len(row) == 1 and gap_codes.is_code(row[0])
        return at > start and (lone_code or classifier.is_footer(row))

    nonempty = np.flatnonzero(lines.sizes)
    end = _last_row(lines, nonempty, is_footer) + 1
    below = [at for at in nonempty[nonempty >= end] if not is_blank(lines[at])]
    _note_footer(lines, below, notes)
    trailer = [lines[at] for at in below]
    titles = [lines[at] for at in nonempty[nonempty < start]]
    codes = gap_codes.declared(titles, trailer, bool(sample.years))
    gap_codes.blank_out(lines, slice(start, end), codes, sample.delimiter, notes)
    return Layout(
        delimiter=sample.delimiter if width > 1 else delimited.WHOLE_LINE,
        width=width,
        has_text="text" in classifier.kinds,
        headers=[padded(row, width) for row in headers],
        start=start,
        end=end,
    )
