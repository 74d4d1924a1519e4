"""The ways in which people write one date."""

import functools
import itertools
import re
from typing import NamedTuple

from changepoint.io.cells import shape_of

LONGEST = 64
# Written out, because the calendar module's names follow the locale.
MONTHS = (
    "january", "february", "march", "april", "may", "june", "july", "august",
    "september", "october", "november", "december",
)  # fmt: skip
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# The first letters of months that differ in other Western European languages.
OTHER_MONTHS = (
    "ene gen jän janv janu", "fev fév febr", "mär mrz maa mars marz març",
    "abr avr", "mai mei mag mayo", "juin juni giu", "juil juli lug", "ago aoû aou",
    "set sept", "okt out ott", "nov", "dez dic déc",
)  # fmt: skip
FILLERS = ("st", "nd", "rd", "th", "of", "de")
ZONES = {
    "Z": 0, "UTC": 0, "GMT": 0, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3,
    "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8,
    "PDT": -7, "JST": 9,
}  # fmt: skip
_ZONE = r"""(?:\s*(?P<zone>Z|[A-Z]{2,3}[TC]))?
    (?:\s*(?P<sign>[-+−])(?P<zone_hour>99?)(?::?(?P<zone_minute>99))?(?:\ UTC)?)?"""
CLOCK = re.compile(
    r"""T?(?<!9)(?P<hour>99?):(?P<minute>99)(?::(?P<second>99)(?:[.,](?P<fraction>9+))?)?
    (?:\s*(?P<half>[AaPp])\.?[Mm]\.?)?"""
    + _ZONE,
    re.VERBOSE,
)
# After a T the colons are optional, and any last unit may have a fraction.
ISO_CLOCK = re.compile(
    r"""(?<=9)[Tt](?P<hour>99)(?::?(?P<minute>99)(?::?(?P<second>99))?)?
    (?:[.,](?P<fraction>9+))?"""
    + _ZONE
    + r"\s*$",
    re.VERBOSE,
)
LATE_ZONE = re.compile(rf"(?<=\ 9999)(?=\ \S){_ZONE}\s*$", re.VERBOSE)  # as git puts it
FIXED = [
    re.compile(rf"\s*{pattern}\s*")
    for pattern in (
        r"(?P<year>9999)(?P<month>99)(?P<day>99)"
        r"(?:[T_]?(?P<hour>99)(?P<minute>99)?(?P<second>99)?Z?)?",
        r"(?P<year>9999)(?:[-/]|[- ]?M)(?P<month>99?)",
        r"(?P<year>9999)-(?P<yearday>999)",
        r"(?P<year>9999)(?P<yearday>999)T",
        r"(?P<year>9999)-?W(?P<week>99)-?(?P<weekday>9)",
        r"(?P<year>9999)[- /]?(?i:w|wk|week) ?(?P<week>99?)",
        r"(?i:w|wk|week) ?(?P<week>99?),?[- /](?P<year>9999)",
        r"(?P<unix>9{9,10}) [-+]9999",  # git's raw form, which is in UTC already
        r"(?P<month>99?)[-/](?P<year>9999)",
        r"(?P<year>9999)[- :/]?[Qq](?P<quarter>9)",
        r"[Qq](?P<quarter>9)[- /]?(?P<year>9999)",
        r"(?P<year>9999)([-/.年] ?)(?P<month>99?)(?:\2|月)(?P<day>99?)[.日]?",
        r"(?P<first>99?)([-/.] ?)(?P<middle>99?)\2(?P<year>9999|99),?",
    )
]
PACKED = re.compile(
    r"(1[6-8](?=.{6}$)|19|20)\d\d(0[1-9]|1[0-2])([0-2]\d|3[01])"
    r"(([01]\d|2[0-4])([0-5]\d){0,2})?"
)
ORDINAL = re.compile(r"(1[6-9]|2[01])\d\d-?(?!000)([0-2]\d\d|3[0-5]\d|36[0-6])")
YEAR_NAME = re.compile(r"(?:FY|YR|[XY])? ?((?:1[5-9]|2[01])\d\d)(?:\.0| \[YR\d+\])?")


class DateForm(NamedTuple):
    """Where each field of a shape is, and those that it spells out."""

    spans: dict[str, tuple[int, int]]
    month: int = 0
    afternoon: bool | None = None
    zone_hours: int | None = None
    zone_sign: int = 1


def _position(word: str, names: tuple[str, ...]) -> int:
    """Find a name, whole or as its first three letters. Count from 1; 0 is none."""
    word = word.casefold()
    for position, name in enumerate(names, 1):
        if word in (name, name[:3]):
            return position
    return 0


def month_number(word: str) -> int:
    """Return the number of the month that a word names, or 0."""
    word = word.strip().rstrip(".").casefold()
    for month, starts in enumerate(OTHER_MONTHS, 1):
        if len(word) < 11 and word.startswith(tuple(starts.split())):
            return month
    return _position(word, MONTHS)


def _spans(found: re.Match[str]) -> dict[str, tuple[int, int]]:
    fields = found.groupdict()
    return {name: found.span(name) for name in fields if "9" in (fields[name] or "")}


def _with_month_name(shape: str) -> DateForm | None:
    if re.search(r"[^\w\s,./'-]", shape):
        return None
    words = re.findall(r"[^\W\d_]+", shape)
    words = [word for word in words if not (_position(word, DAYS) or word in FILLERS)]
    numbers = [found.span() for found in re.finditer("9+", shape)]
    sizes = [end - start for start, end in numbers]
    month = month_number(words[0]) if len(words) == 1 else 0
    if not month:
        return None
    if sizes in ([2], [4]):
        return DateForm({"year": numbers[0]}, month)
    if sizes[:1] == [4]:  # the year comes first
        numbers.reverse()
        sizes.reverse()
    if len(sizes) == 2 and sizes[0] <= 2 and sizes[1] in (2, 4):
        return DateForm({"day": numbers[0], "year": numbers[1]}, month)
    return None


def _with_clock(clock: re.Match[str], zone: re.Match[str], date: DateForm) -> DateForm:
    half = clock.groupdict().get("half")
    return date._replace(
        spans=date.spans | _spans(clock) | _spans(zone),
        afternoon=half in "Pp" if half else None,
        zone_hours=0 if zone["sign"] else ZONES.get(zone["zone"]),
        zone_sign=1 if zone["sign"] in ("+", None) else -1,
    )


def _blanked(shape: str, found: re.Match[str], kept: int = 0) -> str:
    """Blank out a match, but for its first letters, so that other spans stay put."""
    start = found.start() + kept
    return shape[:start] + " " * (found.end() - start) + shape[found.end() :]


@functools.lru_cache(maxsize=4096)
def date_form(shape: str) -> DateForm | None:
    """Analyse a shape, or return None if it is not a date."""
    if len(shape) >= LONGEST:
        return None
    clock = zone = ISO_CLOCK.search(shape) or CLOCK.search(shape)
    if clock:
        late_zone = LATE_ZONE.search(shape, clock.end())
        # Only its T tells a packed ordinal date from a number.
        shape = _blanked(shape, clock, kept=shape.startswith("9999999T"))
        if late_zone:
            zone = late_zone
            shape = _blanked(shape, late_zone)
    lead = re.match(r"\s*([A-Za-z]+)\.?,?", shape)
    if lead and _position(lead[1], DAYS):
        shape = _blanked(shape, lead)
    attempts = (pattern.fullmatch(shape) for pattern in FIXED)
    found = next(filter(None, attempts), None)
    form = DateForm(_spans(found)) if found else _with_month_name(shape)
    if form and clock and form.month and "day" not in form.spans:
        return None  # in "Mar 27 09:22" the 27 is a day, and the year is left out
    return _with_clock(clock, zone, form) if form and clock and zone else form


def months_spanned(shape: str) -> int:
    """Return 12 for the shape of a year, 3 for a quarter, 1 for a month, or else 0."""
    if shape == "9999":
        return 12
    form = date_form(shape)
    if form is None or set(form.spans) - {"year", "quarter", "month"}:
        return 0
    return 3 if "quarter" in form.spans else 1


def is_date(cell: str) -> bool:
    """Tell whether one cell looks like a date."""
    cell = cell.strip()[:LONGEST]
    if cell.isdigit():  # far more often a number
        return PACKED.fullmatch(cell) is not None
    return date_form(shape_of(cell)) is not None


def is_clock(cell: str) -> bool:
    """Tell whether one cell is a time of day."""
    return CLOCK.fullmatch(shape_of(cell.strip()[:LONGEST])) is not None


def times_across(names: list[str]) -> dict[int, str]:
    """Return the columns whose names are a run of years or dates, with those times."""
    if not any(YEAR_NAME.search(name) or is_date(name) for name in names[-9:]):
        return {}
    found = {j: YEAR_NAME.fullmatch(name.strip()) for j, name in enumerate(names)}
    years = {j: year[1] for j, year in found.items() if year}
    steps = [int(b) - int(a) for a, b in itertools.pairwise(years.values())]
    regular = len(steps) > 4 or (len(steps) > 1 and len(set(steps)) == 1)
    monotone = regular and min(steps) * max(steps) > 0
    if monotone and not is_date(names[0]):
        return years
    dates = {j: name for j, name in enumerate(names) if is_date(name)}
    return dates if len(set(dates.values())) > max(2, len(names) / 2) else {}
