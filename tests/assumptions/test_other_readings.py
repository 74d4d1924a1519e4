"""The note that a short series cannot tell a step from slow noise."""

import numpy as np

from changepoint import shift_test


def is_noted(x, noise="ar1"):
    return "step-or-swing" in [note.code for note in shift_test(x, noise=noise).notes]


def test_a_plain_step_that_the_test_misses_is_noted():
    x = np.random.default_rng(10).standard_normal(12) + 4 * (np.arange(12) >= 6)
    assert shift_test(x, noise="ar1").pvalue > 0.5
    assert is_noted(x)
    assert not is_noted(x, "iid")


def test_noise_is_seldom_noted():
    rows = np.random.default_rng(0).standard_normal((200, 12))
    assert np.mean([is_noted(x) for x in rows]) <= 0.05
