"""What a cycle must stand out from: noise, loose cycles, and a level that moves.

Steps and a random walk both have power that falls as 1 / frequency^2, and bends as its
square. So one family of smooth spectra covers every rival, and none need be located.
"""

import functools
from typing import NamedTuple

import numpy as np
import scipy

from changepoint.series import Floats, Integers

BANDS = 200  # of frequency, within which a spectrum is taken as flat
RHOS = (-0.6, -0.4, -0.2, 0, 0.15, 0.3, 0.45, 0.6, 0.75, 0.9, 1)
DAMPINGS = (1 / 2, 1 / 4, 1 / 8)  # of a loose cycle: its decay in each radian
TINY = 1e-150  # a variance for a constant


class Family(NamedTuple):
    """Spectra on bands of frequency, each scaled to a geometric mean of 1.

    On that scale, the one that leaves the least power has the greatest likelihood.
    """

    starts: Integers
    widths: Integers
    precisions: Floats  # 1 / spectrum, a row for each member

    def left(self, power: Floats) -> Floats:
        """Return the sum of the power over the spectrum, for each member."""
        return np.asarray(self.precisions @ np.add.reduceat(power, self.starts))

    def likeliest(self, power: Floats) -> Floats:
        """Return 1 / spectrum at each frequency, for the member that fits best."""
        best = self.left(power).argmin()
        return np.asarray(self.precisions[best].repeat(self.widths))


def _doublings(n: int, each: int = 1) -> Floats:
    """Return angles from one wave in `n` up to pi, with `each` to a doubling."""
    return np.geomspace(2 * np.pi / n, np.pi, int(each * np.log2(n)))[:, None]


def _products(first: Floats, second: Floats) -> Floats:
    return np.asarray(first[:, None] * second).reshape(-1, first.shape[1])


@functools.lru_cache(32)
def family(n: int, count: int, rich: bool) -> Family:
    """Return the spectra of `n` values, at `count` frequencies.

    Those of bends and of loose cycles are only in the `rich` family.
    """
    edges = np.unique(np.geomspace(1, count + 1, BANDS).round().astype(np.intp))
    widths = np.diff(edges)
    angles = np.pi / (count + 1) * (edges[1:] + edges[:-1] - 1) / 2
    lag = np.exp(-1j * angles)
    still = np.ones((1, angles.size))
    walks = 1 + np.abs(_doublings(n) / (1 - lag)) ** 2
    ar1 = np.abs(1 - np.outer(RHOS, lag)) ** -2
    spectra = [ar1, _products(ar1, walks)]
    if rich:
        spectra.append(_products(ar1, walks**2))
    for damping in DAMPINGS if rich else ():
        roots = np.exp((1j - damping) * _doublings(n, 6))
        ar2 = np.abs((1 - roots * lag) * (1 - roots.conj() * lag)) ** -2
        spectra.append(_products(ar2, np.vstack([still, walks[::3]])))
    logs = np.log(np.vstack(spectra))
    means = logs @ widths / count
    return Family(edges[:-1] - 1, widths, np.exp(means[:, None] - logs))


def detrended(x: Floats) -> Floats:
    """Return x less its least-squares line."""
    line = np.arange((1 - x.size) / 2, x.size / 2)
    line *= -(line @ x) / (line @ line)
    line += x
    line -= x.sum() / x.size
    return np.asarray(line)


def cosines(x: Floats) -> Floats:
    """Drop the trend, and make noise and walks uncorrelated."""
    return np.asarray(scipy.fft.dct(detrended(x), norm="ortho", overwrite_x=True)[1:])


def misfit(x: Floats) -> float:
    """Return the sum of squares, whitened by the likeliest background."""
    power = cosines(x)
    power *= power
    power += TINY
    return float(family(x.size, power.size, True).left(power).min())


def regress(columns: list[Floats], y: Floats) -> tuple[Floats, Floats]:
    """Fit by generalised least squares. Return coefficients and their variances."""
    design = np.empty((len(columns), y.size - 1))
    for row, column in zip(design, columns, strict=True):
        row[:] = cosines(column)
    target = cosines(y)
    backgrounds = family(y.size, target.size, False)
    # The first fit is to the differences, which no moving level can mislead.
    weights = np.sin(np.pi / 2 * np.arange(1, y.size) / y.size) ** 2
    for _ in range(3):
        normal = np.array([design @ (row * weights) for row in design])
        inverse = np.linalg.pinv(normal, 1e-11)
        coefficients = inverse @ (design @ (target * weights))
        power = coefficients @ design
        power -= target
        power *= power
        variance = power @ weights / power.size + TINY
        weights = backgrounds.likeliest(power)
        del power  # a long series has few arrays to spare
    return coefficients, variance * inverse.diagonal()
