"""Run the command: print its answer, and choose its exit status."""

import argparse
import io
import json
import sys
from collections.abc import Sequence
from typing import Any

from changepoint.cli.analysis import analyse
from changepoint.cli.errors import BAD_INPUT, abandon, complain, error_text
from changepoint.cli.judging import judge_all
from changepoint.cli.options import parser
from changepoint.cli.overview import Overview
from changepoint.cli.pictures import picture_format, save_picture
from changepoint.cli.progress import ProgressBar
from changepoint.cli.regressions import Regressions
from changepoint.cli.report import Report
from changepoint.cli.sources import read_source
from changepoint.cli.together import analyse_together

SUCCESS = 0
GATE_FAILED = 1
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    flags = parser().parse_intermixed_args(argv)
    progress = ProgressBar()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        return _run(flags, progress)
    except KeyboardInterrupt:
        return INTERRUPTED
    except OSError as error:
        problem = f"{error.filename or flags.file[0]}: {error.strerror or error}."
    except Exception as error:  # Python's own status, 1, would pass for a change
        problem = error_text(error)
    progress.clear()
    complain(problem)
    return BAD_INPUT


def _run(flags: argparse.Namespace, progress: ProgressBar) -> int:
    file_format = None
    if flags.plot is not None:  # a wrong name should fail before the slow part
        file_format = picture_format(flags.plot, flags.file)
    source = read_source(flags, progress)
    if flags.joint:
        together = analyse_together(source, flags)
        if file_format is not None:
            save_picture(together, flags.plot, file_format)
        progress.clear()
        _print(_json(together.data()) if flags.json else together.text())
        return GATE_FAILED if flags.fail_on_change and together.fails else SUCCESS
    regressions = judge_all(source, flags) if flags.fail_on_regression else None
    changes = None
    if regressions is None or flags.fail_on_change or flags.json or file_format:
        changes = analyse(source, flags, progress)
        if file_format is not None and not _has_only_errors(changes):
            progress.show("Drawing")
            save_picture(changes, flags.plot, file_format)
    progress.clear()

    if changes is not None and flags.json:
        _print(_json(_with_regressions(changes.data(), regressions)))
    if regressions is not None and not flags.fail_on_change:
        changes = None  # they were found only for the picture or the JSON
    if not flags.json:
        if flags.markdown and isinstance(changes, Report):
            changes = Overview(
                {changes.series.name: changes}, flags.alpha, source.rules
            )
        answers = [each for each in (changes, regressions) if each is not None]
        _print("\n\n".join(_written(answer, flags.markdown) for answer in answers))
    return _exit_status(changes, regressions, flags.fail_on_change)


def _json(data: dict[str, Any]) -> str:
    return json.dumps(data, indent=2, allow_nan=False)


def _written(answer: Report | Overview | Regressions, as_markdown: bool) -> str:
    if as_markdown and not isinstance(answer, Report):
        return answer.markdown()
    return answer.text()


def _with_regressions(
    data: dict[str, Any], regressions: Regressions | None
) -> dict[str, Any]:
    """Add the regression gate's answer to each series that it judged."""
    if regressions is not None:
        for series in data.get("series", [data]):
            name = series.get("name", series.get("column"))
            if name in regressions.standings:
                series["regression"] = regressions.data(name)
    return data


def _has_only_errors(answer: Report | Overview | None) -> bool:
    return isinstance(answer, Overview) and len(answer.errors) == len(answer.reports)


def _exit_status(
    changes: Report | Overview | None,
    regressions: Regressions | None,
    fail_on_change: bool,
) -> int:
    """Return the status, or raise ValueError if errors leave the verdict open."""
    gates = [changes if fail_on_change else None, regressions]
    if any(gate is not None and gate.fails for gate in gates):
        return GATE_FAILED
    # A series that was not analysed has not passed a gate.
    errors = {} if regressions is None else regressions.errors
    if isinstance(changes, Overview) and (fail_on_change or _has_only_errors(changes)):
        errors = errors | changes.errors
    if errors:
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
