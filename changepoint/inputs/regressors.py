"""From `period`, `trend` and `covariates` to the columns that they stand for."""

import math
from typing import Any, NamedTuple

import numpy as np

from changepoint.inputs import arguments
from changepoint.inputs.covariates import Covariate, checked_covariates
from changepoint.inputs.time_axis import cycle_columns
from changepoint.models import splits
from changepoint.note import Note
from changepoint.reporting import prose
from changepoint.series import Booleans, Floats, Integers


class Regressors(NamedTuple):
    """The seasons, trend and covariates to fit along with a step."""

    periods: tuple[float, ...]
    trend: bool
    covariates: Floats  # one a row, with NaN where missing; there may be none
    given: tuple[Covariate, ...] = ()  # the columns that those rows stand for

    @property
    def names(self) -> tuple[str, ...]:
        """The arguments that were given."""
        given = {
            "period": bool(self.periods),
            "trend": self.trend,
            "covariates": len(self.covariates) > 0,
        }
        return tuple(name for name in given if given[name])

    @property
    def complete(self) -> Booleans:
        """Whether each position has all its covariates."""
        return np.asarray(~np.isnan(self.covariates).any(axis=0))

    @property
    def words(self) -> str:
        """The regressors, as a sentence lists them."""
        parts = [f"a cycle of {period:g}" for period in self.periods]
        if self.trend:
            parts.append("a trend")
        count = len(self.given)
        if count:
            parts.append("a covariate" if count == 1 else f"{count:,} covariates")
        *others, last = parts
        return f"{', '.join(others)} and {last}" if others else last

    @property
    def call(self) -> str:
        """The arguments, as they are written in a call."""
        written = {
            "period": period_text(self.periods),
            "trend": "True",
            "covariates": "covariates",
        }
        return ", ".join(f"{name}={written[name]}" for name in self.names)

    def alone(self, positions: Integers) -> Booleans:
        """Whether each of `positions` is the only one of them in some category."""
        alone = np.zeros(positions.size, bool)
        for column in self.given:
            is_mixed = np.any(column.rows % 1 > 0)  # by pooling rows of one time
            if column.categorical and not is_mixed:
                numbers = np.arange(1, len(column.rows) + 1)
                codes = (numbers @ column.rows)[positions].astype(np.intp)
                alone |= np.bincount(codes)[codes] == 1
        return alone

    def missing_notes(self) -> tuple[Note, ...]:
        """Return the note about positions that lack a covariate, if any do."""
        count = int(np.count_nonzero(~self.complete))
        if not count:
            return ()
        where = prose.counted(count, "position")
        text = f"A covariate is missing at {where}, so x counts as missing there."
        return (Note(text, "missing-covariate"),)


def period_text(periods: tuple[float, ...]) -> str:
    """Write periods as the value of `period`."""
    listed = ", ".join(f"{period:g}" for period in periods)
    return listed if len(periods) == 1 else f"({listed})"


def requested(
    period: Any, trend: object, covariates: Any, length: int, labels: Any
) -> Regressors | None:
    """Check the three arguments. Return None if they ask for nothing."""
    if period is None and trend is False and covariates is None:
        return None
    periods = _periods(period)
    has_trend = arguments.flag("trend", trend)
    given = checked_covariates(covariates, length, labels)
    rows = np.vstack([np.empty((0, length)), *(column.rows for column in given)])
    regressors = Regressors(periods, has_trend, rows, given)
    return regressors if regressors.names else None


def check_model(regressors: Regressors, mean: float | None, family: str) -> None:
    """Refuse regressors with a known mean, or with a family other than the normal."""
    name = regressors.names[0]
    if family != "normal":
        raise ValueError(
            f"{name} is for family='normal', not {family!r}. Leave family out; for "
            "counts, use their square roots."
        )
    if mean is not None:
        raise ValueError(
            f"With {name}, the level before the change is fitted along with the other "
            "terms. Leave mean out."
        )


def _periods(period: Any) -> tuple[float, ...]:
    if period is None:
        return ()
    several = np.iterable(period) and not isinstance(period, str | bytes)
    given = period if several else [period]
    periods = [arguments.finite("period", each) for each in given]
    if min(periods, default=2) < 2:
        raise ValueError(
            "period counts the observations in a cycle, so it must be at least 2, "
            f"not {min(periods):g}."
        )
    return tuple(dict.fromkeys(periods))


def columns(regressors: Regressors, times: Floats, used: Booleans) -> Floats:
    """Return a row of about unit size for each term, which averages 0 where `used`.

    The seasons come first, then the trend, then the covariates.
    """
    seasons = [_centred_cycle(times, period, used) for period in regressors.periods]
    trend = [times] if regressors.trend else []
    others = np.vstack([*trend, regressors.covariates])
    if len(seasons) == 1 and not len(others):
        return seasons[0]  # stacking would copy it
    return np.vstack([*seasons, _standardised(others, used)])


def _centred_cycle(times: Floats, period: float, used: Booleans) -> Floats:
    """Return the rows of a season, less an average that weighs each phase alike.

    An incomplete cycle at the end then does not move the means.
    """
    cycle = cycle_columns(times, period).T
    bins_per_step = math.floor(period) / period
    phase = np.floor(times % period * bins_per_step + 1e-9).astype(np.intp)
    phase_counts = np.bincount(phase, used).clip(1)
    weights = used / phase_counts[phase]
    cycle -= cycle @ weights[:, None] / weights.sum()
    return cycle


def _standardised(rows: Floats, used: Booleans) -> Floats:
    """Give each row mean 0 and variance 1 where `used`, and zeros elsewhere."""
    centred = splits.centre(rows[:, used], None)
    sd = np.sqrt(centred.squares / used.sum())
    standardised = np.zeros(rows.shape)
    standardised[:, used] = centred.deviations / np.where(sd > 0, sd, 1)[:, None]
    return standardised
