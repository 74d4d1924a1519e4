"""The blocks of a batch that can be tested, and the test of one of them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from changepoint.detection.autocorrelation import (
    prewhitened,
    prewhitened_with_regressors,
)
from changepoint.detection.known_date.date import KnownDate
from changepoint.detection.method import BlockResult, Method, Setting
from changepoint.inputs.batch import Batch, Block
from changepoint.inputs.exposure import unless_ones
from changepoint.regression.design import Design
from changepoint.regression.design_cache import DesignCache
from changepoint.regression.step_fit import Adjusted, adjust
from changepoint.series import Floats


def run_block(
    method: Method, x: Floats, setting: Setting, design: Design | None
) -> tuple[BlockResult, Adjusted | None]:
    """Test a block. With regressors, also return the fit that locates the step."""
    prewhitens = setting.noise == "ar1" and not setting.split
    if design is None:
        if prewhitens:
            return prewhitened(method.test, x, setting), None
        return method.test(x, setting), None
    assert method.with_regressors is not None
    fit = adjust(x, design)
    if prewhitens:
        return prewhitened_with_regressors(method.with_regressors, fit, setting)
    return method.with_regressors(fit, setting), fit


def testable(
    batch: Batch,
    setting: Setting,
    nan_policy: str,
    designs: DesignCache | None,
    date: KnownDate | None,
) -> Iterator[tuple[Block, Setting, Design | None]]:
    """Yield each block that is to be tested, with its own setting and design."""
    blocks = _allowed_blocks(batch, setting, nan_policy)
    if date is not None:
        blocks = (
            part for each in blocks for part in date.divide(*each, len(batch.rows))
        )
    for block, own_setting in blocks:
        if own_setting.exposure is not None:
            yield from _with_own_exposure(block, own_setting, len(batch.rows))
            continue
        if designs is None:
            yield block, own_setting, None
            continue
        usable, design = designs.design_for(block.positions)
        if usable.all():
            yield block, own_setting, design
        elif usable.any():
            parts = [np.asarray(part)[usable] for part in block]
            yield Block(*parts), own_setting, design


def _allowed_blocks(
    batch: Batch, setting: Setting, nan_policy: str
) -> Iterator[tuple[Block, Setting]]:
    """Yield the blocks that `nan_policy` allows."""
    for block in batch.blocks():
        if block.positions is None:
            yield block, setting
        elif nan_policy != "omit" and block.values.shape[1] < batch.full_count:
            continue
        elif setting.prior is None:
            yield block, setting
        else:
            yield from _with_merged_prior(block, setting, batch.series is not None)
    if nan_policy == "raise" and np.any(batch.counts < batch.full_count):
        inputs = "x"
        if "covariates" in setting.terms:
            inputs += " or covariates"
        if setting.exposure is not None:
            inputs += " or exposure (where 0 counts as missing)"
        raise ValueError(
            f"{inputs} has missing values. Use nan_policy='omit' to leave them out."
        )


def _with_own_exposure(
    block: Block, setting: Setting, n_series: int
) -> Iterator[tuple[Block, Setting, None]]:
    """Divide a block into groups of rows that have the same exposures."""
    assert setting.exposure is not None
    if setting.exposure.ndim == 1 and block.positions is None:
        yield block, replace(setting, exposure=unless_ones(setting.exposure)), None
        return
    rows = np.arange(n_series)[block.rows]
    length = setting.exposure.shape[-1]
    exposures = np.broadcast_to(setting.exposure, (n_series, length))[rows]
    if block.positions is not None:
        exposures = np.take_along_axis(exposures, block.positions, 1)
    alike: dict[bytes, list[int]] = {}
    for j, row in enumerate(exposures):
        alike.setdefault(row.tobytes(), []).append(j)
    for group in alike.values():
        positions = None if block.positions is None else block.positions[group]
        own = replace(setting, exposure=unless_ones(exposures[group[0]]))
        yield Block(rows[group], block.values[group], positions), own, None


def _with_merged_prior(
    block: Block, setting: Setting, single_series: bool
) -> Iterator[tuple[Block, Setting]]:
    """Give each split the weight of all the indices in its gap."""
    assert block.positions is not None and setting.prior is not None
    for j, row in enumerate(np.asarray(block.rows)):
        positions = block.positions[j]
        merged = np.add.reduceat(setting.prior[: positions[-1]], positions[:-1])
        if merged.any():
            one = Block(np.array([row]), block.values[[j]], block.positions[[j]])
            yield one, replace(setting, prior=merged / merged.sum())
        elif single_series:
            raise ValueError(
                "prior must put weight on an index between two observed values."
            )
