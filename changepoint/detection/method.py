"""What a test must provide to be listed in the table of methods."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from changepoint.distributions.base import NullDistribution
from changepoint.distributions.maximum.grid import degrees_of_freedom
from changepoint.regression.step_fit import Adjusted
from changepoint.series import Floats, Integers

TERMS = ("period", "trend", "covariates")
PVALUE_METHODS = ("exact", "permutation", "approximate")  # from the most exact


@dataclass(frozen=True, eq=False)
class Setting:
    """The user's checked description of the problem."""

    alternative: str = "two-sided"
    mean: float | None = None
    sigma: float | None = None
    noise: str = "iid"
    family: str = "normal"
    prior: Floats | None = None  # for the splits 1 to n - 1, summing to one
    seed: int = 0
    terms: tuple[str, ...] = ()  # which of TERMS are fitted with the step
    exposure: Floats | None = None  # of each value, already checked against it
    split: int = 0  # the values before a known date; 0 if the date is searched for
    lags: Floats | None = None  # time steps between neighbours, for "ar1" at that date

    def _key(self) -> tuple[object, ...]:
        prior = None if self.prior is None else self.prior.tobytes()
        exposure = None if self.exposure is None else self.exposure.tobytes()
        lags = None if self.lags is None else self.lags.tobytes()
        fields = vars(self) | {"prior": prior, "exposure": exposure, "lags": lags}
        return tuple(fields.values())

    def __eq__(self, other: object) -> bool:
        """Compare by value, arrays included, so that a distribution can be cached."""
        return isinstance(other, Setting) and self._key() == other._key()

    def __hash__(self) -> int:
        """Hash by value."""
        return hash(self._key())

    @property
    def two_sided(self) -> bool:
        """Whether a shift either way counts."""
        return self.alternative == "two-sided"

    @property
    def signs(self) -> tuple[int, ...]:
        """The directions that count: 1 for a rise, and -1 for a fall."""
        return {"two-sided": (1, -1), "greater": (1,), "less": (-1,)}[self.alternative]

    @property
    def known_mean(self) -> bool:
        """Whether the mean before the change is given."""
        return self.mean is not None

    @property
    def known_sigma(self) -> bool:
        """Whether the noise's standard deviation is given."""
        return self.sigma is not None

    @property
    def least(self) -> int:
        """The fewest observations that can be tested."""
        fewest = 2 if self.known_sigma else 3
        if self.noise == "ar1":
            fewest += 1  # prewhitening drops the first
        return fewest

    def dof(self, n: int) -> float:
        """Return the degrees of freedom that one fitted step or slope leaves."""
        return degrees_of_freedom(n, self.known_mean, self.known_sigma)


def least_exact(first: str, second: str) -> str:
    """Return the less exact of two ways to get a p-value."""
    return max(first, second, key=PVALUE_METHODS.index)


class BlockResult(NamedTuple):
    """A test's answers for a block of series, one a row."""

    statistic: Floats  # larger is always stronger evidence
    pvalue: Floats
    split: Integers  # observations before the change; 0 for a constant series
    shift: Floats
    pvalue_method: str = "exact"
    floor: Floats | float = (
        0.0  # the least p-value that a sampled distribution can give
    )
    interval: Floats | None = None  # at a known date: the low ends, and the high ends


# From n, the indices, the shifts and the critical value; None if there is no formula.
PowerFormula = Callable[[int, Integers, Floats, float, Setting], Floats | None]


@dataclass(frozen=True)
class Method:
    """A test statistic, its null distribution, and the settings that it supports."""

    title: str
    test: Callable[[Floats, Setting], BlockResult]
    distribution: Callable[[int, Setting], NullDistribution]
    limit: Callable[[Setting], NullDistribution] | None = None  # asymptotic
    power: PowerFormula | None = None
    noises: tuple[str, ...] = ("iid",)
    families: tuple[str, ...] = ("normal",)
    mean: Literal["optional", "required", "refused"] = "optional"
    takes_sigma: bool = True
    takes_prior: bool = False
    one_sided: bool = True  # whether it can look in one direction only
    subject: str = "level"  # what it tests for a shift
    # The same test with regressors, and which of them it takes.
    with_regressors: Callable[[Adjusted, Setting], BlockResult] | None = None
    terms: tuple[str, ...] = TERMS

    def objection(self, setting: Setting) -> str | None:
        """Name the first part of `setting` that this method cannot honour."""
        for name, value, supported in (
            ("noise", setting.noise, self.noises),
            ("family", setting.family, self.families),
        ):
            if value not in supported:
                return f"does not support {name}={value!r}"
        if setting.noise != "iid" and setting.family != "normal":
            return f"supports noise={setting.noise!r} only for family='normal'"
        for name in setting.terms:
            if self.with_regressors is None:
                return f"takes no {name}"
            if name not in self.terms:
                return f"has nothing left to test beside {name}"
        if setting.prior is not None and not self.takes_prior:
            return "takes no prior"
        if not (setting.two_sided or self.one_sided):
            return "is two-sided only"
        if self.mean == "refused" and setting.known_mean:
            return "takes no mean"
        if self.mean == "required" and not setting.known_mean:
            return "needs mean"
        if setting.known_sigma and not self.takes_sigma:
            return "takes no sigma"
        return None
