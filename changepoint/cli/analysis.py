"""From the flags to a report on each series in the file."""

import argparse
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from changepoint import segment, shift_test
from changepoint.assumptions import OVERSTATING
from changepoint.cli.errors import error_text
from changepoint.cli.gate import Gate
from changepoint.cli.overview import Overview
from changepoint.cli.progress import ProgressBar
from changepoint.cli.report import Report
from changepoint.detection.method import Setting
from changepoint.inputs import arguments
from changepoint.io.options import ReadOptions
from changepoint.io.read import Reading, Readings, read, read_each
from changepoint.note import as_note
from changepoint.reporting import prose
from changepoint.segmentation.view import view_of
from changepoint.series import Series


def analyse(flags: argparse.Namespace, progress: ProgressBar) -> Report | Overview:
    """Read the file, and describe its one series or each of many."""
    alpha = arguments.probability("--alpha", flags.alpha)
    gate = Gate(flags.min_change, flags.direction, flags.last)
    _period_argument(flags.period)  # a wrong flag fails once, not for each series
    options = _read_options(flags)
    show_reading = partial(progress.show, "Reading")
    if flags.by is not None or flags.each:
        readings = read_each(flags.file, options, show_reading)
        return _analyse_many(readings, flags, alpha, gate, progress)
    reading = read(flags.file, options, show_reading)
    progress.show("Looking for changes")
    return _analyse_one(reading, flags, alpha, gate)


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
    )


def _period_argument(words: list[Any] | None) -> Any:
    """Turn the words after --period into the argument of `segment`."""
    if words is None or words == ["auto"]:
        return "auto"
    if words == ["none"]:
        return None
    if any(isinstance(word, str) for word in words):
        raise ValueError("--period takes numbers, or else none or auto alone.")
    return words


def _analyse_many(
    readings: Readings,
    flags: argparse.Namespace,
    alpha: float,
    gate: Gate,
    progress: ProgressBar,
) -> Overview:
    """Analyse each series, sharing `alpha` among them by Bonferroni's correction."""
    n_readable = sum(isinstance(reading, Reading) for reading in readings.values())
    alpha_each = alpha / max(n_readable, 1)
    reports: dict[str, Report | str] = {}
    for name, reading in readings.items():
        progress.show("Looking for changes", len(reports) / len(readings))
        if not isinstance(reading, Reading):
            reports[name] = error_text(reading)
            continue
        try:
            report = _analyse_one(reading, flags, alpha_each, gate)
            if flags.json:
                report.run_test()  # now, so that an error is this series' alone
            reports[name] = report
        except Exception as error:  # one bad series must not stop the rest
            reports[name] = error_text(error)
    return Overview(reports, alpha, gate)


def _analyse_one(
    reading: Reading, flags: argparse.Namespace, alpha: float, gate: Gate
) -> Report:
    """Segment a series, and test it for a single shift."""
    series = _with_all_notes(reading)
    columns = [column.values for column in reading.other_columns]
    exposure = None if flags.exposure is None else columns.pop()
    covariates = np.column_stack(columns) if columns else None
    segmentation = segment(
        series,
        alpha=alpha,
        noise=flags.noise,
        period=_period_argument(flags.period),
        covariates=covariates,
        family=flags.family,
        exposure=exposure,
    )
    report = partial(
        Report,
        series,
        segmentation,
        alpha=alpha,
        has_covariates=bool(columns),
        gate=gate,
    )

    if flags.family != "normal" and not segmentation.periods and not columns:
        test = shift_test(series, family=flags.family, exposure=exposure)
        # The family's null distribution is no use for data that do not follow it.
        if OVERSTATING.isdisjoint(as_note(note).code for note in test.notes):
            return report(run_test=lambda: test, n=test.n, noise="iid")
    analysed = view_of(segmentation).series
    run_test = cache(
        partial(
            shift_test,
            analysed,
            noise=flags.noise,
            period=segmentation.periods or None,
            covariates=covariates,
        )
    )
    n = int(np.count_nonzero(~np.isnan(analysed.values)))
    # The table of many series shows no p-value, so the test can wait until it is
    # asked for. One that might be refused runs now, as that decides the exit status.
    if columns or segmentation.periods or n < Setting(noise=flags.noise).least:
        n = run_test().n
    return report(run_test=run_test, n=n, noise=flags.noise)


def _with_all_notes(reading: Reading) -> Series:
    """Return the series, with the notes on its covariates and exposure added."""
    series = reading.series
    notes = list(series.notes)
    for column in reading.other_columns:
        prefix = f"In '{prose.plain(column.name)}': "
        notes += [prefix + note for note in column.notes if note not in series.notes]
    return replace(series, notes=tuple(notes))
