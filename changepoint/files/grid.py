"""A long, clean table, read straight from its bytes with no string for each cell."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from changepoint.arrays import Floats, Integers

Bytes = NDArray[np.uint8]
WIDEST, STRIDE, ROWS = 40, 2**18, 2**14
POWERS = 10.0 ** np.arange(WIDEST)


class ByteCells(Sequence[str]):
    """The cells of one column, as spans of the file's bytes."""

    def __init__(self, data: Bytes, starts: Integers, ends: Integers) -> None:
        self._data, self._ends, self._sizes = data, ends, ends - starts

    def __len__(self) -> int:
        """Count the cells."""
        return self._ends.size

    def __getitem__(self, row: Any) -> Any:
        """Return one cell's text."""
        end = self._ends[row]
        return self._data[end - self._sizes[row] : end].tobytes().decode()

    def _right_aligned(self, rows: slice, width: int) -> Bytes:
        """Return the `width` bytes that end with each cell, one cell a row."""
        windows = sliding_window_view(self._data, width).view(f"V{width}")[:, 0]
        return (
            np.asarray(windows[self._ends[rows] - width])
            .view(np.uint8)
            .reshape(-1, width)
        )

    def same_shape(self) -> Bytes | None:
        """Return a row for each character's place, if only digits ever differ."""
        width = int(self._sizes[0])
        if not 0 < width <= WIDEST or np.any(self._sizes != width):
            return None
        places = np.empty((width, len(self)), np.uint8)
        for start in range(0, len(self), ROWS):
            rows = slice(start, start + ROWS)
            places[:, rows] = self._right_aligned(rows, width).T
        digit = np.char.isdigit(places[:, 0].copy().view("S1"))
        low, high = places.min(axis=1), places.max(axis=1)
        alike = np.where(digit, (low >= ord("0")) & (high <= ord("9")), low == high)
        return places if alike.all() else None

    def plain_numbers(self) -> Floats:
        """Return the cells as numbers, empty as NaN; raise ValueError if any is not."""
        width, values = max(int(self._sizes.max()), 1), np.empty(len(self))
        if width > WIDEST:
            raise ValueError("A cell is too long for a plain number.")
        for start in range(0, len(self), ROWS):
            rows = slice(start, start + ROWS)
            text = np.ascontiguousarray(self._right_aligned(rows, width).T)
            blank = (width - self._sizes[rows]).astype(np.uint8)
            np.putmask(
                text, np.arange(width, dtype=np.uint8)[:, None] < blank, ord(" ")
            )
            values[rows] = _numbers(text, blank)
        return values


def _numbers(text: Bytes, blank: Bytes) -> Floats:
    """Convert right-aligned cells, one a column."""
    width, digits = len(text), text - np.uint8(ord("0"))
    digit, point = digits < 10, text == ord(".")
    minus = text[np.minimum(blank, width - 1), np.arange(blank.size)] == ord("-")
    count, points = digit.sum(axis=0, dtype=np.uint8), point.sum(axis=0, dtype=np.uint8)
    easy = (count + points + minus + blank == width) & (points <= 1) & (count - 1 < 19)
    digits *= digit
    whole = np.zeros(blank.size, np.uint64)
    for factor, addend in zip(10 - 9 * point.view(np.uint8), digits, strict=True):
        whole *= factor
        whole += addend
    after = (point * np.arange(width - 1, -1, -1, dtype=np.uint8)[:, None]).max(axis=0)
    # While both are exact, one division gives the correctly rounded value.
    values: Floats = whole / POWERS[after]
    long = np.flatnonzero(easy & (whole > 2**53))
    wide = whole[long].astype(np.longdouble) / POWERS[after[long]]
    values[long] = wide
    # Rounding twice can err next to a tie, and some machines have no wider float.
    off = np.abs((wide - values[long]).astype(float)) / np.spacing(
        values[long] * (1 - 1e-15)
    )
    easy[long] = (off < 0.499) & (np.finfo(np.longdouble).nmant >= 63)
    values *= 1 - 2 * minus.view(np.int8)
    hard = np.flatnonzero(~easy & (blank < width))
    cells = np.ascontiguousarray(text[:, hard].T).view(f"S{width}")[:, 0]
    values[hard] = np.fromiter(map(float, cells.tolist()), float, hard.size)
    values[blank == width] = np.nan
    return values


def byte_columns(
    data: bytes, offset: int, delimiter: str, width: int, wanted: list[int]
) -> list[ByteCells] | None:
    """Return columns of the rows from `offset` on, if each line is a plain row."""
    end = len(data) - len(data[-64:]) + len(data[-64:].rstrip(b"\r\n"))
    body = np.frombuffer(data, np.uint8)
    if data.find(b'"', offset) >= 0 or body[offset:].max() > 127:
        return None
    found = [np.array([offset - 1])]
    for start in range(offset, end, STRIDE):
        part = body[start : min(start + STRIDE, end)]
        found.append(
            start + np.flatnonzero((part == ord("\n")) | (part == ord(delimiter)))
        )
    breaks = np.concatenate([*found, [end]])
    newline = body[breaks[1:-1]] == ord("\n")
    rows = (breaks.size - 1) // width
    if (breaks.size - 1) % width or not newline[width - 1 :: width].all():
        return None
    odd_start = np.zeros(256, bool)
    odd_start[list(b"#/% \t\r\n,;|")] = True
    if (
        np.count_nonzero(newline) != rows - 1
        or odd_start[body[breaks[:-1:width] + 1]].any()
    ):
        return None
    # Every cell needs room on its left for a window of the greatest width.
    if offset < WIDEST:
        body, breaks = (
            np.concatenate([np.zeros(WIDEST, np.uint8), body]),
            breaks + WIDEST,
        )
    columns = []
    for j in wanted:
        starts, ends = breaks[j:-1:width] + 1, breaks[j + 1 :: width]
        columns.append(ByteCells(body, starts, ends - (body[ends - 1] == ord("\r"))))
    return columns
