"""Test a batch block by block, and gather one answer for each series."""

from typing import Any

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
from changepoint.series import label_at

NO_CHANGE = -1  # the index of a constant or untested series


class BatchResult:
    """A test's answers for each row of a batch; NaN until the row is tested."""

    def __init__(self, batch: Batch, date: KnownDate | None) -> None:
        size = len(batch.rows)
        self.batch = batch
        self.statistic = np.full(size, np.nan)
        self.pvalue = np.full(size, np.nan)
        self.shift = np.full(size, np.nan)
        self.index = np.full(size, NO_CHANGE)
        self.date = date
        self.interval = None if date is None else np.full((2, size), np.nan)
        self.constant = False  # whether a single series is
        self.pvalue_method = "exact"
        self.floor = 0.0  # of the p-value; only a single series prints it
        self.diagnostics: tuple[Note, ...] = ()
        self.series = batch.series  # a single series, less its fitted regressors

    def record(self, block: Block, result: BlockResult) -> None:
        """Enter the answers for one block."""
        constant = result.split == 0
        index = result.split
        if block.positions is not None:  # count the missing values too
            index = block.positions[np.arange(index.size), index]
        pvalue = result.pvalue.clip(SMALLEST_P, 1)
        self.statistic[block.rows] = result.statistic
        self.pvalue[block.rows] = np.where(constant, 1, pvalue)
        self.shift[block.rows] = result.shift
        self.index[block.rows] = np.where(constant, NO_CHANGE, index)
        self.constant = bool(constant[0])
        if self.date is not None and self.interval is not None:
            untested = np.isnan(pvalue)
            self.index[block.rows] = np.where(untested, NO_CHANGE, self.date.position)
            self.interval[:, block.rows] = result.interval
        self.pvalue_method = least_exact(self.pvalue_method, result.pvalue_method)
        self.floor = np.asarray(result.floor).item(0)

    def shift_interval(self) -> tuple[Any, Any] | None:
        """Return the two ends, each in the shape of the input, if the date is known."""
        if self.interval is None:
            return None
        low, high = self.interval
        return self.batch.shaped(low), self.batch.shaped(high)

    def index_and_label(self) -> tuple[Any, object]:
        """Return the change points and their labels, in the shape of the input."""
        batch = self.batch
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
    answers = BatchResult(batch, date)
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
    return answers
