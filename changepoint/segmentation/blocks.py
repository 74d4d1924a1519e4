"""A long series as block means, and the way back from their fit to its own values."""

import numpy as np

from changepoint.segmentation.fit import Fit
from changepoint.segmentation.spikes import Sample
from changepoint.segmentation.steps.search import refine
from changepoint.segmentation.steps.sums import Sums
from changepoint.segmentation.terms import HINGE, SLOPE, STEP, Term
from changepoint.segmentation.trend import Trend, trend_of
from changepoint.series import Floats, Integers


def block_means(sample: Sample, marks: Integers) -> Sample:
    """Return the means between `marks`, each weighted by what it holds."""
    weight, means = sample.sums.between(marks)
    times = sample.times if sample.weight is None else sample.times * sample.weight
    return Sample.unaltered(means, np.add.reduceat(times, marks[:-1]) / weight, weight)


def about_trend(sample: Sample, trend: Trend) -> tuple[Floats | float, Sums]:
    """Return a trend's height at each value, and the running totals of what is left."""
    if not trend.slopes.any():
        return 0.0, sample.sums
    line = trend.at(sample.times)
    return line, Sums.of(sample.winsorized - line, sample.weight)


def _with_bend_placed(coarse: Fit, bend: Term) -> Fit:
    """Move the block at a bend to the time where the two lines really meet."""
    # Sliding a hinge adds a multiple of a step, so one regression says how far.
    slide = Term(bend.at + 1, STEP)
    others = [t for t in coarse.terms if t.kind != STEP or abs(t.at - bend.at) > 2]
    free = coarse.with_terms([*others, slide])
    fitted = dict(zip(free.terms, free.coefficients, strict=True))
    blocks = coarse.sample
    before, centre, after = blocks.times[bend.at - 1 : bend.at + 2]
    meeting = centre - fitted[slide] / fitted[bend]
    if not before < meeting < after:  # it is a true jump, or too vague to matter
        return coarse
    slope = (free.mean[bend.at] - free.mean[bend.at - 1]) / (centre - before)
    times = blocks.times.copy()
    values = blocks.values.copy()
    times[bend.at] = meeting
    values[bend.at] = free.mean[bend.at] + slope * (meeting - centre)
    moved = Sample.unaltered(values, times, blocks.weight)
    return Fit(moved, coarse.rules, others, coarse.noise)


def placed(
    coarse: Fit, sample: Sample, marks: Integers, min_size: int
) -> tuple[Trend, Integers, Floats]:
    """Return the trend, the edges of the steps and the mean, on the sample itself."""
    for term in coarse.terms:
        if term.kind == HINGE and term != SLOPE:
            coarse = _with_bend_placed(coarse, term)
    bends, slopes = trend_of(coarse)
    at = sample.times.searchsorted(coarse.sample.times[bends[:, 0]] - 0.5)
    first = np.minimum(marks[bends[:, 1]], at)
    last = np.maximum(marks[bends[:, 2] + 1] - 1, at)
    trend = Trend(np.column_stack([at, first, last]), slopes)
    line, sums = about_trend(sample, trend)

    is_step = np.array([term.kind == STEP for term in coarse.terms], bool)
    starts = [term.at + term.width // 2 for term in coarse.terms if term.kind == STEP]
    edges = refine(sums, marks[[0, *starts, -1]], min_size, float(marks[1]))
    levels = np.append(0, coarse.coefficients[is_step].cumsum())
    mean = levels.repeat(np.diff(edges))
    mean += line
    return trend, edges, mean
