"""Test a batch block by block, and gather one answer for each series."""

from typing import Any, Self

import numpy as np

from changepoint.assumptions import diagnose
from changepoint.assumptions.requirements import GivenDate
from changepoint.detection.blocks import run_block, testable
from changepoint.detection.known_date.date import KnownDate
from changepoint.detection.method import BlockResult, Method, Setting, least_exact
from changepoint.inputs import arguments
from changepoint.inputs.batch import Batch, Block
from changepoint.inputs.regressors import Regressors
from changepoint.note import Note
from changepoint.regression.design_cache import DesignCache
from changepoint.reporting.prose import SIGNIFICANT, SMALLEST_P
from changepoint.series import Floats, Integers, Series, label_at

NO_CHANGE = -1  # the index of a constant or untested series


class BatchResult:
    """A test's answers for each row of a batch; NaN until the row is tested.

    It holds none of the data of a batch, so that a worker can send it back.
    """

    def __init__(self, size: int, date: int | None) -> None:
        self.statistic, self.pvalue, self.shift = np.full((3, size), np.nan)
        self.index = np.full(size, NO_CHANGE)
        self.counts: Integers = np.zeros(size, np.intp)  # of the values used
        self.date = date  # the index that was given
        self.interval = None if date is None else np.full((2, size), np.nan)
        self.pvalue_method = "exact"
        self.missing = 0  # values, in all the series
        self.unexposed = 0  # those of them that lack only an exposure
        self.notes: tuple[Note, ...] = ()  # about the times and the other terms
        self.diagnostics: tuple[Note, ...] = ()
        self.title = self.subject = self.terms = ""  # as `ShiftTest` words them
        # Only a single series has these.
        self.series: Series | None = None  # less its fitted regressors
        self.exposure: Floats | None = None
        self.constant = False
        self.floor = 0.0  # of the p-value
        self.gap = ""

    @classmethod
    def joined(cls, size: int, parts: list[tuple[Any, Self]]) -> Self:
        """Put together the answers for the rows of each chunk, without diagnostics."""
        first = parts[0][1]
        whole = cls(size, first.date)
        whole.notes, whole.terms = first.notes, first.terms
        whole.title, whole.subject = first.title, first.subject
        for rows, part in parts:
            for name in ("statistic", "pvalue", "shift", "index", "counts"):
                getattr(whole, name)[rows] = getattr(part, name)
            if whole.interval is not None:
                whole.interval[:, rows] = part.interval
            whole.pvalue_method = least_exact(whole.pvalue_method, part.pvalue_method)
            whole.missing += part.missing
            whole.unexposed += part.unexposed
            if part.subject == "rate":
                whole.subject = part.subject
        return whole

    def record(self, block: Block, result: BlockResult) -> None:
        """Enter the answers for one block."""
        index = result.split
        if block.positions is not None:  # count the missing values too
            index = block.positions[np.arange(index.size), index]
        pvalue = np.minimum(np.maximum(result.pvalue, SMALLEST_P), 1)
        self.statistic[block.rows] = result.statistic
        self.pvalue[block.rows] = pvalue
        self.shift[block.rows] = result.shift
        self.index[block.rows] = index
        if np.count_nonzero(result.split) < index.size:
            constant = result.split == 0
            self.pvalue[block.rows] = np.where(constant, 1, pvalue)
            self.index[block.rows] = np.where(constant, NO_CHANGE, index)
            self.constant = bool(constant[0])
        if self.date is not None and self.interval is not None:
            untested = np.isnan(pvalue)
            self.index[block.rows] = np.where(untested, NO_CHANGE, self.date)
            self.interval[:, block.rows] = result.interval
        self.pvalue_method = least_exact(self.pvalue_method, result.pvalue_method)
        self.floor = np.asarray(result.floor).item(0)

    def shift_interval(self, batch: Batch) -> tuple[Any, Any] | None:
        """Return the two ends, each in the shape of the input, if the date is known."""
        if self.interval is None:
            return None
        low, high = self.interval
        return batch.shaped(low), batch.shaped(high)

    def index_and_label(self, batch: Batch) -> tuple[Any, object]:
        """Return the change points and their labels, in the shape of the input."""
        if batch.series is None:
            return batch.shaped(self.index), batch.shaped(batch.labels_at(self.index))
        index = int(self.index[0])
        if index == NO_CHANGE:
            return None, None
        return index, label_at(batch.labels, index)


def run_batch(
    batch: Batch,
    name: str,
    method: Method,
    setting: Setting,
    nan_policy: str,
    regressors: Regressors | None,
    designs: DesignCache | None,
    date: KnownDate | None,
) -> BatchResult:
    """Apply `method`, asked for as `name`, to every series that can be tested."""
    answers = BatchResult(len(batch.rows), date.position if date else None)
    answers.series = batch.series
    blocks = testable(batch, setting, nan_policy, designs, date)
    for number, (block, own_setting, design) in enumerate(blocks):
        arguments.check_sigma(setting.sigma, block.values, setting.mean)
        result, fit = run_block(method, block.values, own_setting, design)
        answers.record(block, result)
        if number == 0:  # the first block stands for a whole batch
            regression = None
            if regressors is not None and design is not None:
                regression = (regressors, design)
            answers.diagnostics = diagnose(
                block.values,
                name,
                sigma=setting.sigma,
                noise=setting.noise,
                family=setting.family,
                labels=batch.labels,
                positions=block.positions,
                exposure=own_setting.exposure,
                with_regressors=regression,
                pvalue=None if batch.series is None else answers.pvalue.item(),
                date=date and GivenDate(date.position, own_setting.split),
            )
        if batch.series is not None and designs is not None and fit is not None:
            significant = answers.pvalue[0] <= SIGNIFICANT
            shift = answers.shift.item() if significant else 0.0
            split = result.split.item()
            answers.series = designs.adjusted(batch.series, fit, split, shift)
    answers.counts = batch.counts
    answers.missing = batch.rows.size - int(np.add.reduce(batch.counts)) - batch.merged
    return answers
