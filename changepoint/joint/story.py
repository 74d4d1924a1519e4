"""The levels on each side of the changes, and the words and picture for them."""

from dataclasses import dataclass, replace

import numpy as np

from changepoint.assumptions.gaps import gap_notes
from changepoint.joint.factors import principal_directions, standardised
from changepoint.joint.panel import Panel
from changepoint.models.noise import clear_rho
from changepoint.note import Note
from changepoint.reporting import prose
from changepoint.series import Booleans, Floats, Series

MOST_TOLD = 5  # series that a report names, at one change


def coefficients_of(panel: Panel, splits: list[int]) -> Floats:
    """Fit the regressors to each series, beside a step at each split."""
    terms = panel.terms
    fitted = terms.with_steps(splits)
    design = np.vstack([fitted.columns, np.ones(panel.positions.size)])
    solution = np.linalg.lstsq(design.T, fitted.fitted(panel.x).T)[0]
    return np.asarray(solution[: len(terms.columns)].T)


def effect_of(panel: Panel, splits: list[int], which: slice = slice(None)) -> Floats:
    """Return what some of the regressors add to each series."""
    columns = panel.terms.columns[which]
    if not len(columns):
        return np.zeros(panel.x.shape)
    return coefficients_of(panel, splits)[:, which] @ columns


@dataclass(frozen=True, eq=False)
class Story:
    """Several series and their shared steps, which is all that a report or plot needs.

    Attributes
    ----------
    panel : Panel
        The data. Its `names` name the series, and its `timeline` has the labels.
    splits : list of int
        The rows before each change.
    moved : ndarray of bool
        By change and series, whether that series moved.
    means : ndarray
        By segment and series, the mean in the panel's units; NaN if there is no value.
    sigmas : ndarray
        The standard deviation of each series' noise, in the panel's units.
    """

    panel: Panel
    splits: list[int]
    moved: Booleans
    means: Floats
    sigmas: Floats

    @property
    def indices(self) -> list[int]:
        """The index of each change."""
        return [int(self.panel.positions[split]) for split in self.splits]

    @property
    def levels(self) -> Floats:
        """By segment and series, the mean in the data's units."""
        return self.panel.origins + self.panel.units * self.means

    @property
    def shifts(self) -> Floats:
        """By change and series, the shift in the data's units."""
        return self.panel.units * np.diff(self.means, axis=0)

    def series(self, j: int) -> Series:
        """Return one series at every position, without the regressors."""
        panel = self.panel
        adjusted = panel.given[j] - effect_of(panel, self.splits)[j]
        values = panel.timeline.values.copy()
        values[panel.positions] = panel.origins[j] + panel.units[j] * adjusted
        return replace(panel.timeline, values=values, name=panel.names[j])

    def sizes(self) -> Floats:
        """By change and series, how far it moved in sigmas."""
        steps = np.nan_to_num(np.abs(np.diff(self.means, axis=0)))
        return np.asarray(steps / np.maximum(self.sigmas, np.finfo(float).eps))

    def start(self, change: int) -> str:
        """Say when a change began."""
        gap = self.panel.gap(self.splits[change])
        return prose.start(self.panel.timeline, self.indices[change], gap)

    def who_moved(self, change: int) -> list[str]:
        """Name the series that moved most, or say that none stands out."""
        moved = np.flatnonzero(self.moved[change])
        if not moved.size:
            return [
                "The evidence is collective: no one series moved clearly by itself."
            ]
        moved = moved[np.argsort(-self.sizes()[change, moved], kind="stable")]
        total = len(self.panel.names)
        heading = f"{moved.size:,} of the {total:,} moved clearly"
        lines = [
            heading + (":" if moved.size == total else "; others may have moved less:")
        ]
        before, after = self.levels[change : change + 2]
        for j in moved[:MOST_TOLD]:
            movement = prose.movement(before[j], after[j], self.shifts[change, j])
            lines.append(f"  {self.panel.names[j]} {movement}.")
        if moved.size > MOST_TOLD:
            lines.append(
                f"  The other {moved.size - MOST_TOLD:,} are marked in .moved."
            )
        return lines

    def notes(self, correlated: bool, significant: bool = True) -> tuple[Note, ...]:
        """Return the notes on the input, on the noise and on gaps."""
        panel = self.panel
        notes = panel.notes
        noise = panel.terms.with_steps(self.splits).noise(panel.x)
        noise = standardised(noise, panel.terms.seen)[noise.any(axis=1)]
        if not correlated and len(noise):
            common = principal_directions(noise)[1][:1] @ noise
            notes += prose.autocorrelation_notes(clear_rho(noise) or clear_rho(common))
        gaps = [panel.gap(split) for split in self.splits if significant]
        return notes + gap_notes([gap for gap in gaps if gap])


def story_of(panel: Panel, splits: list[int], moved: list[Booleans]) -> Story:
    """Fit the levels between the splits."""
    seen = panel.terms.seen
    adjusted = (panel.x - effect_of(panel, splits)) * seen
    counts = np.add.reduceat(1.0 * seen, [0, *splits], axis=1)
    totals = np.add.reduceat(adjusted, [0, *splits], axis=1)
    means = totals / np.where(counts > 0, counts, np.nan)
    fit = panel.terms.with_steps(splits)
    sigmas = np.sqrt(np.sum(fit.noise(panel.x) ** 2, axis=1) / fit.dof.clip(1))
    marks = np.array(moved, bool).reshape(len(splits), len(seen))
    return Story(panel, splits, marks, means.T, sigmas)
