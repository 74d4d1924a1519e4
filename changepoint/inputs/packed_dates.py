"""Labels that spell a date in digits or in text, such as 202012 or "2020-12-31".

As plain numbers, 202012 and 202101 would be 89 apart.
"""

import re
import warnings
from typing import Any

import numpy as np

from changepoint.series import Floats

FIRST_YEAR = 1600
LAST_YEAR = 2200
ISO_DATE = re.compile(r"\d{4}-\d\d")
# What follows the year: the base of its digits, and its usual and its greatest count.
PARTS_OF_A_YEAR = ((10, 4, 4), (100, 12, 12), (100, 52, 53), (1000, 365, 366))


def dates_of_text(labels: Any) -> Any:
    """Return ISO 8601 text as NumPy dates, or None if any label is something else."""
    if not isinstance(labels[0], str) or not ISO_DATE.match(labels[0]):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):  # that a zone becomes UTC
            return np.array(list(labels), "M8[us]")
    except (TypeError, ValueError):
        return None


def dates_of_digits(numbers: Floats) -> Any:
    """Return YYYYMMDD, with any of hh, mm and ss after it, as dates; else None."""
    digits = len(f"{numbers[0]:.0f}")
    if digits not in (8, 10, 12, 14) or np.any(numbers % 1):
        return None
    stamps = (numbers * 10 ** (14 - digits)).astype(np.int64)
    years = stamps // 10**10
    month, day, hour, minute, second = (stamps // 100**k % 100 for k in range(5)[::-1])
    possible = (FIRST_YEAR <= years) & (years <= LAST_YEAR)
    possible &= (1 <= month) & (month <= 12) & (1 <= day) & (day <= 31)
    possible &= (hour <= 24) & (minute < 60) & (second < 60)
    if not possible.all():
        return None
    months = (12 * (years - 1970) + month - 1).astype("M8[M]")
    seconds = ((24 * (day - 1) + hour) * 60 + minute) * 60 + second
    return months + seconds.astype("m8[s]")


def parts_of_years(numbers: Floats) -> Floats | None:
    """Count the quarters, months, weeks or days of labels such as 20204 or 2020.12."""
    for base, usual, most in PARTS_OF_A_YEAR:
        packed = numbers * base if numbers[0] <= LAST_YEAR else numbers
        whole = np.rint(packed)
        years, parts = np.divmod(whole, base)
        possible = (FIRST_YEAR <= years) & (years <= LAST_YEAR)
        possible &= (1 <= parts) & (parts <= most) & (np.abs(packed - whole) < 1e-6)
        if possible.all() and np.ptp(years):
            year_numbers = (years - years.min()).astype(np.intp)
            lengths = np.full(year_numbers.max() + 1, float(usual))
            np.maximum.at(lengths, year_numbers, parts)
            starts = lengths.cumsum() - lengths
            return np.asarray(starts[year_numbers] + parts)
    return None
