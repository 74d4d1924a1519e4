"""Fit given terms in given noise by generalised least squares, and score the fit."""

import copy
import functools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import scipy

from changepoint.models.cumulative import PIECE
from changepoint.segmentation.arma import (
    WHITE,
    Arma,
    arma_grid,
    is_plainly_white,
    smooth_curve,
)
from changepoint.segmentation.score import (
    SMALLEST_SIGMA,
    Rules,
    many_knots,
    noise_penalty,
    total_penalty,
)
from changepoint.segmentation.spikes import Sample
from changepoint.segmentation.terms import (
    STEP,
    Term,
    columns,
    products,
)
from changepoint.series import Floats

UNSEEN = 2  # variables that stand for the time before the series
FIXED = UNSEEN + 1  # columns before the terms: those, and the constant
PRIOR = np.eye(UNSEEN)
COLLINEAR = 1e-11  # a candidate that keeps less of its squared length is in the model


class Exchanges(NamedTuple):
    """The sum of squares after one change of terms, for every candidate."""

    added: Floats  # shape (2, n)
    swapped: Floats  # shape (terms, 2, n): with each term dropped for the candidate


class Fit:
    """One model of a sample, with its score. A lower score is better.

    Terms that are `held` were fitted elsewhere, and their sum is `offset`. They pay
    their penalties like any others.
    """

    def __init__(
        self,
        sample: Sample,
        rules: Rules,
        terms: Iterable[Term],
        noise: Arma,
        held: tuple[Term, ...] = (),
        offset: Floats | float = 0.0,
    ) -> None:
        self.sample = sample
        self.rules = rules
        self.terms = tuple(sorted(terms))
        self.noise = noise
        self.held = held
        self.offset = offset
        self.n = sample.winsorized.size
        self._triangle = self._factored()
        diagonal = np.abs(self._triangle.diagonal())
        self.squares = float(diagonal[-1] ** 2)
        # Integrating out the past and the constant makes the likelihood exact, and
        # lets a random walk, which has no mean, compete on equal terms.
        log_determinant = 2 * np.log(diagonal[:FIXED]).sum()
        self.deviance = float(self.deviance_at(self.squares) + log_determinant)

    @classmethod
    def in_best_noise(
        cls,
        sample: Sample,
        rules: Rules,
        held: tuple[Term, ...] = (),
        offset: Floats | float = 0.0,
    ) -> "Fit":
        """Fit no further terms, in the noise that suits what `offset` leaves."""
        noise = best_noise(sample, offset, rules)
        fit = cls(sample, rules, (), noise, held, offset)
        if not noise.phi2:
            fit._in_better_noise = None
            return fit
        curve = cls(sample, rules, (), smooth_curve(fit.n), held, offset)
        return curve if curve.score < fit.score else fit

    def holding(self, held: tuple[Term, ...]) -> "Fit":
        """Charge for the terms that made the offset."""
        other = copy.copy(self)
        other.held = held
        vars(other).pop("score", None)
        return other

    @functools.cached_property
    def score(self) -> float:
        """The deviance plus the penalties."""
        penalty = total_penalty(self.terms + self.held, self.noise, self.n, self.rules)
        return self.deviance + penalty + self._many_knots()

    def _many_knots(self) -> float:
        terms = self.terms + self.held
        if len(terms) <= 1:
            return 0.0
        starts = [term.at for term in terms if term.kind == STEP]
        if self.terms:
            is_step = [term.kind == STEP for term in terms]
            heights = self.coefficients[is_step]
            variances = self.covariance.diagonal()[is_step]
        else:
            at = np.array(starts, np.intp)
            heights = self.mean[at] - self.mean[at - 1]
            mass = np.add.reduceat(self.sample.root**2, np.append(0, at))
            variance = self.variance * self.noise.long_run_variance
            variances = variance * (1 / mass[1:] + 1 / mass[:-1])
        return many_knots(heights, variances, len(terms) - len(starts), self.rules)

    @property
    def _is_bare(self) -> bool:
        """Whether it is one mean in white noise, which needs no matrix."""
        return not self.terms and self.noise == WHITE

    def _factored(self) -> Floats:
        """Return the triangle of the QR factorisation of the whitened problem."""
        if not self._is_bare:
            factored = scipy.linalg.lapack.dgeqrf(self._rows.T)[0]
            size = len(self._rows)
            return np.asarray(factored[:size] * _upper(size))
        sample = self.sample
        residuals = sample.winsorized - self.offset
        mass = self.n if sample.weight is None else sample.weight.sum()
        total = residuals.sum() if sample.weight is None else residuals @ sample.weight
        residuals -= total / mass
        if sample.weight is not None:
            residuals *= sample.root
        self._innovations = residuals
        triangle = np.eye(FIXED + 1)
        triangle[UNSEEN, UNSEEN:] = math.sqrt(mass), total / math.sqrt(mass)
        triangle[-1, -1] = math.sqrt(residuals @ residuals)
        return triangle

    @functools.cached_property
    def _design(self) -> Floats:
        return columns(self.terms, self.sample.times)

    @functools.cached_property
    def _rows(self) -> Floats:
        """Stack the past, the constant, the terms and the data; then a prior."""
        n = self.n
        root = self.sample.root
        rows = np.zeros((FIXED + len(self.terms) + 1, n + UNSEEN))
        rows[:UNSEEN, n:] = PRIOR
        rows[UNSEEN, :n] = 1
        rows[FIXED:-1, :n] = self._design
        rows[-1, :n] = self.sample.winsorized - self.offset
        if self.noise != WHITE:
            rows[:UNSEEN, :n] = self.noise.start(n) / root[0]
            rows[UNSEEN:, :n] = self.noise.whiten(rows[UNSEEN:, :n])
        if self.sample.weight is not None:
            rows[:, :n] *= root
        return rows

    def deviance_at(self, squares: Floats | float) -> Floats:
        """Return the part of the deviance that depends on the sum of squares."""
        return np.asarray(self.rules.deviance(squares, self.n, self.noise.variance))

    @functools.cached_property
    def variance(self) -> float:
        """The variance of an innovation of weight 1."""
        noise_variance = self.noise.variance
        return float(
            self.rules.innovation_variance(self.squares, self.n, noise_variance)
        )

    @functools.cached_property
    def _inverse(self) -> Floats:
        return np.asarray(scipy.linalg.lapack.dtrtri(self._triangle[:-1, :-1])[0])

    @functools.cached_property
    def _solution(self) -> Floats:
        return np.asarray(self._inverse @ self._triangle[:-1, -1])

    @property
    def coefficients(self) -> Floats:
        """The height of each step, and the change in slope of each hinge."""
        return self._solution[FIXED:]

    @property
    def covariance(self) -> Floats:
        """That of the coefficients."""
        rows = self._inverse[FIXED:]
        return np.asarray(self.variance * rows @ rows.T)

    @functools.cached_property
    def mean(self) -> Floats:
        """The fitted mean."""
        constant = self._solution[UNSEEN]
        if not self.terms:
            return np.broadcast_to(self.offset + constant, self.n)
        return np.asarray(self.coefficients @ self._design + (self.offset + constant))

    @functools.cached_property
    def _innovations(self) -> Floats:
        rows = self._rows[:, : self.n]
        return np.asarray(rows[-1] - self._solution @ rows[:-1])

    @functools.cached_property
    def _basis(self) -> Floats:
        """Orthonormal rows that span the whitened model."""
        return self._inverse.T @ self._rows[:-1, : self.n]

    def shrink(self) -> None:
        """Keep what describes this fit, and free what only a search needs."""
        if self._is_bare:
            return
        _ = self._innovations  # cached from here on
        self.offset = self.mean
        vars(self).pop("_rows", None)

    def raw_innovations(self) -> Floats:
        """Return the weighted innovations, with what winsorizing took put back."""
        sample = self.sample
        if not sample.moved.size:
            return self._innovations
        if self.noise == WHITE:  # then only the winsorized values differ
            at = np.setdiff1d(sample.moved, sample.wild)
            raw = self._innovations.copy()
            raw[at] += (sample.values[at] - sample.winsorized[at]) * sample.root[at]
            return raw
        taken = self.noise.whiten((sample.cleaned() - sample.winsorized)[None])[0]
        return np.asarray(self._innovations + taken * sample.root)

    @functools.cached_property
    def _own_directions(self) -> Floats:
        """What each term adds to the others, as a unit vector in the basis."""
        rows = self._inverse[FIXED:]
        return np.asarray(rows / np.sqrt(np.einsum("ij,ij->i", rows, rows))[:, None])

    @property
    def effects(self) -> Floats:
        """Each term's z times sigma. Dropping it adds the square to `squares`."""
        return np.asarray(self._own_directions @ self._triangle[:-1, -1])

    def contrasts(self) -> Floats:
        """Return the weights on the innovations that give each effect."""
        return np.asarray(self._own_directions @ self._basis)

    @functools.cached_property
    def exchanges(self) -> Exchanges:
        """Every addition and swap at once, with the noise held fixed."""
        times = self.sample.times
        rows = np.concatenate([self._basis, self._innovations[None]])
        if self.sample.weight is not None:
            rows *= self.sample.root
        backward = self.noise.whiten_backward(rows)
        overlaps = products(backward, times).reshape(len(backward), -1)
        whole = self.sample.candidate_squares(self.noise).ravel()
        with_residual = overlaps[-1]
        own = whole - np.einsum("ij,ij->j", overlaps[:-1], overlaps[:-1])
        least = COLLINEAR * whole
        added = self.squares - _gains(with_residual, own, least)

        freed = self._own_directions @ overlaps[:-1]
        effects = self.effects[:, None]
        gains = _gains(with_residual + effects * freed, own + freed**2, least)
        swapped = self.squares + effects**2 - gains
        return Exchanges(added.reshape(2, self.n), swapped.reshape(-1, 2, self.n))

    def with_terms(self, terms: Iterable[Term]) -> "Fit":
        """Fit other terms in the same noise."""
        return Fit(self.sample, self.rules, terms, self.noise)

    @functools.cached_property
    def _in_better_noise(self) -> "Fit | None":
        noise = best_noise(self.sample, self.mean, self.rules)
        if noise == self.noise:
            return None
        other = Fit(self.sample, self.rules, self.terms, noise)
        return other if other.score < self.score else None

    def with_best_noise(self) -> "Fit":
        """Refit in the noise that suits the residuals best, if that scores better."""
        return self._in_better_noise or self


@functools.cache
def _upper(size: int) -> Floats:
    return np.triu(np.ones((size, size)))


def _gains(product: Floats, square: Floats, least: Floats) -> Floats:
    return np.asarray(product**2 / np.where(square > least, square, np.inf))


def noise_scores(sample: Sample, mean: Floats | float, rules: Rules) -> Floats:
    """Return about the score of each member of the grid, for residuals about `mean`."""
    residuals = sample.winsorized - mean
    if sample.weight is not None:
        residuals -= np.average(residuals, weights=sample.weight)
        residuals *= sample.root
    grid = arma_grid(residuals.size, rules.correlated)
    squares = grid.squares(residuals)
    if squares[0] <= residuals.size * SMALLEST_SIGMA**2:  # no noise at all is white
        return np.arange(squares.size, dtype=np.float64)
    scores = rules.deviance(squares, residuals.size, grid.variances)
    scores += _fixed_scores(residuals.size, rules)
    return np.asarray(scores)


@functools.lru_cache(32)
def _fixed_scores(n: int, rules: Rules) -> Floats:
    """Return the part of each member's score that the data do not affect."""
    grid = arma_grid(n, rules.correlated)
    rho, phi2, theta = grid.members.T
    return np.asarray(grid.log_determinants + noise_penalty(rho, phi2, theta, rules))


def best_noise(sample: Sample, mean: Floats | float, rules: Rules) -> Arma:
    """Return the member of the grid that suits the residuals about `mean` best."""
    is_long = sample.winsorized.size > PIECE and sample.weight is None
    if is_long and is_plainly_white(sample.winsorized - mean):
        return WHITE  # which spares a transform
    members = arma_grid(sample.winsorized.size, rules.correlated).members
    return Arma(*members[noise_scores(sample, mean, rules).argmin()].tolist())
