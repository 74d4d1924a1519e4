"""A covariate that holds names, such as the machine that ran each build."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from changepoint.io.cells import Cells, is_missing
from changepoint.io.numbers import GAP, WORD, ParsedNumbers

NAMES_OF_NOTHING = ("none", "nil")  # a gap among numbers, but among names a category


def holds_names(column: ParsedNumbers) -> bool:
    """Tell names, of which a few may be digits, from numbers with a few bad cells."""
    words = column.codes == WORD
    numbers = ~words & (column.codes != GAP)
    if words.sum() <= numbers.sum():
        return False
    _, codes = column.cells.distinct()
    return np.unique(codes[words]).size >= np.unique(codes[numbers]).size


def categories(cells: Cells, missing: tuple[str, ...]) -> NDArray[Any]:
    """Return each cell as text, or None where it is missing."""
    marks = {mark.strip().casefold() for mark in missing}

    def is_gap(name: str) -> bool:
        usual = is_missing(name) and name.casefold() not in NAMES_OF_NOTHING
        return usual or name.casefold() in marks

    names, codes = cells.distinct()
    return np.array([None if is_gap(name) else name for name in names], object)[codes]
