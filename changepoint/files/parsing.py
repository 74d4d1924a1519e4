"""The reader's steps, in order: from bytes to a series."""

from collections.abc import Callable

import numpy as np

from changepoint import prose
from changepoint.files import choosing
from changepoint.files.cells import Column, is_missing
from changepoint.files.decoding import decode
from changepoint.files.layout import Layout, find_layout
from changepoint.files.messages import option, quoted
from changepoint.files.number_forms import form_of
from changepoint.files.numbers import (
    NumberStyle,
    decimal_marks,
    parse_numbers,
    sentinel_notes,
)
from changepoint.files.request import SIZE_LIMIT, Request
from changepoint.files.splitting import join_quoted_lines
from changepoint.files.table import extract
from changepoint.files.times import parse_labels, time_order
from changepoint.files.workbook import sheet_text
from changepoint.series import Series


def _columns(layout: Layout, request: Request) -> tuple[int, list[int]]:
    def find(name: str | int) -> int:
        return choosing.find_column(layout, name, request.first_number)

    value = None if request.column is None else find(request.column)
    if request.time is None:
        time = choosing.time_columns(layout, value)
    else:
        time = list(map(find, request.time))
    if value in time:
        raise ValueError("One column cannot be both the time and the value.")
    return choosing.value_column(layout, time) if value is None else value, time


def _sure_decimal_marks(layout: Layout) -> str:
    marks = {
        decimal_marks(form, cell)
        for kind, cells in zip(layout.kinds, layout.sample, strict=True)
        for cell in cells[:50]
        if kind == "number" and (form := form_of(cell))
    }
    return "".join(sorted(marks & {".", ","}))


def parse(data: bytes, request: Request, progress: Callable[[float], None]) -> Series:
    """Return the series that a file holds."""
    notes: list[str] = []
    if data.startswith(b"PK\x03\x04"):
        text, delimiter = sheet_text(data, request.sheet, SIZE_LIMIT), "\t"
    elif request.sheet is not None:
        raise ValueError(f"The file is not a workbook. Leave out {option('sheet')}.")
    else:
        text, delimiter = decode(data, request.encoding, notes), None
    lines = text.split("\n")
    if '"' in text:
        join_quoted_lines(lines)
    del text
    layout = find_layout(lines, delimiter, request, notes)
    value, time = _columns(layout, request)
    column, *times = extract(lines, layout, [value, *time], notes, progress)
    del lines

    sure = _sure_decimal_marks(layout)
    style = NumberStyle(request.decimal, request.missing, layout.delimiter, sure)
    values = parse_numbers(column, style, notes)
    if np.isnan(values).all():
        raise ValueError(
            f"{quoted(column.name)} holds no numbers. Choose another column."
        )
    notes += sentinel_notes(values)
    if not times:
        return Series(values, None, column.name, tuple(notes))
    empty = [
        row
        for row in np.flatnonzero(np.isnan(values))
        if is_missing(times[0].cells[row])
    ]
    if empty:
        notes.append(
            f"{prose.counted(len(empty), 'row')} with no time and no value went unused."
        )
        kept = np.delete(np.arange(values.size), empty)
        values = values[kept]
        times = [Column(time.name, time.pick(kept), time.lines[kept]) for time in times]
    labels = parse_labels(times, layout.kinds[time[0]], style, request.dayfirst, notes)
    order = time_order(labels, times[0].lines, notes)
    time_name = times[0].name if len(times) == 1 and layout.headers else ""
    return Series(values[order], labels[order], column.name, tuple(notes), time_name)
