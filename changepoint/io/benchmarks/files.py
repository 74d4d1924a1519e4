"""Several files and folders: which hold results, which are broken, and their series."""

import json
import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from changepoint.io.benchmarks.histories import histories
from changepoint.io.benchmarks.order import natural, runs_in_order
from changepoint.io.benchmarks.parse import DAMAGED, Output, parse, table_options
from changepoint.io.benchmarks.tools import TOOLS, Tool
from changepoint.io.messages import option, quoted
from changepoint.io.options import BrokenFileError, Progress, Readings, ReadOptions
from changepoint.note import Note

DOCUMENT = re.compile(
    r"(readme|license|licence)(\..*)?|.*\.(md|rst|html?|css|svg|png|jpe?g|pdf|py|sh)",
    re.IGNORECASE,
)
COMPANIONS = ("machine.json", "benchmarks.json", "asv.conf.json")
NUMBERED = re.compile(r"\d|^[a-f]{7}")
CUT_SHORT = "The file is cut short: its last run has no PASS or FAIL, as others do."


def _raise(error: OSError) -> None:
    raise error


def _walk(folder: Path) -> Iterator[Path]:
    """Yield the files under a folder, but for hidden ones."""
    for parent, folders, names in os.walk(folder, onerror=_raise):
        folders[:] = sorted((f for f in folders if f[0] != "."), key=natural)
        for name in sorted(names, key=natural):
            path = Path(parent, name)
            if name[0] != "." and (path.is_file() or not path.exists()):
                yield path


def _files(paths: Sequence[Path]) -> list[Path]:
    """Return each file once, without those that are plainly documents."""
    found: dict[str, Path] = {}
    for path in paths:
        if str(path) != "-":
            path.stat()  # a mistyped path is no broken result
        for file in _walk(path) if path.is_dir() else [path]:
            if not DOCUMENT.fullmatch(file.name):
                found.setdefault(os.path.realpath(file), file)
    return list(found.values())


def _check_not_broken(data: bytes, path: Path) -> None:
    """Raise for a file of no known tool that is named as JSON, and holds none."""
    if ".json" in path.suffixes and path.name != "asv.conf.json":  # it has comments
        try:
            if not json.loads(data):
                raise ValueError
        except (ValueError, RecursionError):
            empty = len(data.strip()) <= len("{}")
            raise ValueError("The file is empty." if empty else DAMAGED) from None


def _stands_for_results(path: Path, results: Sequence[Path]) -> bool:
    """Tell whether a file in a folder is named as those with results are."""
    names = {other.name for other in results if other.suffix == path.suffix}
    if not names or path.name in names:
        return bool(names)
    if path.suffix == ".js":  # the scripts of a page
        return False
    return bool(NUMBERED.search(path.stem)) or not all(map(NUMBERED.search, names))


def _check_options(tool: Tool, options: ReadOptions) -> None:
    refused = table_options(options)
    if options.column is not None and not tool.columns:
        refused.append(option("column"))
    if refused:
        problem = f"The output of {tool.name} names its own series and their order."
        raise ValueError(f"{problem} Leave out {', '.join(refused)}.")


def _tool_readings(
    outputs: list[Output], options: ReadOptions, listed: bool
) -> Readings:
    tool = outputs[0].tool
    _check_options(tool, options)
    found: Readings = {}
    if any(run.finished for output in outputs for run in output.runs):
        cut = [output for output in outputs if not output.runs[-1].finished]
        found = {str(output.path): BrokenFileError(CUT_SHORT) for output in cut}
        outputs = [output for output in outputs if output.runs[-1].finished]
    if not outputs:
        return found
    notes: list[Note] = []
    readings = histories(runs_in_order(outputs, listed, notes), tool.dated, notes)
    if options.column is not None and all(
        np.isnan(reading.series.values).all() for reading in readings.values()
    ):
        problem = f"The output of {tool.name} has no {quoted(str(options.column))}."
        raise ValueError(f"{problem} For {option('column')}, give {tool.columns}.")
    if not readings:
        raise ValueError(f"The output of {tool.name} holds no results.")
    return {**readings, **found}


def readings_of(outputs: list[Output], options: ReadOptions, listed: bool) -> Readings:
    """Return the series of parsed files, which the user may have `listed` in order."""
    found: Readings = {}
    for tool in TOOLS:
        if own := [output for output in outputs if output.tool is tool]:
            for name, reading in _tool_readings(own, options, listed).items():
                if name in found and not isinstance(reading, ValueError):
                    name = f"{name}, {tool.name}"
                    reading = reading._replace(
                        series=replace(reading.series, name=name)
                    )
                found[name] = reading
    return found


def read_files(
    paths: Sequence[Path],
    options: ReadOptions,
    load: Callable[[Path], bytes],
    progress: Progress,
) -> Readings:
    """Return the series in files and folders, and an error for each broken file."""
    files = _files(paths)
    outputs = []
    unknown = []
    broken: dict[str, ValueError] = {}
    for done, file in enumerate(files):
        progress(done / len(files))
        try:
            data = load(file)
            if output := parse(data, file, options):
                outputs.append(output)
            else:
                _check_not_broken(data, file)
                unknown.append(file)
        except OSError as error:
            broken[str(file)] = BrokenFileError(f"{error.strerror or error}.")
        except ValueError as error:
            if {".json", ".js"} & set(file.suffixes):
                broken[str(file)] = BrokenFileError(error)
            else:  # perhaps an archive, or something else that is no result
                unknown.append(file)
    if not outputs and not broken:
        raise ValueError(
            f"No file holds the output of {', '.join(tool.name for tool in TOOLS)}. "
            "Tables are read one at a time: name one, or join them into one."
        )
    results = [output.path for output in outputs]
    named = set(paths)
    for file in unknown:
        if file.name in COMPANIONS and all(r.name != file.name for r in results):
            continue
        if file in named or _stands_for_results(file, results):
            problem = "The file holds no results of a benchmark tool, or is broken."
            broken[str(file)] = BrokenFileError(problem)
    progress(1)
    return {**readings_of(outputs, options, named.issuperset(results)), **broken}
