"""The observations that a test cannot use, and the notes that count them."""

import numpy as np

from changepoint.detection.batch_result import BatchResult
from changepoint.inputs.batch import Batch
from changepoint.inputs.exposure import as_rates
from changepoint.inputs.one_series import observed_positions
from changepoint.inputs.regressors import Regressors
from changepoint.note import Note
from changepoint.regression.design_cache import DesignCache
from changepoint.reporting import prose
from changepoint.series import Floats


def leave_out_unexposed(batch: Batch, exposure: Floats, least: int) -> int:
    """Leave out the observations that have no exposure, and return their number."""
    count = int(np.count_nonzero(np.isnan(exposure) & ~np.isnan(batch.rows)))
    if count:
        batch.leave_out(np.isnan(exposure))
    if batch.series is not None:
        observed_positions(as_rates(batch.series, exposure), least)
    return count


def designs_of(batch: Batch, regressors: Regressors, least: int) -> DesignCache:
    """Leave out the positions that lack a covariate, and build designs on the rest."""
    used = regressors.complete
    if not used.all():
        batch.leave_out(~used)
    if batch.series is not None:
        used = used & ~np.isnan(batch.series.values)
    return DesignCache(regressors, batch.labels, used, least)


def missing_notes(answers: BatchResult, nan_policy: str) -> tuple[Note, ...]:
    """Count the missing values, and the series that were not tested."""
    untested = np.count_nonzero(np.isnan(answers.pvalue))
    if nan_policy != "omit":
        if not untested:
            return ()
        text = f"{untested:,} series had missing values and gave NaN."
        return (Note(text, "missing-values"),)
    notes = prose.missing_notes(answers.missing)
    if untested:
        purpose = f" for {answers.terms}," if answers.terms else ""
        if answers.date is not None:
            purpose += " on one side of the date, or in all,"
        text = f"{untested:,} series had too few values{purpose} and gave NaN."
        notes += (Note(text, "too-short"),)
    return notes
