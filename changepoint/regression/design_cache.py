"""The regressors of one call: checked once, with a design for each pattern of gaps."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from changepoint.inputs.one_series import TooShortError
from changepoint.inputs.regressors import Regressors
from changepoint.inputs.time_axis import time_axis_of
from changepoint.note import Note
from changepoint.regression.columns import Tabulated
from changepoint.regression.design import STRETCH, Design, independent_rows
from changepoint.regression.step_fit import Adjusted, subtract_step
from changepoint.reporting import prose
from changepoint.series import Booleans, Floats, Integers, Series, label_at

FEWEST_CYCLES = 2


def _inner_hidden(design: Design) -> Booleans:
    """Find hidden steps between others. Those at an end only set a few values apart."""
    n_visible = np.cumsum(~design.hidden, axis=1)
    visible_before = n_visible > 0
    visible_after = n_visible < n_visible[:, -1:]
    return np.asarray(design.hidden & visible_before & visible_after)


class DesignCache:
    """The design at the positions that are `used`, and at subsets of them.

    A series needs `least` observations more than there are regressors.
    """

    def __init__(
        self, request: Regressors, labels: Any, used: Booleans, least: int
    ) -> None:
        self.request = request
        self._min_extra = least
        self._times = time_axis_of(labels, used.size, request.periods).times
        self._positions = np.flatnonzero(used)
        n = self._positions.size
        if n <= least:
            raise self._too_short(n, least + 1)
        self._check_span()
        self._columns = Tabulated.of(request, self._times, used)
        self._n_columns = self._columns.shape[1]
        self.design = self._design_at(self._positions[None])
        if not self._has_room(self.design).item():
            raise self._too_short(n, self.design.rank.item() + least)
        if len(request.covariates):
            self._check_collinearity()
        self._check_hidden_steps(labels)
        self.notes = self._step_notes(labels) + self._lone_notes()

    def independent_covariates(self) -> Floats:
        """Return the rows of the covariates, less any that the others make up."""
        rows = self.request.covariates
        if self.design.rank == self._n_columns:
            return rows
        own = self._columns.terms[-1][0][-len(rows) :, self._positions]
        return rows[independent_rows(own)]

    def _name_split(self, labels: Any, column: np.intp) -> str:
        index = int(self._positions[column + 1])
        return prose.named(label_at(labels, index), index)

    def _too_short(self, count: int, needed: int) -> ValueError:
        return TooShortError(
            f"a step beside {self.request.words} needs at least "
            f"{needed:,} complete values, and it has {count:,}. Use a longer series, "
            "or fewer terms."
        )

    @property
    def _needed_span(self) -> int:
        return math.floor(FEWEST_CYCLES * max(self.request.periods, default=0))

    def _span(self, positions: Integers) -> Floats:
        times = self._times[positions]
        return np.asarray(np.ptp(times, axis=1) + 1)

    def _long_enough(self, positions: Integers) -> Booleans:
        return self._span(positions) >= self._needed_span

    def _has_room(self, design: Design) -> Booleans:
        needed = np.maximum(design.rank, 1) + self._min_extra
        return np.asarray(design.n >= needed)

    def _design_at(self, positions: Integers, without: int = 0) -> Design:
        """Return a design for each row of positions, without the last few columns."""
        kept = self._columns.first(self._n_columns - without)
        if len(positions) == 1 and positions.size > STRETCH:
            is_whole = positions.size == kept.shape[2]
            return Design(kept if is_whole else kept.at(positions[0]))
        by_row = kept.at(positions).rows().swapaxes(0, 1)
        return Design(np.ascontiguousarray(by_row))

    def _hidden_by_covariates(self, design: Design, positions: Integers) -> Booleans:
        """Find the steps that are hidden with the covariates, but not without them."""
        n_covariates = len(self.request.covariates)
        if not (n_covariates and design.hidden.any()):
            return np.zeros(design.hidden.shape, bool)
        without_covariates = self._design_at(positions, n_covariates)
        return np.asarray(design.hidden & ~without_covariates.hidden)

    def _hidden_by_cycles(self, design: Design, positions: Integers) -> Booleans:
        """Find the inner steps that are hidden even without the covariates."""
        n_covariates = len(self.request.covariates)
        if n_covariates and design.hidden.any():
            design = self._design_at(positions, n_covariates)
        return _inner_hidden(design)

    def _check_span(self) -> None:
        positions = self._positions[None]
        if not self._long_enough(positions).item():
            raise ValueError(
                f"x has too few cycles: period={max(self.request.periods):g} needs "
                f"{FEWEST_CYCLES}, which span {self._needed_span:,} observations, and "
                f"x spans {self._span(positions).item():,.0f}. Use a longer "
                "series, or leave that period out."
            )

    def _check_collinearity(self) -> None:
        """Refuse a quantity that adds nothing. Categories may overlap, or be absent."""
        if self.design.rank >= self._n_columns:
            return
        positions = self._positions[None]
        n_later = len(self.request.covariates)
        rank = self._design_at(positions, n_later).rank
        for covariate in self.request.given:
            n_later -= len(covariate.rows)
            earlier_rank, rank = rank, self._design_at(positions, n_later).rank
            if rank == earlier_rank and not covariate.categorical:
                raise ValueError(
                    f"The covariates are collinear: {covariate.name} is constant, or a "
                    "combination of the earlier columns and the other terms. Leave it "
                    "out."
                )

    def _step_notes(self, labels: Any) -> tuple[Note, ...]:
        """Name the splits at which the covariates would take up any shift."""
        hidden = self._hidden_by_covariates(self.design, self._positions[None])[0]
        if self.design.hidden.all():
            raise ValueError(
                "The covariates can make a step at every position, so no shift in x "
                "can be told from their effect. Use fewer of them."
            )
        steps = np.flatnonzero(hidden)
        if not steps.size:
            return ()
        where = self._name_split(labels, steps[0])
        if steps.size > 1:
            where += f" and at {prose.counted(steps.size - 1, 'later place')}"
        text = (
            f"The covariates themselves make a step at {where}. A shift in x just "
            "there counts as their effect, so only shifts elsewhere can be found."
        )
        return (Note(text, "covariate-step"),)

    def _lone_notes(self) -> tuple[Note, ...]:
        count = int(self.request.alone(self._positions).sum())
        if not count:
            return ()
        text = (
            "A value that is alone in its category says nothing about a shift, as its "
            f"offset fits it exactly. That holds for {prose.counted(count, 'value')}."
        )
        return (Note(text, "lone-category"),)

    def _check_hidden_steps(self, labels: Any) -> None:
        hidden = self._hidden_by_cycles(self.design, self._positions[None])
        if hidden.any():
            where = self._name_split(labels, hidden.argmax())
            raise ValueError(
                f"x has too few cycles: {self.request.words} could make a step at "
                f"{where} with no shift there. Use a longer series, or fewer terms."
            )

    def design_for(self, positions: Integers | None) -> tuple[Booleans, Design | None]:
        """Return which rows of a block can be tested, and the design of those rows.

        A single boolean stands for every row, if they all have the same gaps.
        """
        if positions is None or positions.shape[1] == self._positions.size:
            return np.ones(1, bool), self.design
        if np.all(positions == positions[0]):
            positions = positions[:1]
        design = self._design_at(positions)
        testable = self._long_enough(positions) & self._has_room(design)
        testable &= ~self._hidden_by_cycles(design, positions).any(axis=1)
        testable &= ~design.hidden.all(axis=1)
        if testable.all():
            return testable, design
        if not testable.any():
            return testable, None
        return testable, self._design_at(positions[testable])

    def adjusted(
        self, series: Series, fit: Adjusted, split: int, shift: float
    ) -> Series:
        """Return one series less its regressors, as fitted with the step given."""
        without_step = subtract_step(fit, np.array([split]), np.array([shift]))
        terms = fit.data.unit * fit.design.fitted_terms(without_step)[0]
        values = np.full(len(series), np.nan)
        values[self._positions] = series.values[self._positions] - terms
        return replace(series, values=values, _rest=None)
