"""The order of a tool's files, and what their paths say of each run."""

import itertools
import os
import re
from pathlib import Path

from changepoint.io.benchmarks.parse import Output
from changepoint.io.benchmarks.runs import COMMIT, SHORT_COMMIT, Run
from changepoint.note import Note

SUFFIX = re.compile(r"(\.[A-Za-z]+)?(\.(gz|bz2|xz|zip))?$")
YEAR_LAST = re.compile(r"(?<!\d)(?<!\d[-_.])\d\d?([-_.])\d\d?\1(19|20)\d\d(?!\d)")
Parts = tuple[str, ...]


def natural(text: str) -> list[str | int]:
    """Return a key by which build-2 comes before build-10."""
    pieces = re.split(r"([0-9]+)", text)
    return [int(piece) if at % 2 else piece for at, piece in enumerate(pieces)]


def _parts(paths: list[Path]) -> list[Parts]:
    """Return the folders and stem of each file, less those that all files share."""
    full = [Path(os.path.abspath(path)) for path in paths]
    parts = [(*p.parent.parts, SUFFIX.sub("", p.name, count=1)) for p in full]
    shared = set(parts[0]).intersection(*parts)
    return [tuple(p for p in own if p not in shared) or own[-1:] for own in parts]


def _builds_and_settings(parts: list[Parts]) -> list[tuple[str, Parts]]:
    """Tell which is the build, in linux/build-1 and in build-1/linux."""
    stems = [own[-1] for own in parts]
    if len(set(stems)) == len(stems) or len(set(map(len, parts))) > 1:
        return [("/".join(own), ()) for own in parts]
    levels = [set(level) for level in zip(*parts, strict=True)]

    def likeness_to_builds(names: set[str]) -> tuple[int, int]:
        return sum(bool(re.search(r"\d", name)) for name in names), len(names)

    build = max(reversed(levels), key=likeness_to_builds)
    is_build = [
        level is build or all(re.fullmatch(r"[\d_-]+", name) for name in level)
        for level in levels
    ]
    is_setting = [not flag for flag in is_build]
    return [
        (
            "/".join(itertools.compress(own, is_build)),
            tuple(itertools.compress(own, is_setting)),
        )
        for own in parts
    ]


def _by_name(names: list[str], listed: bool, notes: list[Note]) -> list[int]:
    """Return the order of files that hold no times. `listed` is by the user."""
    given = list(range(len(names)))
    words = [re.findall(r"[^\W_]+", name) for name in names]
    columns = itertools.zip_longest(*words, fillvalue="")
    first = next((column for column in columns if len(set(column)) > 1), ())
    hashes = all(map(COMMIT.fullmatch, first)) and not all(map(str.isdigit, first))
    if hashes or all(map(YEAR_LAST.search, names)):
        if len(set(names)) == 1 or (listed and names != sorted(names)):
            return given
        raise ValueError(
            "The files hold no times, and their names do not give their order. Start "
            "each name with the build's number or a date such as 2024-03-01, or list "
            "the files oldest first."
        )
    by_number = sorted(given, key=lambda at: natural(names[at]))
    if len({re.sub(r"\d+", "0", word) for word in first if word}) <= 1:
        return by_number
    how = "the order given" if listed else "the order of their names"
    notes.append(
        Note(f"The files hold no times, and were read in {how}.", "file-order")
    )
    return given if listed else by_number


def _label(build: str) -> str:
    """Return a file's name as a label, with any whole hash cut short."""
    return re.sub(r"[0-9a-f]{40,64}", lambda found: found[0][:SHORT_COMMIT], build)


def runs_in_order(outputs: list[Output], listed: bool, notes: list[Note]) -> list[Run]:
    """Return the runs of one tool's files, oldest first, each with its label."""
    parts = _parts([output.path for output in outputs])
    places = _builds_and_settings(parts)
    if all(output.path.parent.name in output.runs[0].setting for output in outputs):
        places = [(own[-1], ()) for own in parts]  # the tool made these folders
    builds = [build for build, _ in places]
    times = [[r.time for r in output.runs if r.time is not None] for output in outputs]
    if all(times):
        names = (natural("/".join(own)) for own in parts)
        starts = list(zip(map(min, times), names, strict=True))
        order = sorted(range(len(outputs)), key=starts.__getitem__)
        pairs = itertools.pairwise(order)
        if any(max(times[a]) > min(times[b]) for a, b in pairs):
            # Histories that run side by side are not one history.
            places = [("", own) for own in parts]
    else:
        order = _by_name(builds, listed, notes)
    runs = []
    for at in order:
        build, setting = places[at]
        own = outputs[at].runs
        for count, run in enumerate(own, 1):
            label = _label(build)
            if len(own) > 1:
                label = f"{label} #{count}" if len(outputs) > 1 else str(count)
            whole = tuple(dict.fromkeys((*run.setting, *setting)))
            runs.append(run._replace(label=run.label or label, setting=whole))
    return runs
