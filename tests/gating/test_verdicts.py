"""The regression gate's statistic, and its verdicts over whole histories."""

import numpy as np
import pytest
import scipy

from changepoint.gating import evidence
from changepoint.gating.levels import Level, Watch, usual_builds
from changepoint.gating.rules import MinimumChange, Rule
from changepoint.gating.verdict import Scale, judge

ALPHA = 0.01  # of one series among five
PLAIN = Rule()
FIVE_PERCENT = Rule(MinimumChange.parse("5%"))


def history(seed, *pieces):
    """Timings of 100 with 2% noise, and then each (builds, shift) in turn."""
    shifts = np.repeat([shift for _, shift in pieces], [n for n, _ in pieces])
    return 100 + shifts + 2 * np.random.default_rng(seed).standard_normal(shifts.size)


def verdict(x, rule=PLAIN, accepted=0, worse="up"):
    scale = Scale.of(x, worse)
    return judge(scale.there(x), scale, rule, accepted, ALPHA, True)


def fails(x, **given):
    return verdict(x, **given).fails


def share(*pieces, seeds=100, **given):
    return np.mean([fails(history(seed, *pieces), **given) for seed in range(seeds)])


def test_the_bayes_factor_is_a_ratio_of_marginal_likelihoods():
    y = history(0, (9, 0), (4, 5))
    basis = scipy.linalg.null_space(np.ones((1, 13)))  # the mean drops out
    step = (np.arange(13) >= 9) @ basis

    def marginal(covariance):  # with sigma integrated out
        e = y @ basis
        squares = e @ np.linalg.solve(covariance, e)
        return np.linalg.det(covariance) ** -0.5 * squares**-6

    shifted = np.eye(12) + evidence.PRIOR_SHIFT**2 * np.outer(step, step)
    fast = evidence.log_bayes_factors(y, np.r_[13], np.r_[4], evidence.Noise())
    assert np.exp(fast.item()) == pytest.approx(
        marginal(shifted) / marginal(np.eye(12))
    )


def test_quiet_histories_ever_fail_about_as_often_as_alpha():
    threshold = evidence.log_threshold(ALPHA)
    failed = 0
    for seed in range(2000):
        x = history(seed, (200, 0))
        watch = Watch(np.log(x), usual_builds(np.log(x)), threshold, True)
        levels = watch.replay([Level(0, 0)], 200)
        if len(levels) > 1:  # with no alarm there is no failure
            failed += any(fails(x[:n]) for n in range(levels[1].seen, 201))
    assert 10 <= failed <= 30


def test_three_sigmas_fail_within_five_builds():
    assert share((60, 0), (5, 6), seeds=400) >= 0.9


@pytest.mark.parametrize("rule, shift", [(PLAIN, 6), (FIVE_PERCENT, 6)])
def test_a_failure_stands_until_it_is_mended(rule, shift):
    for seed in range(15):
        x = history(seed, (60, 0), (25, shift), (12, 0))
        failed = [fails(x[:n], rule=rule) for n in range(61, 86)]
        assert failed == sorted(failed) and failed[-1]
        assert not fails(x, rule=rule)


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("shift", [8, 30, 1e6, -50])
def test_odd_builds_neither_fail_nor_set_the_standard(count, shift):
    assert share((58, 0), (count, shift)) <= 0.02
    assert share((40, 0), (count, shift), (10, 0)) <= 0.02


def test_a_gain_passes_and_becomes_the_standard():
    assert share((40, 0), (20, -20)) == 0
    assert share((40, 0), (20, -20), (4, 0)) == 1
    assert share((40, 0), (4, -20), (20, 0)) <= 0.02  # it did not last


def test_small_steps_add_up():
    assert share((60, 0), (60, 3.5), rule=FIVE_PERCENT, seeds=30) <= 0.1
    assert share((60, 0), (60, 3.5), (60, 7), rule=FIVE_PERCENT, seeds=30) == 1


def test_a_partial_mend_still_fails_and_names_the_slowdown():
    x = history(0, (30, 0), (10, 60), (10, 20))
    found = verdict(x)
    assert (found.fails, found.start, found.level_start) == (True, 30, 40)
    levels = x[:30].mean(), x[40:].mean()
    assert (found.standard, found.now) == pytest.approx(levels, rel=0.005)


def test_an_accepted_level_passes_and_a_later_one_fails():
    assert share((30, 0), (20, 20), accepted=30) <= 0.02
    assert share((30, 0), (20, 20), accepted=28) <= 0.02
    assert share((30, 0), (6, 20), (4, 40), accepted=30) >= 0.98


def test_last_forgets_an_old_regression():
    x = history(0, (30, 0), (20, 20))
    assert [fails(x, rule=Rule(last=n)) for n in (19, 20)] == [False, True]


@pytest.mark.parametrize("worse, sign", [("up", 1), ("down", -1)])
@pytest.mark.parametrize("unit, origin", [(1e-200, 0), (1e200, 0), (1, -100)])
def test_units_and_direction(unit, origin, worse, sign):
    x = unit * (history(0, (30, 0), (5, sign * 20)) + origin)
    assert verdict(x, worse=worse).start == 30
    assert not fails(x, worse={"up": "down", "down": "up"}[worse])


def test_a_count_with_no_noise():
    allocations = np.repeat([0.0, 1, 0], [30, 5, 4])
    failed = [fails(allocations[:n]) for n in (30, 32, 33, 35, 39)]
    assert failed == [False, False, True, True, False]
