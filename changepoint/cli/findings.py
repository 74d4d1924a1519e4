"""What one of many series did, in a few words, and how much that matters."""

import math
from typing import NamedTuple

import numpy as np

from changepoint.cli.movements import Movement, movements
from changepoint.cli.report import Report
from changepoint.reporting import prose
from changepoint.segmentation.view import view_of

LARGEST_RELATIVE_SHIFT = 10  # beyond this a percentage says little


class Urgency(NamedTuple):
    """A key that sorts series by their need of attention, first field first."""

    fails: bool
    moved: bool
    shift_in_sigmas: float
    ends_oddly: bool


def urgency(report: Report) -> Urgency:
    """Measure a series' need of attention."""
    movement = _main_movement(report)
    shift_in_sigmas = 0.0
    if movement is not None:
        sigma = view_of(report.segmentation).typical_sigma()
        shift_in_sigmas = abs(movement.shift) / sigma if sigma else math.inf
    ends_oddly = _odd_ending(report) is not None
    return Urgency(report.fails, report.moved, shift_in_sigmas, ends_oddly)


def findings(report: Report) -> list[str]:
    """Return a phrase for the main movement, and then one for each lesser fact."""
    if report.is_dated:
        return [_finding_at_date(report)]
    segmentation = report.segmentation
    movement = _main_movement(report)
    if movement is None:
        phrases = ["drifts" if segmentation.drifts else "no change"]
    else:
        phrases = [_movement_text(movement, report)]
        is_jump = movement.end is None
        n_jumps = segmentation.indices.size
        n_others = n_jumps - 1 if is_jump else n_jumps
        if n_others > 0:
            phrases.append(prose.counted(n_others, "other change"))
        if is_jump and segmentation.drifts:
            phrases.append("it also drifts")
    ending = _odd_ending(report)
    if ending is not None:
        phrases.append(ending)
    return phrases


def _finding_at_date(report: Report) -> str:
    movement = report.movement_at_date()
    text = f"no clear change at {prose.place(report.series, movement.start)}"
    if report.moved:
        text = _movement_text(movement, report)
    ends = (prose.number(end) for end in report.test.shift_interval or ())
    return f"{text} ({prose.pvalue(report.test.pvalue)}; 95%: {' to '.join(ends)})"


def _main_movement(report: Report) -> Movement | None:
    """Return the largest movement that the gate counts, or else the largest."""
    if report.is_dated:
        return report.movement_at_date()
    segmentation = report.segmentation
    candidates = report.gate.counted(segmentation) or movements(segmentation)
    return max(candidates, key=lambda movement: abs(movement.shift), default=None)


def _movement_text(movement: Movement, report: Report) -> str:
    start, before, shift, end = movement
    verb = "rose" if shift > 0 else "fell"
    text = f"{verb} by {prose.number(abs(shift))}"
    stays_positive = before > 0 and before + shift > 0
    if stays_positive and shift < LARGEST_RELATIVE_SHIFT * before:
        text += f" ({abs(shift) / before:.1%})"
    if end is None:
        return f"{text} at {prose.place(report.series, start)}"
    return f"{text} gradually, {prose.stretch(report.series, start - 1, end)}"


def _odd_ending(report: Report) -> str | None:
    """Say so if the newest value, which matters most, was not judged."""
    values = view_of(report.segmentation).series.values
    if np.isnan(values[-1]):
        return "the last value is missing"
    if values.size - 1 in report.segmentation.outliers:
        return "the last value is an outlier"
    return None
