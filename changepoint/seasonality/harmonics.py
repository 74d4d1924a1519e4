"""The first few terms of a Fourier series, for less than a whole transform costs.

The phases are laid out in rows. A wave is then a factor for the row times a factor for
the column, so a sum over phases is two small matrix products.
"""

import functools
import math
from typing import Any

import numpy as np

from changepoint.series import Floats, Integers


@functools.lru_cache(64)
def _factors(size: int, most: int) -> tuple[Any, Any]:
    """Return harmonics 0 to `most`, at the start of each row and along the first."""
    width = math.isqrt(size - 1) + 1
    angles = -2j * np.pi / size * np.arange(most + 1)
    rows = np.exp(np.arange(0, size, width)[:, None] * angles)
    columns = np.exp(np.arange(width)[:, None] * angles)
    return rows, columns


def analysis(x: Floats | Integers, most: int) -> Any:
    """Return the discrete Fourier transform of x, up to order `most`."""
    rows, columns = _factors(x.size, most)
    table = np.zeros((len(rows), len(columns)))
    table.ravel()[: x.size] = x
    # Seen as pairs of floats, the waves multiply real numbers at half the cost.
    by_row = (table @ columns.view(float)).view(complex)
    return (by_row * rows).sum(axis=0)


def synthesis(terms: Any, size: int) -> Floats:
    """Return the sum of the waves of order 0, 1, 2, ... and of their conjugates."""
    rows, columns = _factors(size, terms.size - 1)
    table = (2 * terms * rows.conj()).view(float) @ columns.view(float).T
    return np.asarray(table.ravel()[:size])
