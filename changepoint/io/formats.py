"""From bytes to the table that they hold: text, a workbook's sheet, JSON or Parquet."""

import datetime
import io
import itertools
import json
import re
import warnings
from typing import Any

import numpy as np

from changepoint.io.cells import Cells
from changepoint.io.delimited import Lines
from changepoint.io.encodings import ZIP, decode, unpack
from changepoint.io.grid import cut_grid
from changepoint.io.layout import find_layout
from changepoint.io.messages import listed, option, quoted
from changepoint.io.numbers import Style
from changepoint.io.options import Name, Progress, ReadOptions
from changepoint.io.typed_table import TypedTable, check_density, matches
from changepoint.note import Note

SHEET_ROWS = 2**20  # the most that Excel allows
JSON = re.compile(rb'\s*(\{\s*["}]|\[\s*([\[\]{"]|(-?[\d.]+|null)\s*,))')
PARQUET = b"PAR1"
NETCDF_ROUTE = (
    "NetCDF or HDF5, which is not read. To make a CSV of NetCDF, pip install xarray "
    'netCDF4, and run: python -c "import sys, xarray; xarray.open_dataset(sys.argv[1])'
    ".drop_dims(['bnds', 'nbnds', 'nv'], errors='ignore').to_dataframe()"
    ".to_csv('out.csv')\" FILE"
)
CONVERTIBLE = {
    b"\xd0\xcf\x11\xe0": (
        "an old or a locked Excel workbook. Save it as .xlsx or CSV. Or, to make a CSV "
        "of its first sheet, pip install pandas python-calamine, and run: python -c "
        '"import sys, pandas; '
        "pandas.read_excel(sys.argv[1], header=None, engine='calamine')"
        ".to_csv('out.csv', header=False, index=False)\" FILE"
    ),
    b"CDF\x01": NETCDF_ROUTE,
    b"CDF\x02": NETCDF_ROUTE,
    b"CDF\x05": NETCDF_ROUTE,
    b"\x89HDF": NETCDF_ROUTE,
}


def _text(cell: object) -> str:
    if isinstance(cell, datetime.datetime):
        # Excel keeps times as fractions of a day, which miss by microseconds.
        rounded = cell + datetime.timedelta(microseconds=500)
        return rounded.isoformat(" ", "milliseconds").removesuffix(".000")
    text = "" if cell is None else " ".join(str(cell).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _has_numbers(sheet: Any) -> bool:
    cells = (_text(c) for row in itertools.islice(sheet.values, 200) for c in row)
    return sum(cell.lstrip("-+$€£.")[:1].isdigit() for cell in cells) > 2


def _chosen_sheets(sheets: list[Any], name: Name | None) -> list[Any]:
    """Return the sheet that is named, or else those that hold numbers."""
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs record a wrong size
    if name is None:
        return list(filter(_has_numbers, sheets)) or sheets[:1]
    titles = [sheet.title for sheet in sheets]
    return [sheets[at] for at in matches(name, titles)[:1]]


def _sheet_text(sheet: Any, limit: int) -> str | None:
    """Return a sheet as tab-separated text, or None if it is too large."""
    lines = []
    size = 0
    for row in sheet.values:
        line = "\t".join(map(_text, row)) + "\n"
        lines.append(line)
        size += len(line)
        if size > limit or len(lines) > SHEET_ROWS:
            return None
    return "".join(lines)


def _sheet(data: bytes, name: Name | None, limit: int) -> tuple[bytes, str]:
    """Return a sheet as tab-separated text, and the day from which it counts dates."""
    try:
        import openpyxl
    except ImportError:
        raise ValueError(
            "Reading .xlsx needs openpyxl: pip install openpyxl."
        ) from None
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles, which go unread
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True
            )
            titles = [sheet.title for sheet in book.worksheets]
            chosen = _chosen_sheets(book.worksheets, name)
            text = _sheet_text(chosen[0], limit) if len(chosen) == 1 else None
    except Exception:  # openpyxl lets its parsers' own errors through
        problem = "The file is not a readable .xlsx workbook."
        raise ValueError(f"{problem} Save it as CSV.") from None
    if len(chosen) != 1:
        absent = f"There is no sheet {quoted(str(name))}"
        problem = "Several sheets hold numbers" if chosen else absent
        remedy = f"Choose from {listed(titles)} with {option('sheet')}."
        raise ValueError(f"{problem}. {remedy}")
    if text is None:
        raise ValueError(
            "The sheet is too large, or has a stray cell far out. Save it as CSV."
        )
    return text.encode(errors="replace"), str(book.epoch.date())


def _is_flat(record: object) -> bool:
    return isinstance(record, dict) and {list, dict}.isdisjoint(
        map(type, record.values())
    )


def _records(data: bytes, style: Style) -> TypedTable:
    """Return an array of flat records, or a record a line, as a table."""
    if data.lstrip().startswith(b"{"):
        data = b"[%s]" % re.sub(rb"\}\s*\n\s*\{", b"},{", data)
    try:
        records = json.loads(data, parse_float=str, parse_int=str, parse_constant=str)
    except (ValueError, RecursionError):
        raise ValueError(
            "The file looks like JSON, but is damaged or cut short."
        ) from None
    flat = all(map(_is_flat, records))
    names = list(dict.fromkeys(itertools.chain.from_iterable(records))) if flat else []
    if not names:
        raise ValueError(
            'The file is JSON, but not flat records, as in [{"x": 1}, {"x": 2}].'
        )
    check_density(len(records) * len(names), len(data))
    values = (record.get(name) for record in records for name in names)
    texts = ["" if v is None else str(v).replace("\n", " ") for v in values]
    numbers = np.arange(1, len(records) + 1)[:, None].repeat(len(names), axis=1)
    names = [name.encode(errors="replace").decode() for name in names]
    return TypedTable(Cells.of(texts, numbers)._replace(unit="record"), [names], style)


def load(
    data: bytes, options: ReadOptions, limit: int, notes: list[Note], progress: Progress
) -> TypedTable:
    """Return the table that a file holds."""
    style = Style(options.decimal, options.missing, options.dayfirst)
    data = unpack(data, limit)
    for signature, what in CONVERTIBLE.items():
        if data.startswith(signature):
            raise ValueError(f"The file is {what}")
    delimiter = None
    if data.startswith(ZIP):
        data, epoch = _sheet(data, options.sheet, limit)
        delimiter = "\t"
        style = style._replace(epoch=epoch)
    elif options.sheet is not None:
        raise ValueError(f"The file is not a workbook. Leave out {option('sheet')}.")
    elif data.startswith(PARQUET) and b"\0" in data:  # text may begin so, too
        from changepoint.io.parquet import parquet_table  # needs an extra

        return parquet_table(data, style, limit, notes)
    else:
        data = decode(data, options.encoding, notes)
        if JSON.match(data):
            return _records(data, style)
    lines = Lines(data).joined()
    layout = find_layout(lines, delimiter, style, notes)
    grid = cut_grid(lines, layout, notes, progress)
    if not grid.sizes.size:
        raise ValueError("The file has a header, but no rows of data.")
    return TypedTable(grid, layout.headers, style._replace(delimiter=layout.delimiter))
