"""The text that `go test -bench` prints, which may hold many runs."""

import math
import re
from dataclasses import dataclass, field

from changepoint.io.benchmarks.runs import Result, Run, Source, short_commit
from changepoint.io.benchmarks.units import worse_by_unit

NAME = r"Benchmark(?![a-z])\S*"
MEASURES = r"\d+((?:[ \t]+(?:[-+]?\d[\d.]*(?:e[-+]?\d+)?|NaN|[-+]Inf) +[^\s\d]\S*)+)"
RESULT = re.compile(rf"^{NAME}[ \t]+{MEASURES}[ \t]*$", re.MULTILINE)
FRAME = re.compile(r"^(goos: \w+|FAIL\t\S+ \[\w+ failed\])$", re.MULTILINE)
# What a benchmark prints comes between its name and its measures.
LINE = re.compile(rf"(?:({NAME})(?:\s|$))?(?:\s*{MEASURES}\s*$)?")
FAILURE = re.compile(rf"--- (?:FAIL|SKIP): ({NAME})")
KEY = re.compile(r"(commit|date|goos|goarch|pkg|cpu):\s+(.*\S)")
END = re.compile(r"(PASS|FAIL|ok)(?:\s*$|(?: *\t| {2,})(\S+))")
PROCESSORS = re.compile(r"-\d+$")


@dataclass
class _Build:
    """The lines of one run: a package, a name and measures by unit, if it passed."""

    keys: dict[str, str]
    lines: list[tuple[str, str, dict[str, float]]] = field(default_factory=list)
    packages: set[str] = field(default_factory=set)
    failed: list[str] = field(default_factory=list)
    finished: bool = False


class _Log:
    """Parts the lines into runs. One starts with a commit, or a package seen before."""

    def __init__(self) -> None:
        self.builds: list[_Build] = []
        self._keys: dict[str, str] = {}
        self._new_commit = True
        self._in_package = False
        self._awaits_verdict = False
        self._started = ""  # a benchmark whose measures are yet to come

    def _enter(self, package: str) -> _Build:
        if self._new_commit or (
            not self._in_package and package in self.builds[-1].packages
        ):
            self.builds.append(_Build(self._keys.copy()))
        self._new_commit = False
        self._in_package = True
        self.builds[-1].packages.add(package)
        return self.builds[-1]

    def _add(self, name: str, measures: dict[str, float]) -> None:
        package = self._keys.get("pkg", "")
        build = self._enter(package)
        build.lines.append((package, name, measures))
        build.finished = False
        self._awaits_verdict = True
        self._started = ""

    def leave_package(self) -> None:
        """Take a benchmark that never reported for one that failed."""
        if self._started:
            self._add(self._started, {})
        self._in_package = False

    def _end(self, verdict: str, package: str | None) -> None:
        self.leave_package()
        if package and verdict == "FAIL":
            if not self._awaits_verdict:  # it gave no result, as when it does not build
                self._enter(package)
                self._in_package = False
            self.builds[-1].failed.append(package)
        if package:
            self._awaits_verdict = False
        if self.builds:
            self.builds[-1].finished = True

    def read(self, line: str) -> None:
        """Take in the next line."""
        if found := KEY.match(line):
            self.leave_package()
            self._keys[found[1]] = found[2]
            self._new_commit |= found[1] == "commit"
        elif found := END.match(line):
            self._end(found[1], found[2])
        elif found := FAILURE.search(line):
            self._add(found[1], {})
        elif found := LINE.match(line):
            self._started = found[1] or self._started
            if found[2] and self._started:
                words = found[2].split()
                values = map(float, words[::2])
                self._add(self._started, dict(zip(words[1::2], values, strict=True)))


def _run(build: _Build, column: str | None) -> Run:
    passed = [name for _, name, measures in build.lines if measures]
    suffixes = {"".join(PROCESSORS.findall(name)) for name in passed}
    # A suffix that all share is the machine's; those of -cpu 1,4 name the series.
    suffix = suffixes.pop() if len(suffixes) == 1 else ""
    parents = {name.rpartition("/")[0] for _, name, _ in build.lines}
    results = []
    for package, name, measures in build.lines:
        plain = name.removesuffix(suffix) if passed else PROCESSORS.sub("", name)
        unit = column or ("ns/op" if "ns/op" in measures else next(iter(measures), ""))
        if unit in measures:
            worse = worse_by_unit(unit)
            results.append(Result(plain, measures[unit], unit, worse, package))
        elif not measures and plain not in parents:
            results.append(Result(plain, math.nan, variant=package))
    commit = build.keys.get("commit", "")
    return Run(
        results,
        short_commit(commit) or commit,
        setting=tuple(build.keys[k] for k in ("goos", "goarch") if k in build.keys),
        cpu=(build.keys.get("cpu", "") + suffix.replace("-", " x")).strip(),
        failed=tuple(build.failed),
        finished=build.finished,
    )


def go_test(text: str, source: Source) -> list[Run]:
    """Read Go's benchmark format."""
    log = _Log()
    for line in text.split("\n"):
        log.read(line)
    log.leave_package()
    return [_run(build, source.column) for build in log.builds]
