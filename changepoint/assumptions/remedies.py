"""Remedies: the call to make instead, given all that is wrong with the data."""

import math
from typing import NamedTuple

import numpy as np

from changepoint.assumptions.budget import SHARE
from changepoint.assumptions.requirements import GivenDate, StatedModel
from changepoint.inputs.regressors import Regressors, period_text
from changepoint.series import Floats

_TAKE_AR1_AND_PERIOD = ("max_lr", "snht", "locate")


class Violations(NamedTuple):
    """What a remedy must allow for."""

    rho: float  # 0 if the values pass for independent
    non_normal: bool  # whether a normal distribution would not do

    @property
    def stride(self) -> int:
        """How far apart values are as good as independent."""
        return math.ceil(math.log(SHARE) / math.log(self.rho)) if self.rho else 1


def _thinned(violations: Violations) -> str:
    """Write the expression for observations of x that are as good as independent."""
    return f"x[::{violations.stride}]" if violations.rho else "x"


def _method_to_add(name: str) -> str:
    return "" if name in _TAKE_AR1_AND_PERIOD else " and method='max_lr'"


def for_a_test(name: str, violations: Violations) -> str:
    """Name a valid call in place of `locate` or a method of `shift_test`."""
    x = _thinned(violations)
    if name == "hsu":
        return f"Use shift_test(abs({x} - np.nanmedian(x)), 'linear_rank')."
    if not violations.non_normal:
        return f"Allow for it with noise='ar1'{_method_to_add(name)}."
    if name == "locate":
        ranked = f"scipy.stats.rankdata({x}, nan_policy='omit')"
        return f"For the date, use locate({ranked})."
    return f"Use shift_test({x}, 'max_rank')."


def with_regressors(name: str, violations: Violations, regressors: Regressors) -> str:
    """Name a valid call with the same regressors. Rank tests take none."""
    if not violations.non_normal:
        return for_a_test(name, violations)
    call = f"shift_test(x, 'gardner', {regressors.call})"
    if violations.rho:  # slicing would part the values from their phases and covariates
        call += (
            f", with only one value in {violations.stride} kept and NaN for the rest"
        )
    if name == "locate":
        date = "For the date, transform x or mend its wild values."
        return f"Check the shift with {call}. {date}"
    return f"Use {call}."


def at_a_date(model: StatedModel, date: GivenDate, violations: Violations) -> str:
    """Name a valid call with the same date and regressors."""
    if violations.rho and model.family != "normal":
        return f"Use shift_test(x, noise='ar1', index={date.position})."
    if not violations.rho and model.regressors is None:
        return f"Use shift_test(x, 'max_rank', index={date.position})."
    mend = "Transform x or mend its wild values"
    if not violations.rho or model.noise == "ar1":
        return f"{mend}."
    allow = f"noise='ar1'{_method_to_add(model.method)}"
    if violations.non_normal and not model.long_sides:
        return f"{mend}, and use {allow}."
    return f"Allow for it with {allow}."


def for_rates(name: str, correlated: bool, date: GivenDate | None = None) -> str:
    """Name a valid call for counts, whose ranks would only follow their exposures."""
    call = "shift_test(z, noise='ar1')" if correlated else "shift_test(z, 'gardner')"
    if date is not None:
        noise = "noise='ar1', " if correlated else ""
        call = f"shift_test(z, {noise}index={date.position})"
    verb = "Check the shift with" if name == "locate" else "Use"
    return (
        f"{verb} {call}, where "
        "z = (x - rate * exposure) / np.sqrt(exposure) and rate is the overall rate."
    )


def for_a_season(name: str, period: float, regressors: Regressors | None) -> str:
    """Say how to allow for a season."""
    if regressors is None:
        periods: tuple[float, ...] = (period,)
        method = _method_to_add(name)
    else:
        periods = (*regressors.periods, period)
        method = ""
    return f"Allow for it with period={period_text(periods)}{method}."


def for_a_monitor(x: Floats, violations: Violations) -> str:
    """Say what to feed a monitor, as its baseline and afterwards."""
    if not violations.non_normal:
        return (
            f"Monitor x[1:] - {violations.rho:.3f} * x[:-1], baseline included, with "
            f"shift times {1 - violations.rho:.3f} and no sigma."
        )
    median = float(np.quantile(x, 0.5, method="lower"))
    if median < x.max():
        relation = ">"
        share = np.mean(x > median)
    else:
        relation = ">="
        share = np.mean(x >= median)
    shift = min(share, 1 - share) / 2
    return (
        f"Monitor the flags {_thinned(violations)} {relation} {median!r}, baseline "
        f"included, with family='bernoulli', shift={shift:.2g} and no sigma."
    )
