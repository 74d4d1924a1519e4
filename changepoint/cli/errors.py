"""An error in one line, for the user of the command."""

import os
import sys
from typing import TextIO

from changepoint.inputs.one_series import TooShortError
from changepoint.reporting import prose

BAD_INPUT = 2  # the exit status


def abandon(stream: TextIO) -> None:
    """Give up on a stream, or Python would try the failed write again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def complain(problem: str) -> None:
    """Print an error. If nobody is listening, the exit status must still say it."""
    try:
        print(f"changepoint: {prose.plain(problem)}", file=sys.stderr, flush=True)
    except OSError:
        abandon(sys.stderr)


def error_text(error: Exception) -> str:
    """Say what went wrong."""
    if isinstance(error, MemoryError):
        return "The file is too large for this computer's memory."
    if isinstance(error, TooShortError):  # its own text names the argument, x
        return f"The series is too short: {error.detail}"
    if isinstance(error, ValueError):
        return str(error)
    return f"A fault in changepoint itself: {error!r}. Please report it, with the file."
