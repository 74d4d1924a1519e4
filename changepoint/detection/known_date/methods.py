"""The test that each method becomes when the date is known."""

from dataclasses import replace

from changepoint.detection.known_date.families import conditional
from changepoint.detection.known_date.mann_whitney import mann_whitney
from changepoint.detection.known_date.student import student, student_with_regressors
from changepoint.detection.method import Method, Setting
from changepoint.detection.methods import METHODS, choose
from changepoint.inputs import arguments

RANKED = ("max_rank", "linear_rank", "pettitt")
LEAST_SQUARES = ("max_lr", "snht")
CONDITIONAL_TITLES = {
    "poisson": "binomial test of two rates",
    "bernoulli": "Fisher test",
    "exponential": "F test of two mean waits",
}


def choose_at_a_date(name: str, setting: Setting) -> Method:
    """Return the test at a known date that `name` stands for, or say which to use."""
    if arguments.choice("method", name, METHODS) not in RANKED + LEAST_SQUARES:
        raise ValueError(
            f"Method {name!r} is for an unknown date. With index or label, leave "
            "method out, or use method='max_rank' for the Mann-Whitney test."
        )
    if name in RANKED:
        plain = Setting(setting.alternative, seed=setting.seed, split=setting.split)
        if setting != plain:
            raise ValueError(
                f"At a known date, method {name!r} takes no mean, sigma, noise, family "
                "or other terms. Leave them out, or leave method out."
            )
        return replace(
            choose(name, setting), title="Mann-Whitney test", test=mann_whitney
        )
    method = choose("max_lr", setting)
    if setting.family != "normal":
        title = CONDITIONAL_TITLES[setting.family]
        if setting.known_mean:
            title = "test of the total against the mean given"
        return replace(method, title=title, test=conditional)
    title = "z test" if setting.known_sigma else "t test"
    if setting.noise == "ar1":
        title += " for autocorrelated noise"
    return replace(
        method, title=title, test=student, with_regressors=student_with_regressors
    )
