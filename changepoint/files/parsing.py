"""The reader's steps, in order: from bytes to a series."""

import contextlib
from collections.abc import Callable

import numpy as np

from changepoint import prose
from changepoint.files import choosing
from changepoint.files.cells import Column, is_missing
from changepoint.files.decoding import decode
from changepoint.files.grid import byte_columns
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
from changepoint.files.splitting import SPACES, join_quoted_lines
from changepoint.files.table import extract
from changepoint.files.times import parse_labels, time_order
from changepoint.files.workbook import sheet_text
from changepoint.series import Series

ENDS = 2**16  # bytes at each end of a long file, from which its layout is found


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


def _from_bytes(data: bytes, request: Request) -> Series | None:
    """Read a long file quickly if it is clean. The general route reads all the rest."""
    if (
        len(data) < 4 * ENDS
        or request.encoding
        or request.sheet is not None
        or request.missing
    ):
        return None
    head, tail = data[:ENDS].rpartition(b"\n")[0], data[-ENDS:].partition(b"\n")[2]
    if head.count(b"\r") != head.count(b"\r\n") + head.endswith(b"\r") or b"\0" in head:
        return None
    notes: list[str] = []
    lines = decode(head + b"\n" + tail, None, notes).split("\n")
    layout = find_layout(lines, None, request, notes)
    if (
        layout.end < len(lines)
        or layout.delimiter == SPACES
        or layout.start > head.count(b"\n")
    ):
        return None
    value, time = _columns(layout, request)
    offset = sum(len(line) + 1 for line in head.split(b"\n")[: layout.start])
    wanted, delimiter = [value, *time], layout.delimiter or "\n"
    cells = byte_columns(data, offset, delimiter, layout.width, wanted)
    if (
        cells is None
        or (len(time) > 1 and layout.kinds[time[0]] != "number")
        or "text" in (layout.kinds[j] for j in time)
    ):
        return None
    numbers = np.arange(layout.start + 1, layout.start + 1 + len(cells[0]))
    columns = [
        Column(layout.name(j), c, numbers) for j, c in zip(wanted, cells, strict=True)
    ]
    return _series(columns, layout, time, request, notes)


def parse(data: bytes, request: Request, progress: Callable[[float], None]) -> Series:
    """Return the series that a file holds."""
    with contextlib.suppress(ValueError):  # the general route will say what is wrong
        if (series := _from_bytes(data, request)) is not None:
            return series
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
    columns = extract(lines, layout, [value, *time], notes, progress)
    del lines
    return _series(columns, layout, time, request, notes)


def _series(
    columns: list[Column],
    layout: Layout,
    time: list[int],
    request: Request,
    notes: list[str],
) -> Series:
    """Convert the value column and the time columns that follow it."""
    column, *times = columns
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
        for row in np.flatnonzero(np.isnan(values)).tolist()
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
