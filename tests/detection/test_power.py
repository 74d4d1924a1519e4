import numpy as np
import pytest
from scipy import stats

from changepoint import null_distribution, power
from changepoint.distributions.maximum import power as maximum_power


@pytest.mark.parametrize("method", ["max_lr", "snht", "gardner", "magalit_broemeling"])
@pytest.mark.parametrize("n", [2, 3, 40])
@pytest.mark.parametrize("known_mean", [False, True])
def test_no_shift_has_power_alpha(method, n, known_mean):
    found = power(
        n, [1, n], [0, 3], method, alpha=0.01, known_mean=known_mean, known_sigma=True
    )
    np.testing.assert_allclose(found, 0.01, rtol=5e-4)


@pytest.mark.parametrize("shift", [-9, -1, 0.7, 3])
def test_three_points_are_a_bivariate_normal_integral(shift):
    how = {"alternative": "greater", "known_sigma": True}
    c = null_distribution(3, **how).isf(0.05)
    means = shift * np.sqrt(2 / 3) * np.array([1, 0.5])
    inside = stats.multivariate_normal(means, [[1, 0.5], [0.5, 1]]).cdf([c, c])
    assert power(3, 1, shift, **how) == pytest.approx(1 - inside, abs=1e-7)


def test_the_merged_chain_is_close_to_the_whole_one(monkeypatch):
    cases = 2000, [3, 200, 1000], [2, 0.25, 0.15]
    whole = power(*cases, known_sigma=True)
    monkeypatch.setattr(maximum_power, "LONGEST_UNMERGED", 1000)
    np.testing.assert_allclose(power(*cases, known_sigma=True), whole, atol=1e-3)


def test_gardners_power_at_twenty_points():
    # From a separate program, by Imhof's integral.
    expected = [[0.0533, 0.0636, 0.1933], [0.1710, 0.5226, 1.0]]
    found = power(20, [[1], [10]], [0.5, 1, 3], "gardner", known_sigma=True)
    np.testing.assert_allclose(found, expected, atol=5e-5)


def test_simulated_power_repeats_and_follows_its_seed():
    assert power(10, 5, 1) == power(10, 5, 1) != power(10, 5, 1, rng=1)


@pytest.mark.parametrize("index", [-1, 2.5, 11, np.nan])
def test_an_impossible_index_is_named(index):
    with pytest.raises(ValueError, match="whole number from 0 to n"):
        power(10, index, 1)
