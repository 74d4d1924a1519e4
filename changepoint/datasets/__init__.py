"""Real series that ship with the package."""

import csv
from importlib import resources

import numpy as np

from changepoint.series import Series

__all__ = ["nile"]


def _columns(file: str) -> list[tuple[str, ...]]:
    text = resources.files(__name__).joinpath(file).read_text("utf-8")
    return list(zip(*csv.reader(text.splitlines()[1:]), strict=True))


def nile() -> Series:
    """Return the yearly flow of the Nile at Aswan, 1871 to 1970.

    The unit is 100 million cubic metres. The figures are in the public domain.
    :cite:t:`cobb1978` studied them as a change-point problem; this copy comes
    from the ``nile`` data set of statsmodels.

    Examples
    --------
    >>> from changepoint import datasets
    >>> nile = datasets.nile()
    >>> print(len(nile), nile.labels[0], nile.values.sum())
    100 1871 91935.0
    """
    years, flows = _columns("nile.csv")
    name = "Flow at Aswan (10⁸ m³)"
    return Series(np.array(flows, float), np.array(years, int), name, (), "Year")
