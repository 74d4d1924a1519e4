"""The size of the noise, estimated without knowing where the level moves."""

import math

import numpy as np

from changepoint.arrays import Floats

NORMAL_MAD = 0.6744897501960817


def root_mean_square(values: Floats) -> float:
    """Return the root mean square, in any units that a float can hold."""
    largest = float(np.abs(values).max(initial=0))
    return largest and largest * math.sqrt(np.mean((values / largest) ** 2))


def difference_scale(differences: Floats) -> float:
    """Estimate sigma from the differences of neighbours, ignoring the few jumps."""
    sizes = np.abs(differences)
    typical = float(np.median(sizes)) / NORMAL_MAD
    if typical == 0:
        # Coarse values mostly repeat, so judge by the ones that do move.
        moves = sizes[sizes > 0]
        typical = float(np.median(moves)) if moves.size else 0.0
    return root_mean_square(sizes[sizes <= 4 * typical]) / math.sqrt(2)
