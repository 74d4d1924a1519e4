"""A batch in chunks of whole series, each worked on where Dask holds it.

A batch in memory is one chunk, so its callers need not tell the two apart.
"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from changepoint.inputs.batch import Batch, Window
from changepoint.inputs.containers import Axis, LabelledArray, lazy_table
from changepoint.inputs.exposure import aligned_with, is_column, wrong_shape
from changepoint.inputs.one_series import labelled_argument
from changepoint.inputs.values import as_numbers
from changepoint.note import Note
from changepoint.series import Integers

CHUNK_SIZE = 2**21  # the most values in a chunk, unless one series has more

Answer = TypeVar("Answer")
Work = Callable[[Batch, Any], Answer]  # from a batch and its exposure


class Chunks:
    """The series in `x`, and their exposure. The other arguments are those of `Batch`.

    For Dask, `batch` has the shape, the labels and the notes of `x`, but no data.
    """

    def __init__(
        self,
        x: Any,
        axis: int | str,
        least: int,
        mean: Any = None,
        movable: bool = True,
        exposure: Any = None,
    ) -> None:
        self._exposure = exposure
        self._options = least, mean, movable
        table = lazy_table(x)
        if table is None or table.values.ndim < 2 or not table.values.size:
            self.lazy = False
            self.batch = Batch(x, axis, least, mean, movable)
            return
        self.lazy = True
        self.batch = Batch(without_data(table), axis, least)
        self._data = _in_whole_series(table.values, self.batch.axis)
        self._own_exposures = None
        if exposure is not None:
            self._divide_exposure()

    def _divide_exposure(self) -> None:
        """Chunk an exposure as x is, unless one serves every series."""
        table = lazy_table(self._exposure)
        table = table or labelled_argument("exposure", self._exposure)
        shape = table.values.shape
        if shape != self._data.shape and is_column(table):
            sizes = as_numbers(table.values, "exposure").values
            column = sizes.ravel() if shape else sizes
            self._exposure = LabelledArray(column, None, table.axes[:1])
            return
        sizes = aligned_with(self.batch.table, table)
        if sizes.shape != self._data.shape:
            raise wrong_shape(self.batch.length, shape, True)
        lazy_sizes = sys.modules["dask.array"].asanyarray(sizes)
        self._own_exposures = lazy_sizes.rechunk(self._data.chunks)
        self._exposure = None

    def map(self, work: Work[Answer]) -> list[tuple[slice | Integers, Answer]]:
        """Return the rows of each chunk in the whole batch, and its answer."""
        batch = self.batch
        if not self.lazy:
            return [(slice(None), work(batch, self._exposure))]
        dask = sys.modules["dask"]
        job = dask.delayed(self._job(work), traverse=False)
        windows, blocks = zip(*self._blocks(), strict=True)
        tasks = [
            dask.delayed(_Job.run)(job, window, *arrays)
            for window, arrays in zip(windows, blocks, strict=True)
        ]
        answers, notes = zip(*dask.compute(*tasks), strict=True)
        batch.diagnostics = tuple(dict.fromkeys(sum(notes, batch.diagnostics)))
        rows = [window.rows(batch.axis) for window in windows]
        return list(zip(rows, answers, strict=True))

    def on_rows(self, rows: Integers, work: Work[Answer]) -> Answer:
        """Return the answer for a few rows of a lazy batch, brought to one worker."""
        dask = sys.modules["dask"]
        axis = self.batch.axis
        numbers, parts = [], []
        for window, arrays in self._blocks():
            own = window.rows(axis)
            picked = np.flatnonzero(np.isin(own, rows))
            if picked.size:
                numbers.append(own[picked])
                parts.append([dask.delayed(_rows_of)(a, axis, picked) for a in arrays])
        order = np.concatenate(numbers).argsort()
        joined = [dask.delayed(_joined)(p, order) for p in zip(*parts, strict=True)]
        axes = Axis(), self.batch.table.axes[axis]
        job = dask.delayed(replace(self._job(work), axes=axes, axis=1), traverse=False)
        window = Window.of_all((rows.size, self.batch.length))
        answer: Answer = dask.delayed(_Job.run)(job, window, *joined).compute()[0]
        return answer

    def _job(self, work: Work[Any]) -> "_Job":
        table = self.batch.table
        axis = self.batch.axis
        return _Job(work, table.axes, table.name, axis, self._options, self._exposure)

    def _blocks(self) -> Iterator[tuple[Window, list[Any]]]:
        """Yield where each chunk lies, with its delayed values and any own exposure."""
        arrays = [self._data, self._own_exposures]
        delayed = [a.to_delayed().ravel() for a in arrays if a is not None]
        edges = [np.cumsum([0, *sizes]).tolist() for sizes in self._data.chunks]
        for j, spans in enumerate(product(*map(pairwise, edges))):
            if all(start < stop for start, stop in spans):
                yield Window(spans, self._data.shape), [each[j] for each in delayed]


@dataclass(frozen=True)
class _Job:
    """All that a worker needs besides a chunk. It is sent once."""

    work: Work[Any]
    axes: tuple[Axis, ...]
    name: str
    axis: int
    options: tuple[int, Any, bool]
    exposure: Any  # that every series shares

    def run(
        self, window: Window, block: Any, own_exposure: Any = None
    ) -> tuple[Any, tuple[Note, ...]]:
        axes = tuple(
            axis if axis.labels is None else axis._replace(labels=axis.labels[a:b])
            for axis, (a, b) in zip(self.axes, window.spans, strict=True)
        )
        table = LabelledArray(*as_numbers(block), axes, self.name)
        batch = Batch(table, self.axis, *self.options, window=window)
        exposure = self.exposure if own_exposure is None else own_exposure
        return self.work(batch, exposure), batch.diagnostics


def without_data(table: LabelledArray) -> LabelledArray:
    """Put zeros, which take no memory, in place of a table's values."""
    return table._replace(values=np.broadcast_to(0.0, table.values.shape))


def _in_whole_series(data: Any, axis: int) -> Any:
    """Join the chunks along time, and divide them across it if they grow too large."""
    sizes = {axis: -1}
    room = max(1, CHUNK_SIZE // data.shape[axis])
    for j in reversed(range(data.ndim)):
        if j != axis:
            if data.chunksize[j] > room:
                sizes[j] = room
            room //= min(data.chunksize[j], room)
    return data.rechunk(sizes)


def _rows_of(block: NDArray[Any], axis: int, rows: Integers) -> NDArray[Any]:
    by_series = np.moveaxis(block, axis, -1)
    return by_series[np.unravel_index(rows, by_series.shape[:-1])]


def _joined(parts: tuple[NDArray[Any], ...], order: Integers) -> Any:
    return sys.modules["numpy.ma"].concatenate(parts)[order]  # which keeps masks
