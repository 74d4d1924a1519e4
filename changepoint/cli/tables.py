"""A table for a terminal, or for a pull request."""

import re
import unicodedata
from collections.abc import Sequence

from changepoint.reporting import prose

WIDEST_COLUMN = 40  # a longer name is kept whole, and pushes only its own row along
MOST_NAMES = 3

Row = Sequence[str]  # a name, some numbers, and a finding


def aligned(rows: Sequence[Row]) -> list[str]:
    """Align the names to the left and the numbers to the right."""
    name_width, *widths, _ = map(_column_width, zip(*rows, strict=True))
    lines = []
    for name, *numbers, finding in rows:
        padding = " " * (name_width - _terminal_width(name))
        cells = map(str.rjust, numbers, widths)
        lines.append("  ".join([name + padding, *cells, finding]))
    return lines


def _column_width(cells: Sequence[str]) -> int:
    widest_cell = max(map(_terminal_width, cells))
    return min(widest_cell, WIDEST_COLUMN)


def _terminal_width(text: str) -> int:
    """Count the columns that text takes on a terminal."""
    n_wide = sum(unicodedata.east_asian_width(char) in ("W", "F") for char in text)
    n_combining = sum(unicodedata.combining(char) != 0 for char in text)
    return len(text) + n_wide - n_combining


def code(text: str) -> str:
    """Quote a user's text for Markdown, so that it is no markup, link or mention."""
    text = prose.plain(text)
    if not text.strip():
        return ""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    padding = " " if len(fence) > 1 or text != text.strip() else ""
    return f"{fence}{padding}{text}{padding}{fence}"


def markdown(rows: Sequence[Row]) -> list[str]:
    """Write a table of cells that are already Markdown. The first row heads it."""
    headings, *body = rows
    rule = ["---", *["---:"] * (len(headings) - 2), "---"]
    escaped = [[cell.replace("|", r"\|") for cell in row] for row in body]
    return [f"| {' | '.join(row)} |" for row in (headings, rule, *escaped)]


def few_names(names: Sequence[str]) -> str:
    """List the first few names, and count the rest."""
    text = ", ".join(map(prose.plain, names[:MOST_NAMES]))
    n_unlisted = len(names) - MOST_NAMES
    if n_unlisted > 0:
        text += f" and {n_unlisted:,} more"
    return text
