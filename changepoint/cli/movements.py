"""The jumps and drifts of a fitted mean, in one form."""

from typing import NamedTuple

import numpy as np

from changepoint.segmentation.result import Segmentation
from changepoint.segmentation.view import view_of


class Movement(NamedTuple):
    """A jump, or a stretch of drift."""

    start: int  # the index of the first observation that shows it
    before: float  # the mean before it
    shift: float
    end: int | None = None  # the last index of a drift; None for a jump


def has_moved(segmentation: Segmentation) -> bool:
    """Tell whether the mean jumps or drifts."""
    return bool(segmentation.indices.size or segmentation.drifts)


def movements(segmentation: Segmentation, first: int = 0) -> list[Movement]:
    """Return the movements from index `first` on."""
    found = _jumps(segmentation, first)
    if segmentation.drifts and first < segmentation.fitted.size:
        found += _drifts(segmentation, first)
    return found


def _jumps(segmentation: Segmentation, first: int) -> list[Movement]:
    """Return the jumps from index `first` on."""
    fit = view_of(segmentation).relative_fit
    indices = segmentation.indices
    jumps = []
    for index in indices[indices >= first].tolist():
        before = segmentation.fitted.item(index - 1)
        shift = fit.item(index) - fit.item(index - 1)
        jumps.append(Movement(index, before, shift))
    return jumps


def _drifts(segmentation: Segmentation, first: int) -> list[Movement]:
    """Return the largest rise and the largest fall from `first` on, without jumps."""
    fit = view_of(segmentation).relative_fit
    increments = np.diff(fit, prepend=fit[0])
    increments[segmentation.indices] = 0
    offset = max(first - 1, 0)
    drift = increments.cumsum()[offset:]
    largest = []
    for sign in (1, -1):
        path = sign * drift
        gain = path - np.minimum.accumulate(path)
        peak = int(gain.argmax())
        if gain[peak] > 0:
            trough = peak - int(path[peak::-1].argmin())  # the latest, if several tie
            before = segmentation.fitted.item(offset + trough)
            shift = sign * gain.item(peak)
            largest.append(Movement(offset + trough + 1, before, shift, offset + peak))
    return largest
