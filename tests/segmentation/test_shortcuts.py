"""Each shortcut of the search gives what the whole search gives."""

import numpy as np
import pytest
from support import noise, step

from changepoint import segment
from changepoint.segmentation import model_selection
from changepoint.segmentation.arma import WHITE, is_plainly_white
from changepoint.segmentation.fit import Fit, noise_scores
from changepoint.segmentation.score import Rules
from changepoint.segmentation.spikes import Sample

SHAPES = {
    "flat": lambda u: 0 * u,
    "faint step": lambda u: 0.7 * (u > 0.4),
    "steps": lambda u: 6 * (np.floor(3 * u) % 2),
    "faint line": lambda u: u,
    "steep line": lambda u: 60 * u,
    "vee": lambda u: 3 * np.abs(u - 0.5),
    "step on a line": lambda u: 8 * (u > 0.5) + 2 * u,
}


def told(x):
    found = segment(x, period=None)
    return list(found.indices), [bend.index for bend in found.bends], found.drifts


def without_shortcuts(monkeypatch):
    for name in "are_plain_steps", "_is_plainly_flat", "_is_plain_staircase":
        monkeypatch.setattr(model_selection, name, lambda *_: False)


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_short_series(shape, monkeypatch):
    series = [noise(seed, 100) + shape(np.arange(100) / 100) for seed in range(12)]
    quick = [told(x) for x in series]
    without_shortcuts(monkeypatch)
    assert quick == [told(x) for x in series]


@pytest.mark.parametrize("rise", [0, 1.2])
def test_a_long_staircase_keeps_a_faint_slope(rise, monkeypatch):
    u = np.arange(20_000) / 20_000
    x = noise(0, u.size) + 3 * (np.floor(8 * u) % 2) + rise * u
    quick = told(x)
    without_shortcuts(monkeypatch)
    assert quick == told(x)
    assert quick[2] == bool(rise)


@pytest.mark.parametrize("weight", [None, 1 + np.arange(50) % 3.0])
def test_one_mean_in_white_noise_needs_no_matrix(weight, monkeypatch):
    sample = Sample.unaltered(noise(0, 50) + step(50, 20, 3), np.arange(50.0), weight)
    rules = Rules(0.05, 10.0, 3, True)
    quick = Fit(sample, rules, (), WHITE)
    monkeypatch.setattr(Fit, "_is_bare", False)
    slow = Fit(sample, rules, (), WHITE)
    assert quick.score == pytest.approx(slow.score)
    assert quick.mean == pytest.approx(slow.mean)
    assert quick.exchanges.added == pytest.approx(slow.exchanges.added)


@pytest.mark.parametrize("rho, size", [(0, 0), (0.05, 0), (0, 0.002)])
def test_noise_that_is_called_plainly_white_is_white_on_the_grid(rho, size):
    n = 50_000
    x = noise(0, n + 1)
    x = x[1:] + rho * x[:-1] + size * noise(1, n).cumsum()
    sample = Sample.unaltered(x, np.arange(float(n)), None)
    scores = noise_scores(sample, 0.0, Rules(0.05, 16.0, 3, True))
    assert is_plainly_white(x) == (scores.argmin() == 0) == (rho == size == 0)
