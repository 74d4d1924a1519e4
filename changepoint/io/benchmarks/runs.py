"""What every tool's output is turned into: runs, each with its results."""

from typing import Literal, NamedTuple

Worse = Literal["up", "down"] | None


class Result(NamedTuple):
    """One measurement. Those of a run that share a name and a metric are repeats."""

    name: str
    value: float  # NaN if the benchmark failed
    unit: str = ""
    worse: Worse = "up"


class Run(NamedTuple):
    """One build's results, and what the tool says of the build."""

    results: list[Result]
    commit: str = ""
    time: float | None = None  # in seconds since 1970
    setting: str = ""  # the suite, machine or environment, which has its own series
    cpu: str = ""
    host: str = ""
    label: str = ""
