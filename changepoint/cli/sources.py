"""From the flags to the series that were read, and the rules for each."""

import argparse
import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from changepoint.cli.progress import ProgressBar
from changepoint.gating.builds import History, builds_of
from changepoint.gating.rules import Rule, Rules, read_rules
from changepoint.inputs import arguments
from changepoint.inputs.given_date import given_index
from changepoint.io.options import ReadOptions
from changepoint.io.read import Reading, Readings, read_any, read_each
from changepoint.reporting import prose
from changepoint.series import Floats, Series

EXCLUDED = {  # the flags that each of these rules out
    "at": ("fail_on_regression", "last", "accept"),
    "joint": (
        *("fail_on_regression", "last", "accept", "rules", "min_change", "direction"),
        *("exposure", "markdown"),
    ),
}


@dataclass(frozen=True)
class Source:
    """What the command has read."""

    readings: Readings
    is_single: bool  # whether one series was asked for, and not a table of them
    rules: Rules

    @property
    def readable(self) -> dict[str, Reading]:
        """The series that could be read."""
        entries = self.readings.items()
        return {name: each for name, each in entries if isinstance(each, Reading)}

    @functools.cached_property
    def history(self) -> History:
        """Their builds."""
        entries = self.readable.items()
        return History({name: builds_of(each.series) for name, each in entries})


def read_source(flags: argparse.Namespace, progress: ProgressBar) -> Source:
    """Check the flags, so that a wrong one fails once and early, and read the files."""
    arguments.probability("--alpha", flags.alpha)
    period_argument(flags.period)
    _check_questions(flags)
    default = Rule(flags.min_change, flags.direction, flags.last, tuple(flags.accept))
    rules = read_rules(flags.rules, default)
    read = read_each if flags.by is not None or flags.each or flags.joint else read_any
    show_reading = functools.partial(progress.show, "Reading")
    found = read(flags.file, _read_options(flags), show_reading)
    if isinstance(found, Reading):
        source = Source({found.series.name: found}, True, rules)
    else:
        source = Source(found, False, rules)
    if rules.accepted:
        source.history.check_labels(rules.accepted)
    return source


def _check_questions(flags: argparse.Namespace) -> None:
    """Refuse flags that ask for two answers at once."""
    for flag, others in EXCLUDED.items():
        given = [name for name in (flag, *others) if getattr(flags, name)]
        if flag == "joint" and flags.family != "normal":
            given.append("family")
        if given[:1] == [flag] and len(given) > 1:
            one, other = (name.replace("_", "-") for name in given[:2])
            raise ValueError(f"--{one} cannot be used with --{other}. Leave one out.")


def _read_options(flags: argparse.Namespace) -> ReadOptions:
    other_columns = list(flags.covariate)
    if flags.exposure is not None:
        other_columns.append(flags.exposure)
    return ReadOptions(
        column=flags.column,
        time=flags.time,
        decimal=flags.decimal,
        dayfirst=flags.dayfirst,
        encoding=flags.encoding,
        sheet=flags.sheet,
        missing=tuple(flags.missing),
        first_number=1,
        where=tuple(flags.where),
        by=tuple(flags.by or ()),
        other_columns=tuple(other_columns),
        may_hold_names=tuple(flags.covariate),
        finds_runner=flags.fail_on_regression and not other_columns,
    )


def period_argument(words: list[Any] | None) -> Any:
    """Turn the words after --period into the argument of `segment`."""
    if words is None or words == ["auto"]:
        return "auto"
    if words == ["none"]:
        return None
    if any(isinstance(word, str) for word in words):
        raise ValueError("--period takes numbers, or else none or auto alone.")
    return words


def date_argument(word: str | None, series: Series) -> dict[str, Any]:
    """Turn --at into an argument of `shift_test`. With no labels, it is an index."""
    if word is None:
        return {}
    if series.labels is not None:
        try:
            return {"index": given_index(None, word, series.labels, len(series))}
        except ValueError:
            raise ValueError(
                f"--at '{word}' is not within the series, which runs from "
                f"{prose.stretch(series, 0, len(series) - 1)}. Name a time after the "
                "first, written as these are."
            ) from None
    if not word.isdecimal():
        raise ValueError(
            f"The rows have no times, so --at must count those before the change; "
            f"not '{word}'. Or name the times with --time."
        )
    return {"index": int(word)}


def covariates_of(
    reading: Reading, flags: argparse.Namespace
) -> tuple[Any, Floats | None]:
    """Return the covariates and the exposure of a series, or None for each it lacks."""
    columns = [column.values for column in reading.other_columns]
    if flags.covariate or flags.exposure is not None:
        exposure = None if flags.exposure is None else columns.pop()
        return np.column_stack(columns) if columns else None, exposure
    # Runners that nobody asked for are used only where they can be compared.
    runners = np.array(columns[0] if columns else reading.runners or (), object)
    n_values = np.count_nonzero(~np.isnan(reading.series.values))
    if not 1 < len(set(runners)) <= n_values / 3:
        return None, None
    return np.array([runner or "unnamed" for runner in runners]), None
