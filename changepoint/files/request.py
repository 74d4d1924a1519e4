"""What the user says about a file."""

from collections.abc import Sequence
from typing import NamedTuple

SIZE_LIMIT = 256 * 2**20
Name = str | int


class Request(NamedTuple):
    """What the user said about the file; None is left to be worked out."""

    column: Name | None
    time: Sequence[Name] | None
    decimal: str | None
    dayfirst: bool | None
    encoding: str | None
    sheet: Name | None
    missing: tuple[str, ...]
    first_number: int = 0  # of the columns
