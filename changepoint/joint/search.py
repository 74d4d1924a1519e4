"""Every change that the series share, by binary segmentation."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from changepoint.joint.estimate import Dating, Shifts, date, shifts
from changepoint.joint.evidence import FEWEST_DRAWS, weigh
from changepoint.joint.panel import Panel
from changepoint.joint.scan import Terms
from changepoint.joint.story import effect_of
from changepoint.series import Booleans, Floats

# The shares of alpha for a whole stretch, its halves, its quarters and its eighths.
# Changes that cancel over the whole stand out in a part.
SHARES = (0.7, 0.1, 0.05, 0.05)
SHORTEST_PART = 24  # rows


class Found(NamedTuple):
    """One change, as seen between its neighbours."""

    start: int  # the row from which `dating` counts
    dating: Dating
    shifts: Shifts

    @property
    def split(self) -> int:
        """The rows before it."""
        return self.start + self.dating.split


def _parts(start: int, stop: int) -> Iterator[tuple[int, int, float]]:
    """Yield a stretch, then ever shorter overlapping parts, with shares of alpha."""
    for depth, share in enumerate(SHARES):
        edges = np.linspace(start, stop, 2 ** (depth + 1) + 1).round().astype(int)
        if depth and edges[2] - start < SHORTEST_PART:
            return
        for first, last in zip(edges[:-2], edges[2:], strict=True):
            yield int(first), int(last), share / (edges.size - 2)


class _Search:
    """The search in series whose seasons are out. Each stretch fits the covariates."""

    def __init__(
        self, panel: Panel, splits: list[int], correlated: bool, min_size: int
    ) -> None:
        terms = panel.terms
        self._seasons = season_count(panel)
        self._x = panel.x - effect_of(panel, splits, slice(self._seasons))
        self._covariates = terms.columns[self._seasons :]
        self._seen = terms.seen
        self._correlated = correlated
        self._min_size = min_size
        self.n = self._x.shape[1]

    def _stretch(self, start: int, stop: int) -> tuple[Floats, Terms, Booleans]:
        x = self._x[:, start:stop]
        terms = Terms(self._covariates[:, start:stop], self._seen[:, start:stop])
        splits = np.arange(1, stop - start)
        has_room = np.minimum(splits, splits[::-1]) >= self._min_size
        varies = terms.noise(x).any(axis=1)
        return x, terms, has_room & np.any(terms.information[varies] > 0, axis=0)

    def _is_significant(self, start: int, stop: int, alpha: float) -> bool:
        x, terms, allowed = self._stretch(start, stop)
        if not allowed.any():
            return False
        kept = 1 - self._seasons / self.n
        found = weigh(
            x, terms, allowed, self._correlated, draws=FEWEST_DRAWS, kept=kept
        )
        return found.tail_pvalue <= alpha

    def dated(self, start: int, stop: int) -> Found | None:
        """Date one change in a stretch, if it has room for any."""
        x, terms, allowed = self._stretch(start, stop)
        if not allowed.any():
            return None
        dating = date(x, terms, allowed, self._correlated)
        return Found(start, dating, shifts(x, terms, dating, self._correlated))

    def _split(self, start: int, stop: int, alpha: float) -> int | None:
        for first, last, share in _parts(start, stop):
            if self._is_significant(first, last, alpha * share):
                found = self.dated(first, last)
                return None if found is None else found.split
        return None

    def changes(self, alpha: float) -> list[Found]:
        """Split while any stretch has a change; then confirm and date each again."""
        edges = [0, self.n]
        pending = [(0, self.n)]
        while pending:
            start, stop = pending.pop()
            split = self._split(start, stop, alpha * (stop - start) / self.n)
            if split is not None:
                edges.append(split)
                pending += [(start, split), (split, stop)]
        edges.sort()
        changes: list[Found] = []
        for stop in edges[2:]:
            start = changes[-1].split if changes else 0
            found = self.dated(start, stop)
            is_only = (start, stop) == (0, self.n) and len(edges) == 3
            if found is not None and (
                is_only or self._is_significant(start, stop, alpha)
            ):
                changes.append(found)
        return changes


def season_count(panel: Panel) -> int:
    """Count the columns of the terms that are seasons, which come first."""
    covariates = len(panel.regressors.covariates) if panel.regressors else 0
    return len(panel.terms.columns) - covariates


def shared_changes(
    panel: Panel, alpha: float, correlated: bool, min_size: int
) -> list[Found]:
    """Return the changes, in order."""
    changes = _Search(panel, [], correlated, min_size).changes(alpha)
    if changes and season_count(panel):  # the steps had leaked into the seasons
        splits = [change.split for change in changes]
        changes = _Search(panel, splits, correlated, min_size).changes(alpha)
    return changes
