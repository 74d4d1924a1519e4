"""`read_series` and `read_many`: the series in a file, with their times."""

from __future__ import annotations

import numbers
import os
import sys
from collections.abc import Generator, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, cast, get_args

from changepoint.inputs import arguments
from changepoint.io.messages import listed, quoted
from changepoint.io.options import (
    SIZE_LIMIT,
    BrokenFileError,
    DecimalMark,
    Name,
    Progress,
    ReadOptions,
)
from changepoint.io.options import Reading as Reading
from changepoint.io.options import Readings as Readings
from changepoint.note import Note
from changepoint.reporting import prose
from changepoint.series import Series

FilePath = str | os.PathLike[str]
FilePaths = FilePath | Sequence[FilePath]


def _checked_name(argument: str, value: object) -> Name:
    if isinstance(value, bool) or not isinstance(value, str | numbers.Integral):
        raise TypeError(f"{argument} must be a name or a number from 0, not {value!r}.")
    return value if isinstance(value, str) else int(value)


def _as_list(value: object) -> list[object]:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return list(value)
    return [value]


def _checked_conditions(where: object) -> tuple[tuple[Name, str], ...]:
    if not isinstance(where, Mapping) or not all(map(_as_list, where.values())):
        raise TypeError('where must give values for columns, as in {"site": "east"}.')
    return tuple(
        (_checked_name("where", column), str(value))
        for column in where
        for value in _as_list(where[column])
    )


def _check_path(path: object) -> None:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must name a file, not be a {type(path).__name__}.")


def _checked_paths(paths: Any) -> list[FilePath]:
    # An open file is iterable too, but yields its lines.
    several = isinstance(paths, Sequence | Generator | map) and not isinstance(
        paths, str | bytes
    )
    given = list(paths) if several else [paths]
    if not given:
        raise ValueError("path must name at least one file.")
    for path in given:
        _check_path(path)
    return given


def _checked_options(**given: Any) -> ReadOptions:
    given = {name: value for name, value in given.items() if value is not None}
    for name in ("column", "sheet"):
        if name in given:
            given[name] = _checked_name(name, given[name])
    for name in ("time", "by"):
        if name in given:
            parts = _as_list(given[name])
            given[name] = tuple(_checked_name(name, part) for part in parts)
    arguments.choice("decimal", given.get("decimal", "."), get_args(DecimalMark))
    arguments.flag("dayfirst", given.get("dayfirst", False))
    given["where"] = _checked_conditions(given.get("where", {}))
    given["missing"] = tuple(map(str, _as_list(given.get("missing", ()))))
    return ReadOptions(**given)


def read_series(
    path: FilePath,
    column: str | int | None = None,
    *,
    time: str | int | Sequence[str | int] | None = None,
    decimal: DecimalMark | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    missing: str | float | Iterable[str | float] = (),
    where: Mapping[Any, object] | None = None,
) -> Series:
    """Read one series from a text table, an Excel workbook, Parquet or JSON records.

    What is left out is worked out from the file. Where the file is ambiguous, the
    error or a note names the argument that settles it.
    :doc:`/book/practice/reading` lists the forms that are read.

    Parameters
    ----------
    path : str or path
        The file, of at most 256 MiB once unpacked; "-" is standard input.
    column : str or int, optional
        The values: a name in any letter case, or a number from 0.
    time : str, int or a list of them, optional
        The time column; or year, month and so on; or a date and a time of day.
        An empty list keeps the file's order, with no labels.
    decimal : {".", ","}, optional
        The decimal mark.
    dayfirst : bool, optional
        Whether 01/02/2024 is the first of February.
    encoding : str, optional
        The text encoding, such as "cp1251".
    sheet : str or int, optional
        The sheet of a workbook.
    missing : str, number or a list of them
        More marks for a missing value, such as -999.
    where : dict, optional
        The rows to keep, as in ``{"site": "east"}``. A list means any of its values.

    Returns
    -------
    :class:`~changepoint.Series`
        In time order. Dates are NumPy ``datetime64`` values.

    Examples
    --------
    >>> from importlib.resources import files
    >>> from changepoint import read_series
    >>> flow = read_series(files("changepoint.datasets") / "nile.csv")
    >>> print(flow.name, len(flow), flow.labels[0])
    flow 100 1871
    """
    _check_path(path)
    options = _checked_options(
        column=column,
        time=time,
        decimal=decimal,
        dayfirst=dayfirst,
        encoding=encoding,
        sheet=sheet,
        missing=missing,
        where=where,
    )
    return read(path, options).series


def read_many(
    path: FilePaths,
    column: str | int | None = None,
    *,
    by: str | int | Sequence[str | int] | None = None,
    time: str | int | Sequence[str | int] | None = None,
    decimal: DecimalMark | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    missing: str | float | Iterable[str | float] = (),
    where: Mapping[Any, object] | None = None,
) -> dict[str, Series]:
    """Read every series of a table or a benchmark tool, as ``{name: series}``.

    `by` names the column that tells the series of a long table apart, or several: with
    ``by=("name", "size")`` a series is named as in ``"decode, 10"``. Without it, each
    column of numbers is a series, or each row if the times run across the top. The
    other arguments are those of :func:`read_series`. A series that cannot be read
    raises a ``ValueError`` that names it, and so does a row whose name is blank.

    The output of pytest-benchmark, asv, Google Benchmark, hyperfine, JMH,
    ``go test -bench``, github-action-benchmark or a Prometheus range query is known by
    its content. `path` may then be a folder or a list of paths, `column` picks another
    statistic, and a broken file raises a ``ValueError`` that names it.
    :doc:`/book/practice/benchmark_tools` says what is read from each.

    Examples
    --------
    >>> from importlib.resources import files
    >>> from changepoint import read_many
    >>> list(read_many(files("changepoint.datasets") / "nile.csv"))
    ['flow']
    """
    options = _checked_options(
        column=column,
        by=by,
        time=time,
        decimal=decimal,
        dayfirst=dayfirst,
        encoding=encoding,
        sheet=sheet,
        missing=missing,
        where=where,
    )
    found = {}
    for name, reading in read_each(path, options).items():
        if isinstance(reading, ValueError):
            what = f"series {quoted(name)}"
            if isinstance(reading, BrokenFileError):
                what = f"file '{prose.plain(name)}'"
            raise ValueError(f"The {what} cannot be read. {reading}")
        found[name] = reading.series
    return found


def _file_bytes(path: FilePath) -> bytes:
    data = b""
    size = 0  # unknown, as for a pipe
    if path == "-":
        data = sys.stdin.buffer.read(SIZE_LIMIT + 1)
    else:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size <= SIZE_LIMIT:
                data = file.read((size or SIZE_LIMIT) + 1)
    if max(size, len(data)) > SIZE_LIMIT:
        problem = f"The file is larger than the limit of {SIZE_LIMIT >> 20} MiB."
        raise ValueError(f"{problem} Save just the columns that you need.")
    return data


def _read_table(
    data: bytes, options: ReadOptions, many: bool, progress: Progress
) -> Readings:
    # The parsers' patterns take a while to compile, and most programs read no file.
    from changepoint.io import extract, formats

    def loading(share: float) -> None:
        progress(share / 2)

    def extracting(share: float) -> None:
        progress((1 + share) / 2)

    notes: list[Note] = []
    table = formats.load(data, options, SIZE_LIMIT, notes, loading)
    extractor = extract.SeriesExtractor(table, options, notes)
    readings: Readings = {}
    for name, outcome in extractor.extract(many, extracting).items():
        if isinstance(outcome, ValueError):
            readings[name] = outcome
        else:
            readings[name] = Reading(outcome[0], tuple(outcome[1:]))
    return readings


def _read(
    paths: FilePaths, options: ReadOptions, many: bool, progress: Progress
) -> Reading | Readings:
    from changepoint.io.benchmarks import files, parse
    from changepoint.io.encodings import unpack

    def load(path: FilePath) -> bytes:
        return unpack(_file_bytes(os.fspath(path)), SIZE_LIMIT)

    first, *others = given = _checked_paths(paths)
    if others or (first != "-" and os.path.isdir(first)):
        return files.read_files(list(map(Path, given)), options, load, progress)
    data = load(first)
    if output := parse.parse(data, Path(first), options):
        return files.readings_of([output], options, listed=True)
    if many:
        return _read_table(data, options, True, progress)
    (reading,) = _read_table(data, options._replace(by=None), False, progress).values()
    if isinstance(reading, ValueError):
        raise reading
    return reading


def read(
    path: FilePath, options: ReadOptions, progress: Progress = lambda _: None
) -> Reading:
    """Return the one series that checked options ask for."""
    found = read_any(path, options, progress)
    if isinstance(found, Reading):
        return found
    reading, *others = found.values()
    if others:
        raise ValueError(f"The results hold {listed(list(found))}. Use read_many.")
    if isinstance(reading, ValueError):
        raise reading
    return reading


def read_each(
    paths: FilePaths, options: ReadOptions, progress: Progress = lambda _: None
) -> Readings:
    """Return every series, and the error of each series or file that cannot be read."""
    return cast(Readings, _read(paths, options, True, progress))


def read_any(
    paths: FilePaths, options: ReadOptions, progress: Progress = lambda _: None
) -> Reading | Readings:
    """Return the one series of a table, or every series of a benchmark tool."""
    return _read(paths, options, False, progress)
