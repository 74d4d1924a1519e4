"""Numbers, such as -99.99, that the text around a table declares to mean a gap."""

import re

from changepoint.io.delimited import SPACES, Lines
from changepoint.io.numbers import SENTINEL
from changepoint.note import Note
from changepoint.reporting.prose import counted

NUMBER = re.compile(r"(?<![\w.])-?\d+(?:\.\d+)?(?![\w]|\.\d)")
SPEAKS_OF_GAPS = re.compile(r"(?i)missing|fill.?value|no.?data|fehlwert")


def is_code(text: str) -> bool:
    """Tell whether a text is one of the usual codes."""
    number = NUMBER.fullmatch(text.strip())
    return bool(number and SENTINEL.fullmatch(f"{float(text):.8g}"))


def declared(titles: list[str], trailer: list[str], announced: bool) -> list[str]:
    """Return the codes that are named as such, or that stand alone below the data.

    If the table `announced` its last row, any number alone below that is a code.
    """
    # A positive number in a sentence may be a count, or a row's number in the table.
    codes = [
        number
        for line in filter(SPEAKS_OF_GAPS.search, titles + trailer)
        for number in NUMBER.findall(line)
        if number.startswith("-") and is_code(number)
    ]
    lone = trailer[0].strip() if trailer else ""
    if NUMBER.fullmatch(lone) and (announced or (is_code(lone) and lone[0] == "-")):
        codes.append(lone)
    return list(dict.fromkeys(codes))


def blank_out(
    lines: Lines,
    rows: slice,
    codes: list[str],
    delimiter: str,
    notes: list[Note],
) -> None:
    """Write NA in each cell of some rows that equals a code, and say so."""
    edge = r"\s" if delimiter == SPACES else rf"\n{re.escape(delimiter)}"
    for code in codes:
        whole, _, decimals = code.partition(".")
        decimals = decimals.rstrip("0")
        number = rf"{whole}\.{decimals}0*" if decimals else rf"{whole}(?:\.0*)?"
        padding = "" if delimiter == SPACES else " *"
        cell = rf'(?<![^{edge}]){padding}("?){number}\1{padding}(?![^{edge}])'
        gap = b"NA"
        if delimiter == SPACES and code.startswith("-"):  # it may touch its neighbours
            cell += rf"|(?<![^\s\d]){whole}\.{decimals}0*(?![^\s-])"
            gap = b" NA "
        start = lines.starts[rows.start]
        stop = lines.starts[rows.stop]
        body, count = re.subn(cell.encode(), gap, lines.data[start:stop])
        if count:
            lines.hold(lines.data[:start] + body + lines.data[stop:])
            text = (
                f"The file says that {code} marks a gap, so "
                f"{counted(count, 'cell was', 'cells were')} read as missing."
            )
            notes.append(Note(text, "sentinel-value"))
