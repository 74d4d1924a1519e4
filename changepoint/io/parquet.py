"""From a Parquet file to a table of cells, which is then read like any other."""

import json
from typing import Any

import numpy as np

from changepoint.io.cells import Cells
from changepoint.io.messages import listed, quoted
from changepoint.io.numbers import Style
from changepoint.io.typed_table import TypedTable
from changepoint.note import Note

try:
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.parquet as pq
except ImportError:
    raise ValueError(
        'Reading Parquet needs the extra "parquet". In a clone of this package, run '
        'pip install ".[parquet]"; or from anywhere, pip install pyarrow.'
    ) from None

BATCH_ROWS = 2**14
TICKS_A_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
# pandas stores a period as a count. Each has a first period, and a length in its unit.
PERIODS = {
    "Y-DEC": ("1970", 1),
    "A-DEC": ("1970", 1),
    "Q-DEC": ("1970-01", 3),
    "M": ("1970-01", 1),
    "W-SUN": ("1969-12-22", 7),
    "D": ("1970-01-01", 1),
    "h": ("1970-01-01T00:00", 60),
    "min": ("1970-01-01T00:00", 1),
    "s": ("1970-01-01T00:00:00", 1),
}
Column = tuple[str, Any]  # a name, and an array of Arrow's


def _arrow_table(data: bytes, limit: int) -> Any:
    batches = []
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        # Each cell will take a byte at least, however well it packs.
        size = file.metadata.num_rows * file.metadata.num_columns
        for batch in file.iter_batches(BATCH_ROWS, use_threads=False):
            size += batch.nbytes
            if size > limit:
                break
            batches.append(batch)
    except (pa.ArrowException, OSError):
        raise ValueError(
            "The file looks like Parquet, but is damaged, cut short or encrypted."
        ) from None
    if size > limit:
        raise ValueError(
            f"Unpacked, the file is larger than the limit of {limit >> 20} MiB."
        )
    return pa.Table.from_batches(batches, file.schema_arrow)


def _period_starts(counts: Any, frequency: str, name: str) -> Any:
    if frequency not in PERIODS:
        raise ValueError(
            f"{quoted(name)} holds periods of {quoted(frequency)}, which are not read. "
            "Save their dates instead, from to_timestamp() in pandas."
        )
    first, length = PERIODS[frequency]
    starts = np.datetime64(first) + length * counts.fill_null(0).to_numpy()
    return pa.array(starts.astype(str), mask=np.asarray(counts.is_null()))


def _plain_column(field: Any, array: Any, pandas_type: str, notes: list[Note]) -> Any:
    """Return a column in a type whose text says what it means."""
    if isinstance(array.type, pa.BaseExtensionType):
        array = array.storage
    if pa.types.is_dictionary(array.type):
        array = array.dictionary_decode()
    if pandas_type.startswith("period["):
        return _period_starts(array, pandas_type[len("period[") : -1], field.name)
    if pa.types.is_duration(array.type):
        notes.append(Note(f"{quoted(field.name)} was read in seconds.", "durations"))
        ticks = array.cast(pa.int64()).cast(pa.float64(), safe=False)
        return pc.divide(ticks, TICKS_A_SECOND[array.type.unit])
    return array.cast(pa.int8()) if pa.types.is_boolean(array.type) else array


def _only_numbers_rows(array: Any) -> bool:
    """Tell whether an unnamed index is row numbers that sorting or joining has left."""
    if not pa.types.is_integer(array.type) or array.null_count:
        return False
    values = array.to_numpy()
    rises = np.all(values[1:] > values[:-1])
    return bool(values.min() <= 0 or not (rises or values.min() >= values.size))


def _columns(table: Any, notes: list[Note]) -> list[Column]:
    """Return the columns, after the index of the DataFrame that they came from."""
    pandas = json.loads((table.schema.metadata or {}).get(b"pandas", "{}"))
    types = {c.get("field_name"): c["numpy_type"] for c in pandas.get("columns", [])}
    levels = pandas.get("index_columns", [])
    index: list[Column] = []
    rest: list[Column] = []
    for level in levels:
        if isinstance(level, dict):  # a range, which is described and not stored
            values = range(level["start"], level["stop"], level["step"])
            if len(values) == table.num_rows:
                name = "" if level["name"] is None else str(level["name"])
                index.append((name, pa.array(values)))
    for field, chunks in zip(table.schema, table.columns, strict=True):
        pandas_type = str(types.get(field.name))
        array = _plain_column(field, chunks.combine_chunks(), pandas_type, notes)
        name = "" if field.name.startswith("__index_level_") else field.name
        (index if field.name in levels else rest).append((name, array))
    return [c for c in index if c[0] or not _only_numbers_rows(c[1])] + rest


def parquet_table(
    data: bytes, style: Style, limit: int, notes: list[Note]
) -> TypedTable:
    """Return the table in a Parquet file. A null is an empty cell."""
    table = _arrow_table(data, limit)
    if not table.num_rows:
        raise ValueError("The file has no rows of data.")
    names = []
    columns = []
    unused = []
    for name, array in _columns(table, notes):
        try:
            texts = array.cast(pa.large_string())
        except pa.ArrowException:  # lists, records and raw bytes have no text
            unused.append(name)
            continue
        names.append(name)
        columns.append(pc.replace_substring(texts.fill_null(""), "\n", " ").to_pylist())
    if not names:
        raise ValueError("The file has no column of numbers: all are lists or records.")
    if unused:
        text = f"Not read, as they hold lists, records or bytes: {listed(unused)}."
        notes.append(Note(text, "unused-columns"))
    cells = [cell for row in zip(*columns, strict=True) for cell in row]
    numbers = np.arange(1, table.num_rows + 1)[:, None].repeat(len(names), axis=1)
    grid = Cells.of(cells, numbers)._replace(unit="row")
    return TypedTable(grid, [names], style._replace(decimal=style.decimal or "."))
