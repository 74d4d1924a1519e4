"""What the user says about a file, and what is read from it."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from changepoint.series import Series

SIZE_LIMIT = 256 * 2**20
Name = str | int  # of a column or a sheet
DecimalMark = Literal[".", ","]
Progress = Callable[[float], None]  # told the share of the work that is done


class ReadOptions(NamedTuple):
    """What the user said about the file; None is left to be worked out."""

    column: Name | None = None
    time: Sequence[Name] | None = None
    decimal: str | None = None
    dayfirst: bool | None = None
    encoding: str | None = None
    sheet: Name | None = None
    missing: tuple[str, ...] = ()
    first_number: int = 0  # the number that the user gives to the first column
    where: tuple[tuple[Name, str], ...] = ()  # several values of a column mean any
    by: Name | tuple[Name, ...] | None = None  # one key, or several
    other_columns: tuple[Name, ...] = ()  # covariates and the exposure
    finds_runner: bool = False  # whether a column of machines is to be a covariate
    may_hold_names: tuple[Name, ...] = ()  # those of them that need not be numbers


class Reading(NamedTuple):
    """A series, with its covariates and exposure in the same order of rows."""

    series: Series
    other_columns: tuple[Series, ...]
    unit: str = ""
    worse: Literal["up", "down"] | None = None  # if a benchmark tool says
    runners: tuple[str, ...] | None = None  # the machine of each build, if they differ


Readings = dict[str, Reading | ValueError]


class BrokenFileError(ValueError):
    """Stands among the readings, under its path, for a file that cannot be read."""
