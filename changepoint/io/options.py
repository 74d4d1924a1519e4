"""What the user says about a file."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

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
    may_hold_names: tuple[Name, ...] = ()  # those of them that need not be numbers
