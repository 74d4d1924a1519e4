"""From the checked arguments of `shift_test` to the answers for a batch."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from changepoint.assumptions.gaps import gap_notes, gap_of
from changepoint.detection import left_out, timing
from changepoint.detection.batch_result import BatchResult, run_batch
from changepoint.detection.known_date.date import checked_date
from changepoint.detection.known_date.methods import choose_at_a_date
from changepoint.detection.method import Setting
from changepoint.detection.methods import choose
from changepoint.inputs.batch import Batch, leading_rows
from changepoint.inputs.chunks import Chunks
from changepoint.inputs.exposure import as_rates, batch_exposure, unless_ones
from changepoint.inputs.occasions import label_starts
from changepoint.inputs.regressors import Regressors
from changepoint.reporting.prose import SIGNIFICANT
from changepoint.series import Booleans


class Question(NamedTuple):
    """What is asked of every series."""

    method: str
    setting: Setting
    nan_policy: str
    regressors: Regressors | None
    given: int | None  # the index of a date that was named
    observed: Booleans | None = None  # the positions that a series of any chunk has


def answer(question: Question, chunks: Chunks) -> BatchResult:
    """Test every series. How they are chunked changes no answer and no note."""
    if not chunks.lazy:
        return chunks.map(partial(_answer_batch, question))[0][1]
    batch = chunks.batch
    if _pools_covariates(question, batch):
        observed = np.any([each for _, each in chunks.map(_observed)], axis=0)
        question = question._replace(observed=np.asarray(observed))
    work = partial(_answer_batch, question)
    answers = BatchResult.joined(len(batch.rows), chunks.map(work))
    rows = leading_rows(answers.counts, ~np.isnan(answers.pvalue), batch.length)
    if rows.size:
        answers.diagnostics = chunks.on_rows(rows, work).diagnostics
    return answers


def _pools_covariates(question: Question, batch: Batch) -> bool:
    if "covariates" not in (question.regressors.names if question.regressors else ()):
        return False
    return batch.labels is not None and label_starts(batch.labels) is not None


def _observed(batch: Batch, _: Any) -> Booleans:
    return np.asarray(~np.isnan(batch.rows).all(axis=0))


def _answer_batch(question: Question, batch: Batch, exposure: Any) -> BatchResult:
    method, setting, nan_policy, regressors, given, observed = question
    if setting.known_mean:
        setting = replace(setting, mean=batch.mean)
    exposures = batch_exposure(exposure, setting.family, batch)
    unexposed = 0
    if exposures is not None:
        unexposed = left_out.leave_out_unexposed(batch, exposures, setting.least)
    notes = regressors.missing_notes() if regressors else ()
    clock = timing.clock_of(batch, regressors)
    notes += timing.about_the_times(batch, clock, setting.family, regressors)
    exposures, regressors, about_repeats = timing.pool_repeats(
        batch, clock, setting, nan_policy, exposures, regressors, observed
    )
    notes += about_repeats
    if regressors is not None or exposures is not None:
        terms = regressors.names if regressors else ()
        setting = replace(setting, terms=terms, exposure=exposures)
    chosen = (choose if given is None else choose_at_a_date)(method, setting)
    designs = None
    if regressors is not None:
        designs = left_out.designs_of(batch, regressors, setting.least)
        notes += designs.notes
    date = None
    if given is not None:
        date = checked_date(given, batch, clock, designs.design if designs else None)

    answers = run_batch(
        batch, method, chosen, setting, nan_policy, regressors, designs, date
    )
    exposures = unless_ones(exposures)
    answers.unexposed = unexposed
    answers.notes = notes
    answers.terms = regressors.words if regressors else ""
    answers.title = chosen.title
    answers.subject = chosen.subject if exposures is None else "rate"
    if answers.series is None:
        return answers
    if exposures is not None:
        answers.series = as_rates(answers.series, exposures)
        answers.exposure = exposures
    if date is None and answers.pvalue[0] <= SIGNIFICANT:
        answers.gap = gap_of(answers.series, clock, answers.index_and_label(batch)[0])
        answers.diagnostics += gap_notes([answers.gap] if answers.gap else [])
    return answers
