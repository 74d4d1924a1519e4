"""What each method assumes, and what the user stated."""

from typing import NamedTuple

from changepoint.inputs.regressors import Regressors


class Requirements(NamedTuple):
    """What a method assumes, besides independence and any sigma or family given."""

    normal: bool = False  # whether it needs normal errors
    ranked: bool = False  # whether it sees only the order of the values
    of_squares: bool = False  # whether it tests the variance


_NORMAL = Requirements(normal=True)
_RANKED = Requirements(ranked=True)
# Any other method sums over the whole series, which is near normal regardless.
_WHOLE_SUM = Requirements()

REQUIREMENTS = {
    "max_lr": _NORMAL,
    "snht": _NORMAL,
    "locate": _NORMAL,
    "baseline": _NORMAL,
    "page": _RANKED,
    "max_sign": _RANKED,
    "max_rank": _RANKED,
    "linear_sign": _RANKED,
    "linear_rank": _RANKED,
    "pettitt": _RANKED,
    "hsu": Requirements(normal=True, of_squares=True),
}


class GivenDate(NamedTuple):
    """A date that was named beforehand."""

    position: int  # the positions before it
    split: int  # the observed values before it


class StatedModel(NamedTuple):
    """The method whose assumptions are checked, and the model given to it."""

    method: str  # of `shift_test`, or "locate" or "baseline"
    sigma: float | None
    noise: str
    family: str
    regressors: Regressors | None
    date: GivenDate | None = None
    long_sides: bool = False  # whether the mean on each side of it is near normal

    @property
    def requires(self) -> Requirements:
        """What the method assumes."""
        requires = REQUIREMENTS.get(self.method, _WHOLE_SUM)
        return requires._replace(normal=False) if self.long_sides else requires
