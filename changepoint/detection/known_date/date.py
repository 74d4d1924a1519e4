"""A known date in a batch: how many of each row's values come before it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from changepoint.detection.method import Setting
from changepoint.inputs.batch import Batch, Block
from changepoint.inputs.occasions import label_starts
from changepoint.inputs.time_axis import TimeAxis, running_times
from changepoint.regression.design import Design
from changepoint.reporting import prose
from changepoint.series import Floats, Integers, label_at


class KnownDate(NamedTuple):
    """The positions before the date, and the time of every position."""

    position: int
    clock: TimeAxis

    def divide(
        self, block: Block, setting: Setting, n_series: int
    ) -> Iterator[tuple[Block, Setting]]:
        """Group the rows that are tested alike. Skip those with nothing on one side."""
        n = block.values.shape[1]
        if block.positions is None:
            lags = self._lags(np.arange(n), setting)
            yield block, replace(setting, split=self.position, lags=lags)
            return
        splits = np.count_nonzero(block.positions < self.position, axis=1)
        alike: dict[object, list[int]] = {}
        for j in np.flatnonzero((splits > 0) & (splits < n)).tolist():
            key = block.positions[j].tobytes() if setting.noise == "ar1" else splits[j]
            alike.setdefault(key, []).append(j)
        rows = np.arange(n_series)[block.rows]
        for group in alike.values():
            part = Block(rows[group], block.values[group], block.positions[group])
            lags = self._lags(block.positions[group[0]], setting)
            yield part, replace(setting, split=int(splits[group[0]]), lags=lags)

    def _lags(self, positions: Integers, setting: Setting) -> Floats | None:
        """Count the time steps between neighbours, across which the noise forgets."""
        if setting.noise != "ar1":
            return None
        intervals = np.diff(running_times(self.clock, positions))
        return np.asarray(np.rint(intervals).clip(1))


def checked_date(
    index: int, batch: Batch, clock: TimeAxis, design: Design | None
) -> KnownDate:
    """Refuse a date that parts repeats, or at which one series cannot be tested."""
    where = prose.named(label_at(batch.labels, index), index)
    starts = label_starts(batch.labels) if batch.full_count < batch.length else None
    if starts is not None:
        if index not in starts:
            raise ValueError(
                f"index={index} falls among the rows that share the time {where}, and "
                "those count once. Name the time with label instead."
            )
        if not clock.from_labels:
            occasion = starts.searchsorted(np.arange(batch.length), "right")
            clock = clock._replace(times=occasion.astype(np.float64))
    if batch.series is not None:
        observed = ~np.isnan(batch.rows[0])
        split = np.count_nonzero(observed[:index])
        if not (split and observed[index:].any()):
            side = "from {} on" if split else "before {}"
            raise ValueError(
                f"Every value {side.format(where)} is missing or left out. Name a date "
                "that has observations on both sides."
            )
        if design is not None and design.hidden[0, split - 1]:
            raise ValueError(
                f"The other terms themselves make a step at {where}, so a shift there "
                "cannot be told from their effect. Leave out the one that does."
            )
    return KnownDate(index, clock)
