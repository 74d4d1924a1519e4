"""A column of text, grouped by the shape of its cells.

A shape is a cell with every digit turned to 9. A million cells have only a few
shapes, so each is analysed once.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from changepoint.arrays import Floats, Integers
from changepoint.files.grid import ByteCells, Bytes
from changepoint.files.messages import at_line, quoted

NINES = str.maketrans("012345678", "9" * 9)
MISSING = frozenset(
    ["na", "n/a", "n.a.", "n.a", "nan", "-nan", "null", "none", "nil", "missing", "nat"]
    + ["#n/a", "#na", "<na>", "nd", "n.d.", "(na)", "\\n"]
)


def is_missing(cell: str) -> bool:
    """Tell whether a cell is empty, or one of the usual marks for no value."""
    cell = cell.strip()
    return not cell.strip(".*-–—…?_:") or cell.casefold() in MISSING


class Column(NamedTuple):
    """Cells, and the line of the file that each is on."""

    name: str
    cells: Sequence[str]
    lines: Integers

    def shapes(self) -> Iterator[tuple[str, Integers]]:
        """Yield each shape with its rows, in the order in which they first appear."""
        if isinstance(self.cells, ByteCells):
            raise ValueError("These cells are not plain, and must be read as text.")
        text = "\n".join(self.cells).translate(NINES) + "\n"
        first = text[: text.index("\n") + 1]
        if len(text) == len(first) * len(self.cells) == len(first) * text.count(first):
            yield first[:-1], np.arange(len(self.cells))
            return
        shapes = text.split("\n")[:-1]
        number = {shape: at for at, shape in enumerate(dict.fromkeys(shapes))}
        group = np.fromiter(map(number.__getitem__, shapes), np.intp, len(shapes))
        order = np.argsort(group, kind="stable")
        yield from zip(
            number, np.split(order, np.cumsum(np.bincount(group))), strict=False
        )

    def characters(self) -> Iterator[tuple[str, Integers, Bytes]]:
        """Yield each shape, its rows, and their characters: a row for each place."""
        if isinstance(self.cells, ByteCells):
            if (places := self.cells.same_shape()) is not None:
                yield self.cells[0].translate(NINES), np.arange(len(self.cells)), places
                return
        for shape, rows in self.shapes():
            text = "".join(self.pick(rows)).encode("ascii", "replace")
            yield (
                shape,
                rows,
                np.frombuffer(text, np.uint8).reshape(rows.size, len(shape)).T,
            )

    def plain_numbers(self) -> Floats:
        """Return the cells as Python would read them, or raise ValueError."""
        if isinstance(self.cells, ByteCells):
            return self.cells.plain_numbers()
        return np.array(self.cells, np.float64)

    def pick(self, rows: Integers) -> Sequence[str]:
        """Return the cells in some rows."""
        if rows.size == len(self.cells):
            return self.cells
        return [self.cells[row] for row in rows.tolist()]

    def error(self, row: int, problem: str) -> ValueError:
        """Return the error that one cell has a problem."""
        cell = quoted(self.cells[row]) if self.cells[row].strip() else "the empty cell"
        return at_line(int(self.lines[row]), f"{cell} in {quoted(self.name)} {problem}")
