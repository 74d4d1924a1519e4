"""Fit cycles and covariates beside a level, by backfitting."""

import math
from dataclasses import dataclass, replace

import numpy as np

from changepoint.models.noise import sample_blocks
from changepoint.seasonality.background import regress
from changepoint.seasonality.cycle import FINE, Cycle
from changepoint.seasonality.evidence import best_shape, shapes
from changepoint.seasonality.winsorize import EXACT, split, winsorized
from changepoint.series import Floats

FOLLOWS = 10.83  # chi-squared at 0.1%, for a season's size to follow the level
SMALLEST_GAIN = 0.05  # a season shrinks with the level, but never turns over
MOST_ROUNDS = 20
MEDIANS_OF = 2**10  # turns, which are plenty for a first shape


@dataclass(frozen=True)
class Terms:
    """All that is not the level."""

    cycles: tuple[Cycle, ...]
    shapes: tuple[Floats, ...]  # of each cycle, at each phase
    covariates: Floats  # one a row
    coefficients: Floats
    gain: Floats | None = None  # the season's size, if it follows the level

    @property
    def dof(self) -> int:
        """The number of parameters."""
        cycles = sum(cycle.dof for cycle in self.cycles)
        return cycles + len(self.covariates) + (self.gain is not None)

    def pattern(self) -> Floats:
        """Return the sum of the cycles, at their usual size."""
        total = np.zeros(self.covariates.shape[1])
        for cycle, shape in zip(self.cycles, self.shapes, strict=True):
            total += shape[cycle.phases]
        return total

    def total(self) -> Floats:
        """Return what is to be taken out."""
        total = self.pattern()
        if self.gain is not None:
            total *= self.gain
        if len(self.covariates):
            total += self.coefficients @ self.covariates
        return total


def _shape_by_medians(x: Floats, cycle: Cycle) -> Floats:
    """Add up the median move into each phase, which no lone step or spike affects."""
    size = cycle.counts.size
    x = x[: MEDIANS_OF * max(size, math.ceil(x.size / cycle.turns))]
    phases = cycle.phases[1 : x.size]
    counts = np.bincount(phases, minlength=size)
    if size == FINE or counts.min() < 3:  # too few alike for a median
        return np.zeros(size)
    moves = np.diff(x)
    usual = moves[np.lexsort((moves, phases))[counts.cumsum() - (counts + 1) // 2]]
    shape = np.cumsum(usual - usual.mean())
    return np.asarray(shape - shape.mean())


def _without_cycles(x: Floats, cycles: tuple[Cycle, ...]) -> Floats:
    for cycle in cycles:
        x = x - cycle.fit(cycle.pattern(x))
    return x


def _with_covariates(terms: Terms, left: Floats) -> tuple[Terms, Floats]:
    """Correct the coefficients by what is `left`, apart from any cycle in either."""
    if not len(terms.covariates):
        return terms, left
    free = [_without_cycles(row, terms.cycles) for row in terms.covariates]
    change = regress(free, _without_cycles(left, terms.cycles))[0]
    terms = replace(terms, coefficients=terms.coefficients + change)
    return terms, left - change @ terms.covariates


def _with_gain(terms: Terms, left: Floats, level: Floats) -> Terms:
    """Let the season's size be linear in the level, if a test says that it is."""
    pattern = terms.pattern()
    height = level - level.mean()
    growth = pattern * height
    if np.ptp(growth) < EXACT:
        return replace(terms, gain=None)
    if terms.gain is not None:
        left = left + pattern * (terms.gain - 1)
    del pattern
    # The level is a term too, or what is left of its steps would pass for growth.
    (slope, _), (variance, _) = regress([growth, height], left)
    significant = slope**2 * (1 - terms.dof / left.size) > FOLLOWS * variance
    if not significant or abs(slope) * np.ptp(height) < EXACT:
        return replace(terms, gain=None)
    return replace(terms, gain=np.maximum(1 + slope * height, SMALLEST_GAIN))


def _with_shapes(terms: Terms, left: Floats, choose: bool) -> Terms:
    """Fit each cycle to what the others leave, and `choose` its harmonics again.

    What is `left` is brought up to date, as if the season had its usual size.
    """
    cycles = []
    fitted = []
    for cycle, shape in zip(terms.cycles, terms.shapes, strict=True):
        left += shape[cycle.phases]
        cycles.append(best_shape(shapes(left, cycle), left.size) if choose else cycle)
        fitted.append(cycles[-1].shape(left))
        left -= fitted[-1][cycle.phases]
    return replace(terms, cycles=tuple(cycles), shapes=tuple(fitted))


def _improved(x: Floats, terms: Terms, level: Floats | None, choose: bool) -> Terms:
    """Fit each term once more, beside the level, or else jumps and a running mean."""
    left = x - terms.total()
    if level is not None:
        left = winsorized(left - level)
        terms, left = _with_covariates(terms, left)
    else:
        left, level = split(left)
        terms, left = _with_covariates(terms, left)
        if terms.cycles:
            smooth = terms.cycles[-1].level(left)
            left -= smooth
            # In a shorter mean, loud noise would raise the level along with itself.
            level += terms.cycles[-1].level(smooth, 3)
            del smooth  # a long series has few arrays to spare
    if not terms.cycles:
        return terms
    before = terms
    terms = _with_shapes(terms, left, choose)
    if terms.gain is not None:
        left += (terms.gain - 1) * (before.pattern() - terms.pattern())
    return _with_gain(terms, left, level)


def refit(x: Floats, terms: Terms, level: Floats | None = None) -> Terms:
    """Improve the terms until they settle, to a hundredth of the noise."""
    for turn in range(MOST_ROUNDS):
        last = terms
        terms = _improved(x, terms, level, choose=turn < 2 and level is None)
        total = terms.total()
        sample = sample_blocks(x.size)
        noise = np.median(np.abs(np.diff(x[sample] - total[sample])))
        total -= last.total()
        if total.std() < max(noise / 100, EXACT / 1000):
            break
        del total
    return terms


def first_fit(x: Floats, cycles: list[Cycle], covariates: Floats) -> Terms:
    """Fit the terms with no model of the level."""
    ordered = tuple(sorted(cycles, key=lambda cycle: cycle.period))
    zeros = tuple(np.zeros(cycle.counts.size) for cycle in ordered)
    terms = Terms(ordered, zeros, covariates, np.zeros(len(covariates)))
    if not cycles and not len(covariates):
        return terms
    terms, left = _with_covariates(terms, x)
    start = []
    for cycle in ordered:
        start.append(_shape_by_medians(left, cycle))
        left = left - start[-1][cycle.phases]
    del left
    return refit(x, replace(terms, shapes=tuple(start)))
