"""Run the command: print its answer, and choose its exit status."""

import argparse
import io
import json
import sys
from collections.abc import Sequence

from changepoint.cli.analysis import analyse
from changepoint.cli.errors import BAD_INPUT, abandon, complain, error_text
from changepoint.cli.options import parser
from changepoint.cli.overview import Overview
from changepoint.cli.pictures import picture_format, save_picture
from changepoint.cli.progress import ProgressBar
from changepoint.cli.report import Report

SUCCESS = 0
GATE_FAILED = 1
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    flags = parser().parse_args(argv)
    progress = ProgressBar()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        return _run(flags, progress)
    except KeyboardInterrupt:
        return INTERRUPTED
    except OSError as error:
        problem = f"{error.filename or flags.file}: {error.strerror or error}."
    except Exception as error:  # Python's own status, 1, would pass for a change
        problem = error_text(error)
    progress.clear()
    complain(problem)
    return BAD_INPUT


def _run(flags: argparse.Namespace, progress: ProgressBar) -> int:
    file_format = None
    if flags.plot is not None:  # a wrong name should fail before the slow part
        file_format = picture_format(flags.plot, flags.file)
    answer = analyse(flags, progress)
    if file_format is not None and not _has_only_errors(answer):
        progress.show("Drawing")
        save_picture(answer, flags.plot, file_format)
    progress.clear()
    if flags.json:
        _print(json.dumps(answer.data(), indent=2, allow_nan=False))
    else:
        _print(answer.text())
    return _exit_status(answer, flags.fail_on_change)


def _has_only_errors(answer: Report | Overview) -> bool:
    return isinstance(answer, Overview) and len(answer.errors) == len(answer.reports)


def _exit_status(answer: Report | Overview, fail_on_change: bool) -> int:
    """Return the status, or raise ValueError if errors leave the verdict open."""
    if fail_on_change and answer.fails:
        return GATE_FAILED
    errors = answer.errors if isinstance(answer, Overview) else {}
    # A series that was not analysed has not passed the gate.
    if errors and (fail_on_change or _has_only_errors(answer)):
        name, cause = next(iter(errors.items()))
        raise ValueError(
            f"{len(errors):,} series could not be analysed. '{name}': {cause}"
        )
    return SUCCESS


def _print(text: str) -> None:
    """Print, and allow the reader of a pipe to have stopped early, as head does."""
    try:
        print(text, flush=True)
    except OSError as error:
        abandon(sys.stdout)
        if not isinstance(error, BrokenPipeError):
            raise OSError(error.errno, error.strerror, "standard output") from None
