"""From the flags to the regression gate's answer on each series."""

import argparse

import numpy as np

from changepoint.cli.errors import error_text
from changepoint.cli.overview import note_lines
from changepoint.cli.regressions import Regressions
from changepoint.cli.sources import Source, covariates_of, period_argument
from changepoint.gating.rules import matches
from changepoint.gating.standing import Measured, standing_of
from changepoint.io.options import BrokenFileError
from changepoint.io.read import Reading


def _measured(reading: Reading, flags: argparse.Namespace) -> Measured:
    covariates, exposure = covariates_of(reading, flags)
    values = reading.series.values
    if exposure is not None:
        values = values / np.where(exposure > 0, exposure, np.nan)
    period = period_argument(flags.period) if flags.period else None
    return Measured(values, reading.worse, covariates, period)


def _unused_rules(source: Source) -> tuple[str, ...]:
    return tuple(
        f"The rule for '{pattern}' matches no series."
        for pattern, _ in source.rules.patterns
        if not any(matches(name, pattern) for name in source.readings)
    )


def judge_all(source: Source, flags: argparse.Namespace) -> Regressions:
    """Judge each series, sharing `alpha` among them by Bonferroni's correction."""
    readable = source.readable
    n_watched = sum(not source.rules.of(name).ignore for name in readable)
    alpha_each = flags.alpha / max(n_watched, 1)
    standings = {}
    errors = {}
    for name, reading in source.readings.items():
        rule = source.rules.of(name)
        if not isinstance(reading, Reading):
            if isinstance(reading, BrokenFileError) or not rule.ignore:
                errors[name] = error_text(reading)
            continue
        try:
            standings[name] = standing_of(
                name,
                _measured(reading, flags),
                source.history,
                rule,
                alpha_each,
                correlated=flags.noise == "ar1",
            )
        except Exception as error:  # one bad series must not stop the rest
            errors[name] = error_text(error)
    units = {name: reading.unit for name, reading in readable.items()}
    about_reading = {name: reading.series.notes for name, reading in readable.items()}
    notes = (*note_lines(about_reading), *_unused_rules(source))
    return Regressions(standings, errors, units, flags.alpha, notes)
