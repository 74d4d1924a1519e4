"""What every tool's output is turned into: runs, each with its results."""

import math
import re
from pathlib import Path
from typing import Any, Literal, NamedTuple

Worse = Literal["up", "down"] | None
COMMIT = re.compile(r"[0-9a-f]{7,64}")
SHORT_COMMIT = 7
CURRENT = "current"  # the version of a benchmark that the tool now runs


class Source(NamedTuple):
    """What a format needs beside a file's content."""

    path: Path
    column: str | None  # the statistic or metric that the user asks for


class Result(NamedTuple):
    """One measurement. Those of a run that share a name and a variant are repeats."""

    name: str
    value: float  # NaN if the benchmark failed
    unit: str = ""
    worse: Worse = "up"
    variant: str = ""  # tells namesakes apart, as a package or a mode does
    version: str = ""  # of the benchmark's own code


class Run(NamedTuple):
    """One build's results, and what the tool says of the build."""

    results: list[Result]
    label: str = ""
    time: float | None = None  # in seconds since 1970
    setting: tuple[str, ...] = ()  # a suite, machine or environment has its own series
    cpu: str = ""
    host: str = ""
    failed: tuple[str, ...] = ()  # the variants whose absent benchmarks failed
    finished: bool = True


def number(value: Any) -> float:
    """Return a number, which tools may put in quotes, or NaN for null."""
    return math.nan if value is None else float(value)


def short_commit(text: object) -> str:
    """Return the start of a commit's hash, or "" for anything else."""
    return str(text)[:SHORT_COMMIT] if COMMIT.fullmatch(str(text)) else ""
