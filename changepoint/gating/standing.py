"""From the series of a file, as they were read, to how each one stands."""

from typing import Any, Literal, NamedTuple

import numpy as np

from changepoint.gating.builds import Builds, History
from changepoint.gating.evidence import FEWEST
from changepoint.gating.rules import Rule
from changepoint.gating.verdict import Scale, Verdict, judge
from changepoint.inputs.occasions import Occasions
from changepoint.segmentation.segment import segment
from changepoint.segmentation.view import view_of
from changepoint.series import Floats, Series

State = Literal["fails", "passes", "too new", "gone", "ignored"]


class Measured(NamedTuple):
    """One series, and what else may move it."""

    values: Floats  # a row each
    worse: str | None  # as its tool says
    covariates: Any = None
    period: Any = None


class Standing(NamedTuple):
    """The gate's answer on one series. Builds are given by their names."""

    state: State
    direction: str
    n_builds: int  # that have a value
    last_is_missing: bool
    verdict: Verdict | None = None
    between: tuple[str, str] | None = None  # the builds on each side of the worst step
    accept: str | None = None  # the first build of the present level


def _adjusted(y: Floats, measured: Measured, builds: Builds) -> Floats:
    """Take out the effect of the runner, other covariates, and a stated season."""
    if measured.covariates is None and measured.period is None:
        return y
    sizes = np.diff(builds.starts, append=y.size)
    numbered = Series(y, np.arange(sizes.size).repeat(sizes))
    found = segment(numbered, covariates=measured.covariates, period=measured.period)
    return view_of(found).adjusted.values


def standing_of(
    name: str,
    measured: Measured,
    history: History,
    rule: Rule,
    alpha: float,
    correlated: bool,
) -> Standing:
    """Judge one series, whose probability of a false failure is to be `alpha`."""
    builds = history.builds[name]
    direction = rule.direction or measured.worse or "up"
    observed = ~np.isnan(measured.values)
    has_value = np.logical_or.reduceat(observed, builds.starts)
    standing = Standing("passes", direction, int(has_value.sum()), not has_value[-1])
    if rule.ignore:
        return standing._replace(state="ignored")
    if history.is_gone(name):
        return standing._replace(state="gone")
    accepted = history.accepted(name, rule.accept)
    if has_value[accepted:].sum() < 2 * FEWEST:
        return standing._replace(state="too new")

    scale = Scale.of(measured.values[observed], direction)
    rows = _adjusted(scale.there(measured.values), measured, builds)
    occasions = Occasions(builds.starts, rows.size)
    y = occasions.means(rows, ~np.isnan(rows))[builds.starts]
    used = np.flatnonzero(~np.isnan(y))
    past = int(used.searchsorted(accepted))
    verdict = judge(y[used], scale, rule, past, alpha, correlated)
    standing = standing._replace(verdict=verdict)
    if verdict.start is None or verdict.level_start is None:
        return standing
    before, after, accept = (
        builds.names[used[j]]
        for j in (verdict.start - 1, verdict.start, verdict.level_start)
    )
    return standing._replace(state="fails", between=(before, after), accept=accept)
