"""Cells as spans of the file's bytes, with no string for each.

A shape is a cell with every digit turned to 9. A million cells have only a few
shapes, so each is analysed once.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from changepoint.io.messages import quoted
from changepoint.series import Integers

Bytes = NDArray[np.uint8]
Positions = NDArray[Any]
BLOCK = 2**16  # cells at a time, so that the work stays in the processor's cache
HASH_BITS = 16
HASH_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio
NINES = bytes.maketrans(b"012345678", b"9" * 9)
MISSING = "na n/a n.a. n.a nan -nan null none nil missing nat #n/a #na <na> nd n.d."
MARKS = frozenset([*MISSING.split(), "(na)", "\\n"])


def is_missing(cell: str) -> bool:
    """Tell whether a cell is empty, or one of the usual marks for no value."""
    return not cell.strip().strip(".*-–—…?_:") or cell.strip().casefold() in MARKS


def shape_of(cell: str) -> str:
    """Turn every digit to 9."""
    return cell.encode(errors="replace").translate(NINES).decode()


def grouped(codes: Integers) -> list[Integers]:
    """Return the positions that hold each code, from the least code to the greatest."""
    if codes.min() == codes.max():
        return [np.arange(codes.size)]
    narrow = codes.astype(np.min_scalar_type(codes.max()))  # allows a radix sort
    order = np.argsort(narrow, kind="stable")
    counts = np.bincount(codes)
    ends = np.cumsum(counts[counts > 0])
    return np.split(order, ends[:-1])


def numbering(*first: Any) -> dict[Any, int]:
    """Return a dict that gives each new key the next number."""
    count = itertools.count()
    return defaultdict(count.__next__, zip(first, count, strict=False))


def _coded(keys: NDArray[np.bytes_], codes: dict[bytes, int]) -> Integers:
    """Look up the code of each key. A hash finds equal keys, so few are looked up."""
    if keys.itemsize > keys.size:
        return np.array([codes[key] for key in keys.tolist()])
    padded_size = 8 * math.ceil(keys.itemsize / 8)
    words = keys.astype(f"S{padded_size}").view(np.uint64).reshape(keys.size, -1).T
    hashes = np.zeros(keys.size, np.uint64)
    for word in words:
        hashes = (hashes ^ word) * HASH_MULTIPLIER
    slots = (hashes >> (64 - HASH_BITS)).view(np.int64)
    rows = np.arange(keys.size)
    table = np.empty(2**HASH_BITS, np.intp)
    table[slots] = rows
    # A key's twin is the last row in its slot, or its own row after a collision.
    twins = table[slots]
    for word in words:
        twins = np.where(word[twins] == word, twins, rows)
    heads = np.flatnonzero(twins == rows)
    rows[heads] = np.fromiter(map(codes.__getitem__, keys[heads].tolist()), np.intp)
    return rows[twins]


class Cells(NamedTuple):
    """A column or a grid of cells, and the line of the file that each is on."""

    data: bytes  # in UTF-8, with at least one byte after the last cell
    starts: Positions
    sizes: Positions
    lines: Positions
    name: str = ""
    unit: str = "line"  # what `lines` counts

    @classmethod
    def of(cls, texts: Sequence[str], lines: Positions, name: str = "") -> "Cells":
        """Hold some texts, none with a line feed, in the shape of `lines`."""
        data = "\n".join([*texts, ""]).encode(errors="replace")
        ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
        sizes = (np.diff(ends, prepend=-1) - 1).reshape(lines.shape)
        return cls(data, ends.reshape(lines.shape) - sizes, sizes, lines, name)

    def take(self, index: Any, name: str = "", order: Any = "C") -> "Cells":
        """Return some of the cells as one column."""
        starts = self.starts[index].reshape(-1, order=order)
        sizes = self.sizes[index].reshape(-1, order=order)
        lines = self.lines[index].reshape(-1, order=order)
        return Cells(self.data, starts, sizes, lines, name or self.name, self.unit)

    def text(self, row: int) -> str:
        """Return one cell, without the spaces around it."""
        start = self.starts[row]
        return self.data[start : start + self.sizes[row]].decode().strip()

    def texts(self) -> list[str]:
        """Return all the cells."""
        spans = map(slice, self.starts.tolist(), (self.starts + self.sizes).tolist())
        return [self.data[span].decode().strip() for span in spans]

    def _by_size(self) -> Iterator[tuple[Integers, NDArray[np.bytes_]]]:
        """Yield some rows whose cells have one size, and the bytes of those cells."""
        for start in range(0, self.sizes.size, BLOCK):
            starts = self.starts[start : start + BLOCK].copy()
            sizes = self.sizes[start : start + BLOCK].copy()
            for rows in grouped(sizes):
                size = max(int(sizes[rows[0]]), 1)
                count = len(self.data) - size + 1
                windows = np.ndarray(count, f"S{size}", self.data, strides=(1,))
                yield start + rows, windows[starts.take(rows)]

    def shapes(self) -> Iterator[tuple[str, Integers, Bytes]]:
        """Yield a shape, some rows that have it, and their digits, a column a cell."""
        for rows, keys in self._by_size():
            # Bytes below "0" wrap round, so only digits come to less than 10.
            text = keys.view(np.uint8).reshape(rows.size, -1).T.copy() - ord("0")
            low = text.min(axis=1)
            high = text.max(axis=1)
            if np.all((high < 10) | (low == high)):
                yield shape_of(self.text(rows[0])), rows, text[high < 10]
                continue
            shapes = np.frombuffer(keys.tobytes().translate(NINES), keys.dtype)
            for at in grouped(_coded(shapes, numbering())):
                digits = text[text[:, at[0]] < 10].take(at, axis=1)
                yield shape_of(self.text(rows[at[0]])), rows[at], digits

    def distinct(self) -> tuple[list[str], Integers]:
        """Return the different texts in the file's order, and which is in each row."""
        codes = np.empty(self.sizes.size, np.intp)
        seen = numbering()
        for rows, keys in self._by_size():
            codes[rows] = _coded(keys, seen)
        firsts = np.full(len(seen), codes.size)
        np.minimum.at(firsts, codes, np.arange(codes.size))
        texts = self.take(np.sort(firsts)).texts()
        # Cells that differ only in outer spaces or Unicode form are one text.
        names = numbering()
        merged = np.array([names[normalize("NFC", text)] for text in texts])
        ranks = firsts.argsort().argsort()
        return list(names), merged[ranks][codes]

    def error(self, row: Any, problem: str) -> ValueError:
        """Return the error that one cell has a problem."""
        cell = quoted(self.text(row)) if self.text(row) else "the empty cell"
        place = f"{self.unit.title()} {self.lines[row]}"
        return ValueError(f"{place}: {cell} in {quoted(self.name)} {problem}")

    def require(self, valid: Any, problem: str) -> None:
        """Raise for the first cell that is not valid."""
        if not valid.all():
            raise self.error(valid.argmin(), problem)
