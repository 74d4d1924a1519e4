"""From the bytes of one file to the tool that wrote it, and its runs."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from changepoint.io.benchmarks import go
from changepoint.io.benchmarks.runs import Run, Source
from changepoint.io.benchmarks.tools import GO, TOOLS, Tool
from changepoint.io.encodings import decode
from changepoint.io.messages import option
from changepoint.io.options import ReadOptions

HEAD = 2**18  # the bytes in which a tool must show itself
ASSIGNMENT = re.compile(r"\s*window\.BENCHMARK_DATA\s*=")
NESTED_JSON = re.compile(r'\s*(\[\s*)?\{\s*".*?("\s*:\s*[\[{]|"errorType")', re.DOTALL)
# Google Benchmark has written these, which are not JSON.
C_NUMBER = re.compile(r'(?<=": )(?:-?nan|-NaN|-?inf)(?=,?$)', re.MULTILINE)
BETWEEN_DOCUMENTS = re.compile(r"[\s;]*")
DAMAGED = "The file looks like JSON, but is damaged or cut short."


class Output(NamedTuple):
    """What one file holds."""

    path: Path
    tool: Tool
    runs: list[Run]


def table_options(options: ReadOptions) -> list[str]:
    """Name the options given that only a table can use."""
    given = {
        option("by"): options.by not in (None, ()),
        option("time"): options.time is not None,
        option("where"): options.where,
        option("decimal"): options.decimal,
        option("dayfirst"): options.dayfirst is not None,
        option("sheet"): options.sheet is not None,
        option("missing"): options.missing,
        "--covariate and --exposure": options.other_columns,
    }
    return [name for name, value in given.items() if value]


def _documents(text: str) -> Iterator[Any]:
    """Yield each JSON value of a text, as several files may have been joined."""
    text = C_NUMBER.sub("NaN", text)
    decoder = json.JSONDecoder(strict=False)
    at = 0
    while (gap := BETWEEN_DOCUMENTS.match(text, at)) and gap.end() < len(text):
        try:
            document, at = decoder.raw_decode(text, gap.end())
        except (ValueError, RecursionError):
            raise ValueError(DAMAGED) from None
        yield document


def _has(document: Any, keys: tuple[str | int, ...]) -> bool:
    try:
        for key in keys:
            document = document[key]
    except (LookupError, TypeError):
        return False
    return True


def _recognise(data: bytes, options: ReadOptions) -> tuple[Tool, list[Any]] | None:
    try:
        head = decode(data[:HEAD], options.encoding, []).decode()
    except ValueError:
        head = data[:HEAD].decode(errors="replace")
    assignment = ASSIGNMENT.match(head)
    if assignment or NESTED_JSON.match(head):
        text = decode(data, options.encoding, []).decode()
        documents = list(_documents(text[assignment.end() if assignment else 0 :]))
        for tool in TOOLS:
            if documents and any(_has(documents[0], keys) for keys in tool.marks):
                return tool, documents
        if assignment:
            raise ValueError(DAMAGED)
        return None
    # Go's bare lines of results are a table too, if the user describes one.
    is_table = table_options(options) or str(options.column).isdigit()
    if go.FRAME.search(head) or (not is_table and go.RESULT.search(head)):
        return GO, [decode(data, options.encoding, []).decode()]
    return None


def parse(data: bytes, path: Path, options: ReadOptions) -> Output | None:
    """Return a tool's runs, or None if no tool that is known wrote the file."""
    found = _recognise(data, options)
    if found is None:
        return None
    tool, documents = found
    source = Source(path, None if options.column is None else str(options.column))
    problem = f"The file looks like the output of {tool.name}, but"
    try:
        runs = [run for document in documents for run in tool.read(document, source)]
        if not all(isinstance(r.name + r.unit, str) for x in runs for r in x.results):
            raise TypeError
    except (LookupError, TypeError, AttributeError, OverflowError):
        raise ValueError(f"{problem} a field is absent or of the wrong kind.") from None
    except ValueError as error:
        raise ValueError(f"{problem} cannot be used. {error}") from None
    if not runs:
        raise ValueError(f"{problem} holds no results.")
    return Output(path, tool, runs)
