"""The builds of a file's series: their names, and which are accepted or gone."""

import collections
import re
from typing import Any, NamedTuple

import numpy as np

from changepoint.inputs.occasions import label_starts
from changepoint.inputs.time_axis import names_builds
from changepoint.reporting import prose
from changepoint.reporting.dates import is_date
from changepoint.series import Integers, Series, label_at

COMMIT = re.compile("[0-9a-f]{4,64}")
RECENT = 10  # builds, which show how often a benchmark is run


class Builds(NamedTuple):
    """The builds of one series, in order."""

    starts: Integers  # the first row of each
    names: tuple[str, ...]  # the second run of a commit is "a1b2c3d@2"
    times: Any  # its labels, if they are numbers or dates; else None


def builds_of(series: Series) -> Builds:
    """Group the rows of a series into builds, and give each a name of its own."""
    labels = series.labels
    if labels is None:
        rows = np.arange(len(series))
        return Builds(rows, tuple(map(str, rows)), rows)
    are_times = np.asarray(labels).dtype.kind in "iufM"
    starts = label_starts(labels) if are_times or names_builds(series) else None
    if starts is None:
        starts = np.arange(len(series))
    seen: collections.Counter[str] = collections.Counter()
    names = []
    for start in starts.tolist():
        name = prose.label(label_at(labels, start))
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name}@{seen[name]}")
    return Builds(starts, tuple(names), labels[starts] if are_times else None)


def _is_called(name: str, word: str) -> bool:
    """Match a commit by either's first digits, and a moment by its day."""
    if COMMIT.fullmatch(name) and COMMIT.fullmatch(word.lower()) and len(name) >= 7:
        return name.startswith(word.lower()) or word.lower().startswith(name)
    return f"{name} ".startswith(f"{word.replace('T', ' ')} ") and name[4:5] == "-"


def _find(builds: Builds, word: str) -> int | None:
    if word in builds.names:
        return builds.names.index(word)
    if builds.times is not None and not is_date(builds.times[0]):
        return None
    called = (j for j, name in enumerate(builds.names) if _is_called(name, word))
    return next(called, None)


class History:
    """The builds of every series, so that one can be placed by the others."""

    def __init__(self, builds: dict[str, Builds]) -> None:
        self.builds = builds
        self._distinct = list({each.names: each for each in builds.values()}.values())
        self._later: dict[str, int] = {}  # the most builds that follow each one
        for each in self._distinct:
            for count, name in enumerate(reversed(each.names)):
                self._later[name] = max(count, self._later.get(name, 0))

    def _holder(self, word: str) -> tuple[Builds, int]:
        for builds in sorted(self._distinct, key=lambda each: -len(each.names)):
            at = _find(builds, word)
            if at is not None:
                return builds, at
        example = next((each.names[-1] for each in self._distinct if each.names), "1")
        raise ValueError(
            f"No build is called '{word}', so it cannot be accepted. They have names "
            f"such as '{example}'. If it is older than this history, leave it out."
        )

    def check_labels(self, words: list[str]) -> None:
        """Refuse a label that names no build of any series."""
        for word in words:
            self._holder(word)

    def first_from(self, name: str, word: str) -> int:
        """Count a series' builds before the one called `word`, which it may lack."""
        own = self.builds[name]
        at = _find(own, word)
        if at is not None:
            return at
        other, at = self._holder(word)
        if own.times is not None and other.times is not None:
            return int(np.count_nonzero(own.times < other.times[at]))
        earlier = set(other.names[:at])
        before = [j + 1 for j, each in enumerate(own.names) if each in earlier]
        return max(before, default=0)

    def accepted(self, name: str, words: tuple[str, ...]) -> int:
        """Count a series' builds before the latest of the accepted ones."""
        return max((self.first_from(name, word) for word in words), default=0)

    def is_gone(self, name: str) -> bool:
        """Tell whether a series has missed more than two of its usual turns."""
        later = [self._later[each] for each in self.builds[name].names[-RECENT:]]
        turn = np.abs(np.diff(later)).max(initial=1)
        return bool(later and later[-1] > 2 * turn)
