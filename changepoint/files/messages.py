"""The pieces of the reader's errors and notes."""

from collections.abc import Sequence

from changepoint import prose

LONGEST_QUOTE, MOST_LISTED = 40, 24


def quoted(text: str) -> str:
    """Quote text from a file: short, and with no control characters."""
    text = text.strip()
    return f"'{prose.plain(text[:LONGEST_QUOTE])}{'...' * (len(text) > LONGEST_QUOTE)}'"


def listed(texts: Sequence[str]) -> str:
    """Quote several texts."""
    more = len(texts) - MOST_LISTED
    return ", ".join(map(quoted, texts[:MOST_LISTED])) + f" and {more:,} more" * (
        more > 0
    )


def option(name: str) -> str:
    """Name an option for both kinds of user."""
    return f"--{name} ({name}= in Python)"


def at_line(line: int, problem: str) -> ValueError:
    """Return the error for a problem on one line."""
    return ValueError(f"Line {line}: {problem}")
