"""The evidence for a step in each series, at every split.

Arrays are indexed by series and time, after any axis of draws. A missing value is a
zero among the residuals. Column k - 1 of a scan is the split with k rows before it.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from changepoint.models.noise import corrected_rho, lag_one
from changepoint.regression.design import DEPENDENT, HIDDEN
from changepoint.series import Booleans, Floats

CLOSEST_FIT = 1e-6  # of the sum of squares: what single precision can tell from none
ROUNDING = 1e-10  # of a series' range: smaller residuals are no noise
FEWEST_SPARE = 2  # values beyond the terms: one for a step, and one for the noise


def _tail_sums(x: NDArray[Any]) -> Floats:
    return np.cumsum(x[..., :0:-1], axis=-1)[..., ::-1]


class Terms:
    """A constant and `columns`, fitted to each series where it is `seen`."""

    def __init__(self, columns: Floats, seen: Booleans) -> None:
        self.columns = columns
        self.seen = seen
        self.complete = bool(seen.all())
        self.counts = seen.sum(axis=1)
        n = seen.shape[1]
        design = np.vstack([np.ones(n), columns])
        self._basis = scipy.linalg.orth(design.T, rcond=DEPENDENT**0.5).T
        alike: dict[bytes, list[int]] = {}
        for j, row in enumerate(seen):
            alike.setdefault(row.tobytes(), []).append(j)
        size = len(self._basis)
        self._inverses = np.empty((len(seen), size, size))
        self.information = np.empty((len(seen), n - 1))  # 0 if a step cannot be seen
        self.dof = self.counts.copy()
        for members in alike.values():
            self._prepare(members)
        if not self.complete:
            latest = np.maximum.accumulate(np.where(seen, np.arange(n), 0), axis=1)
            coming = np.where(seen, np.arange(n), n - 1)[:, ::-1]
            coming = np.minimum.accumulate(coming, axis=1)[:, ::-1]
            starts = n * np.arange(len(seen))[:, None]
            self._last = starts + latest[:, :-1]
            self._next = starts + coming[:, 1:]
            self._inside = (seen.cumsum(axis=1)[:, :-1] > 0) & (
                _tail_sums(1.0 * seen) > 0
            )

    def _prepare(self, members: list[int]) -> None:
        """Project the terms out of every step, for series with the same gaps."""
        seen = self.seen[members[0]]
        basis = self._basis * seen
        sizes, directions = np.linalg.eigh(basis @ basis.T)
        kept = sizes > HIDDEN
        inverse = directions[:, kept] / sizes[kept] @ directions[:, kept].T
        tails = _tail_sums(basis)
        later = _tail_sums(1.0 * seen)
        information = later - np.sum(tails * (inverse @ tails), axis=0)
        dof = seen.sum() - kept.sum()
        visible = (information > CLOSEST_FIT * later.clip(1)) & (dof >= FEWEST_SPARE)
        self._inverses[members] = inverse
        self.information[members] = np.where(visible, information, 0)
        self.dof[members] = dof

    def fitted(self, x: Floats) -> Floats:
        """Return the least-squares fit at every row, seen or not."""
        basis = self._basis.astype(x.dtype)
        products = (x if self.complete else x * self.seen) @ basis.T
        weights = np.einsum(
            "jab,...jb->...ja", self._inverses.astype(x.dtype), products
        )
        return np.asarray(weights * basis if len(basis) == 1 else weights @ basis)

    def residuals(self, x: Floats) -> Floats:
        """Return what the fit leaves."""
        left = x - self.fitted(x)
        return left if self.complete else left * self.seen

    def noise(self, x: Floats) -> Floats:
        """Return the residuals of data of unit range, less any mere rounding."""
        left = self.residuals(x)
        return np.asarray(left * (np.abs(left).max(axis=1, keepdims=True) > ROUNDING))

    def jumps(self, x: Floats) -> Floats:
        """Return the first value after each split, less the last before it."""
        if self.complete:
            return np.diff(x)
        flat = x.reshape(*x.shape[:-2], -1)
        jumps = flat.take(self._next, -1) - flat.take(self._last, -1)
        return np.asarray(jumps * self._inside)

    def with_steps(self, splits: list[int]) -> "Terms":
        """Add a step at each split to the terms."""
        steps = np.arange(self.seen.shape[1]) >= np.array(splits, int)[:, None]
        return Terms(np.vstack([self.columns, steps]), self.seen)

    def lag_one(self, noise: Floats) -> Floats:
        """Return each series' autocorrelation, from the neighbours that were seen."""
        pairs = np.sum(self.seen[:, 1:] & self.seen[:, :-1], axis=1)
        return np.asarray(lag_one(noise) * (self.counts - 1) / pairs.clip(1))

    def rho(self, noise: Floats) -> Floats:
        """Estimate each series' autocorrelation from its residuals about a step."""
        return corrected_rho(self.lag_one(noise), 1.0 * self.counts.clip(2))


def _squares(x: Floats) -> Floats:
    return np.asarray(np.einsum("...t,...t->...", x, x)[..., None])


def _inverse(x: Floats) -> Floats:
    return np.asarray((x > 0) / np.where(x > 0, x, 1))


class Steps(NamedTuple):
    """The generalised least-squares step at every split."""

    score: Floats
    information: Floats
    squares: Floats  # of the innovations, with no step

    @property
    def explained(self) -> Floats:
        """The share of the squares that each step accounts for."""
        share = self.score**2 * _inverse(self.information) * _inverse(self.squares)
        return np.asarray(np.minimum(share, 1 - DEPENDENT))


def steps(residuals: Floats, terms: Terms, rho: Floats) -> Steps:
    """Fit a step in noise whose autocorrelation is `rho`.

    But for its ends, the precision matrix of AR(1) noise is (1 - rho)^2 times the
    identity, plus rho times the matrix of squared differences.
    """
    rho = rho[:, None]
    flat = (1 - rho) ** 2
    jumps = terms.jumps(residuals)
    return Steps(
        flat * _tail_sums(residuals) + rho * jumps,
        (flat * terms.information + rho) * (terms.information > 0),
        flat * _squares(residuals) + rho * _squares(jumps * terms.seen[:, 1:]),
    )


def likelihood_ratios(
    residuals: Floats, terms: Terms, correlated: bool, sign: int = 0
) -> Floats:
    """Return twice the log likelihood ratio of a step; 0 if it lacks a given `sign`.

    With `correlated` noise it is approximate. This runs on every draw, so it works in
    place and keeps the precision of `residuals`.
    """
    kind = residuals.dtype
    squares = _squares(residuals)
    score = _tail_sums(residuals)
    ratio = np.square(score)
    ratio *= _inverse(terms.information).astype(kind)
    ratio *= _inverse(squares)
    left = np.maximum(1 - ratio, CLOSEST_FIT)
    if correlated:
        jumps = terms.jumps(residuals)
        moves = _squares(jumps if terms.complete else jumps * terms.seen[:, 1:])
        rho = np.clip(1 - moves * _inverse(squares) / 2, -0.5, 1)
        # As in `steps`, with the rho of no step. Dividing by `left` then makes up for
        # what a step adds to that rho.
        flat = (1 - rho) ** 2
        jumps *= rho
        score = flat * score
        score += jumps
        information = np.where(terms.information > 0, terms.information, np.inf)
        ratio = np.maximum(flat, CLOSEST_FIT) * information.astype(kind)
        ratio += np.maximum(rho, 0)
        np.divide(np.square(score), ratio, out=ratio)
        ratio *= _inverse(flat * squares + rho * moves)
    ratio /= left
    if sign:
        ratio *= sign * score > 0
    ratio += 1
    np.log(ratio, out=ratio)
    ratio *= terms.counts[:, None].astype(kind)
    return np.asarray(ratio)
