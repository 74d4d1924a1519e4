"""A regression design, projected out of a series and of the step at each split.

A design is shared by every row of a block, or there is one for each row. Its arrays
lead with an axis of that length, and have time last. A long design is worked through
in stretches of time, so that its columns are not copied whole.
"""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy

from changepoint.distributions.maximum.poisson_clumping import clumps, plain_turns
from changepoint.models.ar1 import step_products, step_squares, whiten
from changepoint.models.splits import tail_sums
from changepoint.regression.columns import Tabulated
from changepoint.series import Booleans, Floats, Integers

DEPENDENT = 1e-12  # a direction with less of the largest squared length is rounding
WELL_CONDITIONED = 1e-3  # if all have more of it, one orthogonalisation is enough
HIDDEN = 1e-9  # a step that keeps less of its squared length is among the regressors
CRITICAL_Z = 3.0  # about the 5% critical value of the largest z
STRETCH = 2**13  # positions at a time


def independent_rows(rows: Floats) -> Integers:
    """Return the numbers of as many rows, of about unit size, as span them all."""
    if not len(rows):
        return np.empty(0, np.intp)
    triangle, order = scipy.linalg.qr(rows.T, mode="r", pivoting=True)
    squares = triangle.diagonal() ** 2
    rank = np.count_nonzero(squares > DEPENDENT * max(squares[0], 1))
    return np.sort(order[:rank]).astype(np.intp)


def _squared_lengths(coordinates: Floats) -> Floats:
    """Sum squares over the basis, in an array indexed by design, basis and split."""
    squares: Floats = np.einsum("gpk,gpk->gk", coordinates, coordinates)
    return squares


class Design:
    """A constant and `columns` of about unit size, in noise with autocorrelation `rho`.

    With `filtered_by`, the columns are ``c[t] - filtered_by * c[t - 1]``, one shorter.

    Attributes
    ----------
    rank : ndarray of int
        How many rows of the basis are not padding.
    information : ndarray
        The squared length of each step, once the regressors are projected out.
    hidden : ndarray of bool
        Whether the step is a combination of the regressors, so that it cannot be seen.
    inverse_spread : ndarray
        One over the root of the information; 0 at a hidden step.
    distributions : dict
        The null distributions that have been worked out for this design.
    """

    def __init__(
        self,
        columns: Floats | Tabulated,
        rho: Floats | None = None,
        *,
        filtered_by: Floats | None = None,
    ) -> None:
        self.columns = columns
        self.rho = rho
        self._filter = filtered_by
        self.n = columns.shape[-1] - (filtered_by is not None)
        starts = range(0, self.n, STRETCH)
        self._stretches = [slice(j, min(j + STRETCH, self.n)) for j in starts]
        self.distributions: dict[Any, Any] = {}

        self._constant = self._whitened(np.ones((1, 1, self.n)))
        constant_squares = np.sum(self._constant**2, axis=2, keepdims=True)
        self._constant_squares = constant_squares[:, 0]
        self._averaging = (self._constant / constant_squares).mT

        self._column_means: Floats = np.sum(
            [self._white_at(at) @ self._averaging[:, at] for at in self._stretches], 0
        )
        self._orthonormalise()

        # The squared length of each step: as it is, centred, and fully projected.
        lag = 0.0 if rho is None else rho[:, None]
        whole = step_squares(self.n, lag)
        self._step_means = (whole - lag) / self._constant_squares
        centred = whole - self._step_means**2 * self._constant_squares
        explained = [_squared_lengths(part) for part in self._overlaps()]
        projected = centred - np.hstack(explained[::-1])
        self.hidden = projected < HIDDEN * centred
        self.information = np.where(self.hidden, centred, projected)
        self.inverse_spread = ~self.hidden / np.sqrt(self.information)

    def _whitened(self, x: Floats) -> Floats:
        return x if self.rho is None else whiten(x, self.rho[:, None, None])

    def _white_at(self, at: slice) -> Floats:
        """Return a stretch of the whitened columns."""
        start = max(at.start - 1, 0)  # whitening looks one position back
        part = self.columns[..., start : at.stop]
        if self._filter is not None:
            later = self.columns[..., start + 1 : at.stop + 1]
            part = later - self._filter[:, None, None] * part
        return self._whitened(part)[..., at.start - start :]

    def _orthonormalise(self) -> None:
        """Find the matrices that turn the columns into a basis padded with zeros."""
        self._passes: list[Floats] = []
        self._transform: Floats = np.eye(self.columns.shape[1])
        self._short_basis: Floats | None = None
        for _ in range(2):  # the second pass mends the digits that squaring lost
            products = sum(part @ part.mT for _, part in self._bases())
            eigenvalues, eigenvectors = np.linalg.eigh(products)
            largest = eigenvalues[:, -1:]
            kept = eigenvalues > DEPENDENT * np.maximum(largest, 1)
            lengths = np.sqrt(np.where(kept, eigenvalues, np.inf))
            self._passes.append(eigenvectors.mT / lengths[..., None])
            self._transform = self._passes[-1] @ self._transform
            if np.all(eigenvalues > WELL_CONDITIONED * largest, where=kept):
                break
        self.rank: Integers = kept.sum(axis=1)
        if self.n <= STRETCH:
            self._short_basis = self._basis_at(self._stretches[0])

    def _basis_at(self, at: slice) -> Floats:
        if self._short_basis is not None:
            return self._short_basis[..., at]
        part = self._white_at(at) - self._column_means * self._constant[..., at]
        for normalising in self._passes:
            part = normalising @ part
        return part

    def _bases(self) -> Iterator[tuple[slice, Floats]]:
        return ((at, self._basis_at(at)) for at in self._stretches)

    def _neighbours(self, first: int) -> Iterator[tuple[Floats, Floats]]:
        """Yield the basis from position `first` on, and the same one position later."""
        for at in self._stretches:
            part = self._basis_at(slice(max(at.start - 1, first), at.stop))
            yield part[..., :-1], part[..., 1:]

    def _overlaps(self) -> Iterator[Floats]:
        """Yield the products of the basis with the steps, the last stretch first."""
        share = 1.0 if self.rho is None else 1 - self.rho[:, None, None]
        beyond: Floats | float = 0.0
        for at in reversed(self._stretches):
            part = self._basis_at(slice(max(at.start - 1, 0), at.stop))
            yield self._step_sums(part) + share * beyond
            beyond = beyond + part[..., 1:].sum(axis=2, keepdims=True)

    @functools.cached_property
    def basis(self) -> Floats:
        """Orthonormal rows that span the whitened columns, once those are centred."""
        return self._basis_at(slice(0, self.n))

    def _overlap_at(self, splits: Integers) -> Floats:
        """Return the product of each row of the basis with the step at some splits."""
        stop = self.n - 1
        overlap = np.empty((*self._transform.shape[:2], splits.size))
        for part in self._overlaps():
            start = stop - part.shape[2]
            inside = (start <= splits) & (splits < stop)
            overlap[..., inside] = part[..., splits[inside] - start]
            stop = start
        return overlap

    def lagged_products(self) -> Floats:
        """Return the product of each row of the basis with each, one position back."""
        return np.asarray(sum(now @ back.mT for back, now in self._neighbours(0)))

    def _coordinates(self, white: Floats) -> Floats:
        return np.asarray(sum(white[..., at] @ part.mT for at, part in self._bases()))

    def _step_sums(self, white: Floats) -> Floats:
        if self.rho is None:
            return tail_sums(white)
        return step_products(white, self.rho[:, None, None])

    def _grouped(self, x: Floats) -> Floats:
        """Group the rows by the design that they share."""
        return x.reshape(len(self.rank), -1, x.shape[-1])

    def residuals(self, x: Floats) -> Floats:
        """Return the whitened residuals of each row."""
        white = self._whitened(self._grouped(x))
        coordinates = self._coordinates(white)
        residuals = white - (white @ self._averaging) * self._constant
        for at, part in self._bases():
            residuals[..., at] -= coordinates @ part
        return np.asarray(residuals).reshape(x.shape)

    def sums(self, residuals: Floats) -> Floats:
        """Return the product of each row of residuals with the step at each split."""
        sums = self._step_sums(self._grouped(residuals))
        return sums.reshape(len(residuals), -1)

    def fitted_terms(self, x: Floats) -> Floats:
        """Return the part of each row that the columns fit, without the constant."""
        white = self._whitened(self._grouped(x))
        assert self._filter is None
        coefficients = self._coordinates(white) @ self._transform
        parts = [coefficients @ self.columns[..., at] for at in self._stretches]
        return np.concatenate(parts, axis=-1).reshape(x.shape)

    def means_before(self, x: Floats, shifts: Floats) -> Floats:
        """Return the mean before each split, for `shifts` there and columns at 0."""
        white = self._whitened(self._grouped(x))
        basis_means = self._transform @ self._column_means
        intercept = white @ self._averaging - self._coordinates(white) @ basis_means
        explained = [(basis_means.mT @ part)[:, 0] for part in self._overlaps()]
        step_intercepts = self._step_means - np.hstack(explained[::-1])
        return np.asarray(intercept.reshape(-1, 1) - shifts * step_intercepts)

    @functools.cached_property
    def turns(self) -> Floats:
        """The squared tangent of half the angle between neighbouring steps."""
        # Two such steps differ in one value. Project the regressors out of that.
        whole = 1.0 if self.rho is None else 1 + self.rho[:, None] ** 2
        centred = whole - np.diff(self._step_means) ** 2 * self._constant_squares
        lag = 0.0 if self.rho is None else self.rho[:, None, None]
        moves = (back - lag * now for back, now in self._neighbours(1))
        squared_distance = centred - np.hstack([_squared_lengths(m) for m in moves])
        # The half-angle formula, for a triangle whose three sides are known.
        length = np.sqrt(self.information)
        numerator = squared_distance - np.diff(length) ** 2
        denominator = (length[:, 1:] + length[:, :-1]) ** 2 - squared_distance
        turns = np.maximum(numerator, 0) / np.maximum(denominator, HIDDEN)
        either_hidden = self.hidden[:, 1:] | self.hidden[:, :-1]
        return np.where(either_hidden, 0, turns)

    @functools.cached_property
    def multiplicity(self) -> Floats:
        """The factor by which the regressors raise the effective number of splits."""
        height = np.full(1, CRITICAL_Z)
        with_regressors = clumps(height, self.turns)
        without_regressors = clumps(height, plain_turns(self.n))
        return np.maximum(with_regressors / without_regressors, 1)

    def correlation(self, rows: Booleans, first: Integers, others: Integers) -> Floats:
        """Correlate the step at each of `first` with those at its row of `others`."""
        assert self.rho is None
        j = first[:, None] + 1.0
        k = others + 1.0
        covariance = np.minimum(j, k) * (self.n - np.maximum(j, k)) / self.n

        # The part of it that the regressors explain, found once for each pair.
        distinct, inverse = np.unique(others, return_inverse=True)
        overlap = self._overlap_at(np.append(first, distinct))[rows]
        products = overlap[..., : first.size].mT @ overlap[..., first.size :]
        each_first = np.arange(first.size)[:, None]
        explained = products[:, each_first, inverse.reshape(others.shape)]

        scale = self.inverse_spread[rows]
        partial = covariance - explained
        return np.asarray(partial * scale[:, first, None] * scale[:, others])

    def dof(self, known_sigma: bool = False) -> Floats:
        """Return the residual degrees of freedom, with the regressors and a step."""
        return np.where(known_sigma, np.inf, self.n - 2 - self.rank)
