"""A sheet of an Excel workbook, as tab-separated text."""

import datetime
import io
import itertools
import warnings
import zipfile
from typing import Any

from changepoint.files.messages import listed, option, quoted


def _text(cell: object) -> str:
    if isinstance(cell, datetime.datetime):
        # Excel keeps times as fractions of a day, which miss by microseconds.
        rounded = cell + datetime.timedelta(microseconds=500)
        return rounded.isoformat(" ", "milliseconds").removesuffix(".000")
    text = "" if cell is None else " ".join(str(cell).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _has_numbers(sheet: Any) -> bool:
    cells = (c for row in itertools.islice(sheet.values, 200) for c in row)
    return (
        sum(
            _text(cell).lstrip("-+$€£").replace(".", "")[:1].isdigit() for cell in cells
        )
        > 2
    )


def _chosen(sheets: list[Any], name: str | int | None) -> Any:
    titles = [sheet.title for sheet in sheets]
    if name is None:
        filled = [sheet for sheet in sheets if _has_numbers(sheet)] or sheets[:1]
        if len(filled) == 1:
            return filled[0]
        problem = "Several sheets hold numbers"
    else:
        for at, title in enumerate(titles):
            if name == at or str(name).strip().casefold() == title.strip().casefold():
                return sheets[at]
        problem = f"There is no sheet {quoted(str(name))}"
    raise ValueError(f"{problem}. Choose from {listed(titles)} with {option('sheet')}.")


def sheet_text(data: bytes, name: str | int | None, limit: int) -> str:
    """Return one sheet, a line for each row. Formulas give their saved values."""
    try:
        import openpyxl
    except ImportError:
        raise ValueError(
            "Reading .xlsx needs openpyxl: pip install openpyxl."
        ) from None
    damaged = "The file is not a readable .xlsx workbook. Save it again, or as CSV."
    too_large = ValueError(
        "The workbook is too large. Save the column you need as CSV."
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles, which are not read
        try:
            size = sum(
                part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).filelist
            )
            if size <= limit:
                book = openpyxl.load_workbook(io.BytesIO(data), True, data_only=True)
        except Exception:  # openpyxl lets its parsers' own errors through
            raise ValueError(damaged) from None
        if size > limit:
            raise too_large
        try:
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs record a wrong size
            lines = []
            for row in _chosen(book.worksheets, name).values:
                lines.append("\t".join(map(_text, row)))
                size += len(row)
                if size > 2 * limit:
                    raise too_large
        except (SyntaxError, KeyError, IndexError, zipfile.BadZipFile):
            raise ValueError(damaged) from None
    return "\n".join(lines)
