"""The ways in which people write one number."""

import functools
import re
from typing import NamedTuple

from changepoint.files.cells import NINES

LONGEST = 400
SPACES = " '’_\xa0\u202f\u2009"  # between groups of digits
_SIGN = "[-+−–‐‑]"
_MONEY = r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺₪¢]|USD|EUR|GBP|CHF|JPY|CAD|AUD|INR|CNY|kr\.?|zł)"
_FLAG = r"[*#†‡?!^]+|[(\[][^\W\d]{1,12}[)\]]|°?[^\W\d_]+(?:/[^\W\d]+9?)?\.?"
NUMBER = re.compile(
    rf"""\s*'?(?P<lead>(?:(?:{_SIGN}|\(|{_MONEY})\s*){{0,3}})
    (?P<digits>(?:9+|(?=[.,]9))(?:[.,]9+|[{SPACES}]999(?!9))*\.?)
    (?P<exponent>[eE][-+−]?9{{1,3}})?
    (?P<trail>(?:\s*(?:[%‰)]|{_MONEY}|-(?=\s*$))){{0,3}})
    (?P<flag>\s*(?:{_FLAG}))?\s*""",
    re.VERBOSE,
)
_GROUPED = {
    point: re.compile(
        rf"(?:9*|9{{1,3}}(?:[{other}{SPACES}]99)*(?:[{other}{SPACES}]999)+)(?:[{point}]9*)?"
    )
    for point, other in (".,", ",.")
}


class NumberForm(NamedTuple):
    """Where the digits of a shape are, and what surrounds them."""

    digits: slice
    sign: int
    points: str  # the decimal marks under which it is well formed
    grouped: bool  # whether it holds a point or a comma
    unit: str  # a currency or a percent sign
    flag: str  # with its leading space, if it has one


@functools.lru_cache(maxsize=4096)
def number_form(shape: str) -> NumberForm | None:
    """Analyse a shape, or return None if it is not a number."""
    found = NUMBER.fullmatch(shape) if len(shape) < LONGEST else None
    if found is None:
        return None
    around, digits = found["lead"] + found["trail"], found["digits"]
    points = "".join(p for p, form in _GROUPED.items() if form.fullmatch(digits))
    minuses = len(re.findall("[-−–‐‑(]", around))
    if not points or minuses > 1 or ("(" in around) != (")" in around):
        return None
    return NumberForm(
        slice(found.start("digits"), found.start("trail")),
        -1 if minuses else 1,
        points,
        "." in digits or "," in digits,
        re.sub(r"[-+−–‐‑()\s]", "", around),
        found["flag"] or "",
    )


def form_of(cell: str) -> NumberForm | None:
    """Analyse one cell."""
    return number_form(cell[:LONGEST].translate(NINES))
