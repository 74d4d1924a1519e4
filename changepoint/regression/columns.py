"""The columns of a design, with each cycle stored once and not at every time."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from changepoint.inputs.regressors import Regressors, columns
from changepoint.series import Booleans, Floats, Integers


@dataclass(frozen=True)
class Tabulated:
    """Stands for an array of shape (1, columns, times), which is never built whole."""

    # The columns of a term at its distinct points, and the point of each time.
    terms: tuple[tuple[Floats, Integers], ...]

    @classmethod
    def of(cls, request: Regressors, times: Floats, used: Booleans) -> Self:
        """Tabulate `columns` of the same arguments."""
        terms = []
        for period in request.periods:
            phases, points = np.unique(times % period, return_inverse=True)
            cycle = Regressors((period,), False, np.empty((0, phases.size)))
            uses: Any = np.bincount(points, used)  # weighs a phase as its times would
            terms.append((np.ascontiguousarray(columns(cycle, phases, uses)), points))
        if request.trend or len(request.covariates):
            others = columns(request._replace(periods=()), times, used)
            terms.append((others, np.arange(times.size)))
        return cls(tuple(terms))

    @property
    def shape(self) -> tuple[int, int, int]:
        """That of the array."""
        return 1, sum(len(table) for table, _ in self.terms), self.terms[0][1].size

    def at(self, positions: slice | Integers) -> "Tabulated":
        """Keep some of the times."""
        return Tabulated(tuple((table, at[positions]) for table, at in self.terms))

    def first(self, count: int) -> "Tabulated":
        """Keep so many of the columns."""
        terms = []
        for table, points in self.terms:
            terms.append((table[: max(count, 0)], points))
            count -= len(table)
        return Tabulated(tuple(terms))

    def rows(self) -> Floats:
        """Write out the columns, one a row."""
        parts = [table.take(points, axis=1) for table, points in self.terms]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def __getitem__(self, key: tuple[Any, slice]) -> Any:
        """Write out times, as ``[..., a:b]``, or keep columns, as ``[:, :b]``."""
        leading, wanted = key
        if leading is ...:
            return self.at(wanted).rows()[None]
        return self.first(len(range(self.shape[1])[wanted]))
