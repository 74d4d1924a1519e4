"""Take some columns out of the table, and account for every line."""

import csv
import re
from collections import Counter
from collections.abc import Callable
from operator import methodcaller

import numpy as np

from changepoint import prose
from changepoint.files.cells import Column
from changepoint.files.layout import Layout, is_value, padded
from changepoint.files.messages import at_line
from changepoint.files.number_forms import form_of
from changepoint.files.splitting import COMMENT, SPACES, WHOLE_LINE, is_blank, split

CHUNK = 20_000
IRREGULAR = re.compile(r'\n[ \t\xa0\f,;|"]*[\n#/%]')


def _plain_cells(lines: list[str], layout: Layout) -> list[str] | None:
    """Return all the cells of some lines in one list, if every line is a plain row."""
    text, delimiter = "\n".join(lines), layout.delimiter
    name = max(layout.headers[0], key=len) if layout.headers else ""
    if IRREGULAR.search(f"\n{text}\n") or (len(name) > 1 and name in text):
        return None
    if delimiter == WHOLE_LINE:
        return None if '"' in text else lines
    if '"' not in text and delimiter != SPACES:
        counts = set(map(methodcaller("count", delimiter), lines))
        regular = counts == {layout.width - 1}
        return text.replace("\n", delimiter).split(delimiter) if regular else None
    if delimiter == SPACES:
        rows = [] if '"' in text else list(map(str.split, lines))
    else:
        try:
            rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return None
    if len(rows) != len(lines) or set(map(len, rows)) != {layout.width}:
        return None
    return [cell for row in rows for cell in row]


def _fitted(row: list[str], layout: Layout, line: int, last: bool) -> list[str]:
    """Bring a row to the table's width, unless that could misplace a value."""
    width, spaced = layout.width, layout.delimiter == SPACES
    if spaced and len(row) > width and "text" not in layout.kinds:
        values = [c for c in row if is_value(c)]
        row = values if len(values) >= width else row  # the rest are flags
    if any(map(form_of, row[width:])):
        raise at_line(
            line,
            f"it has {len(row)} cells, and the table has {width}. If a number holds "
            "the delimiter, put it in quotes.",
        )
    if spaced and 1 < len(row) < width and not last:
        raise at_line(
            line,
            f"it has {len(row)} cells, and the table has {width}. Write NA in each "
            "gap.",
        )
    return padded(row, width)


def extract(
    lines: list[str],
    layout: Layout,
    wanted: list[int],
    notes: list[str],
    progress: Callable[[float], None],
) -> list[Column]:
    """Return the wanted columns."""
    columns: list[list[str]] = [[] for _ in wanted]
    end = layout.end
    while is_blank(lines[end - 1]):
        end -= 1
    used, skipped = np.ones(end, bool), Counter[str]()
    used[: layout.start] = False
    for start in range(layout.start, end, CHUNK):
        progress(start / end)
        chunk = lines[start : min(start + CHUNK, end)]
        cells = _plain_cells(chunk, layout)
        if cells is None:
            cells = []
            for at, line in enumerate(chunk, start):
                row, kind = split(line, layout.delimiter), ""
                if is_blank(line):
                    kind = "blank line"
                elif COMMENT.match(line):
                    kind = "comment line"
                elif row in layout.headers:
                    kind = "repeated header"
                if kind:
                    used[at] = False
                    skipped[kind] += 1
                elif len(row) == layout.width:
                    cells += row
                else:
                    cells += _fitted(row, layout, at + 1, at + 1 == end)
        for column, j in zip(columns, wanted, strict=True):
            column += cells[j :: layout.width]
    if layout.width > 1:  # only in a single column could a blank line be a value
        del skipped["blank line"]
    for kind, count in skipped.items():
        notes.append(f"{prose.counted(count, kind)} among the data went unused.")
    numbers = np.flatnonzero(used) + 1
    return [
        Column(layout.name(j), c, numbers) for j, c in zip(wanted, columns, strict=True)
    ]
