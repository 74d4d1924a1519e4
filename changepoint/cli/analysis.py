"""From the flags to a report on each series in the file."""

import argparse
from dataclasses import replace
from functools import cache, partial

import numpy as np

from changepoint import segment, shift_test
from changepoint.assumptions import OVERSTATING
from changepoint.cli.errors import error_text
from changepoint.cli.gate import Gate, gate_of
from changepoint.cli.overview import Overview
from changepoint.cli.progress import ProgressBar
from changepoint.cli.report import Report
from changepoint.cli.sources import (
    Source,
    covariates_of,
    date_argument,
    period_argument,
)
from changepoint.detection.method import Setting
from changepoint.io.read import Reading
from changepoint.note import as_note
from changepoint.reporting import prose
from changepoint.segmentation.view import view_of
from changepoint.series import Series


def analyse(
    source: Source, flags: argparse.Namespace, progress: ProgressBar
) -> Report | Overview:
    """Describe one series, or each of many, with `alpha` shared by Bonferroni."""
    readings = source.readings
    readable = source.readable
    if source.is_single:
        ((name, only),) = readable.items()
        progress.show("Looking for changes")
        return _analyse_one(only, flags, flags.alpha, gate_of(name, source))
    alpha_each = flags.alpha / max(len(readable), 1)
    reports: dict[str, Report | str] = {}
    for name, reading in readings.items():
        progress.show("Looking for changes", len(reports) / len(readings))
        if not isinstance(reading, Reading):
            reports[name] = error_text(reading)
            continue
        try:
            report = _analyse_one(reading, flags, alpha_each, gate_of(name, source))
            if flags.json:
                report.run_test()  # now, so that an error is this series' alone
            reports[name] = report
        except Exception as error:  # one bad series must not stop the rest
            reports[name] = error_text(error)
    return Overview(reports, flags.alpha, source.rules)


def _analyse_one(
    reading: Reading, flags: argparse.Namespace, alpha: float, gate: Gate
) -> Report:
    """Segment a series, and test it for a single shift."""
    series = _with_all_notes(reading)
    covariates, exposure = covariates_of(reading, flags)
    has_covariates = covariates is not None
    segmentation = segment(
        series,
        alpha=alpha,
        noise=flags.noise,
        period=period_argument(flags.period),
        covariates=covariates,
        family=flags.family,
        exposure=exposure,
    )
    report = partial(
        Report,
        series,
        segmentation,
        alpha=alpha,
        has_covariates=has_covariates,
        gate=gate,
        unit=reading.unit,
        is_dated=flags.at is not None,
    )
    date = date_argument(flags.at, series)

    if flags.family != "normal" and not segmentation.periods and not has_covariates:
        test = shift_test(series, family=flags.family, exposure=exposure, **date)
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
            **date,
        )
    )
    n = int(np.count_nonzero(~np.isnan(analysed.values)))
    # The table of many series shows no p-value, so the test can wait until it is
    # asked for. One that might be refused runs now, as that decides the exit status.
    is_pooled = any(note.code == "pooled-repeats" for note in segmentation.notes)
    has_terms = has_covariates or bool(segmentation.periods)
    if has_terms or is_pooled or date or n < Setting(noise=flags.noise).least:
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
