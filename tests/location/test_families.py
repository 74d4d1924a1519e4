import numpy as np
import pytest

from changepoint import datasets, locate
from changepoint.distributions.hinkley import hinkley_law


def test_the_coal_mining_disasters():
    coal = datasets.coal_disasters()
    assert (locate(coal, family="poisson").index, locate(coal).index) == (41, 36)


@pytest.mark.parametrize("known", [False, True])
@pytest.mark.parametrize(
    ("family", "before", "after"),
    [("bernoulli", 0.2, 0.7), ("poisson", 3, 1), ("exponential", 1, 3)],
)
def test_the_set_and_the_interval_cover(family, before, after, known):
    rng, level = np.random.default_rng(0), np.repeat([before, after], 50)
    hits = []
    for _ in range(200):
        x = (
            rng.binomial(1, level)
            if family == "bernoulli"
            else getattr(rng, family)(level)
        )
        found = locate(x, family=family, mean=before if known else None)
        low, high = found.shift_interval
        hits.append([50 in found.confidence_set, low <= after - before <= high])
    assert np.all(np.mean(hits, axis=0) > 0.9)


def test_a_wait_of_zero_is_not_a_regime():
    x = np.random.default_rng(1).exponential(np.repeat([1, 8], 40))
    x[0] = 0
    assert abs(locate(x, family="exponential").index - 40) < 4
    assert locate([0, 0, 0, 5], family="exponential").index == 3


# From a separate program, checked by Spitzer's formula and by simulation.
@pytest.mark.parametrize(
    ("shift", "law"),
    [(1, [0.280185, 0.113892, 0.066787]), (3, [0.856779, 0.059468, 0.009590])],
)
def test_hinkleys_law(shift, law):
    np.testing.assert_allclose(hinkley_law(shift, 2), law, atol=1e-6)
