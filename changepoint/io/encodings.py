"""From the bytes of a file, packed or not, to UTF-8."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import unicodedata
import zipfile
from typing import Any

from changepoint.io.messages import listed, option, quoted
from changepoint.note import Note

ZIP = b"PK\x03\x04"
PACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip, rb"BZh\d1AY": bz2, b"\xfd7zXZ": lzma}
REFUSED = {
    b"\x28\xb5\x2f\xfd": "packed with Zstandard. Unpack it first",
    b"%PDF": "a PDF. Export the table as CSV",
}
FULL_WIDTH = re.compile("[＋，－．／０-９：]+")
PADDING = b"\x00\x1a"  # which old programs leave at the end of a file
CONTROL = re.compile(b"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def unpack(data: bytes, limit: int) -> bytes:
    """Return what a compressed file holds. A workbook stays as it is."""
    names = []
    size = 0
    try:
        for signature, packer in PACKERS.items():
            if re.match(signature, data):
                data = packer.open(io.BytesIO(data)).read(limit + 1)
        if data.startswith(ZIP) and len(data) <= limit:
            archive = zipfile.ZipFile(io.BytesIO(data))
            names = [n for n in archive.namelist() if not re.search(r"(^|/)\.|/$", n)]
            if "[Content_Types].xml" in names:  # a workbook
                names = []
                size = sum(part.file_size for part in archive.filelist)
            elif len(names) == 1:
                data = archive.open(names[0]).read(limit + 1)
    except Exception:  # each format has errors of its own
        problem = "The file is not a readable .xlsx workbook or compressed file."
        raise ValueError(f"{problem} It may be cut short, or locked.") from None
    if len(names) > 1:
        raise ValueError(f"The archive holds {listed(names)}. Unpack the one you need.")
    if max(size, len(data)) > limit:
        raise ValueError(
            f"Unpacked, the file is larger than the limit of {limit >> 20} MiB."
        )
    return data


def _marked_encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # UTF-16 with no mark shows itself by the zero byte in every ASCII character.
    even = data[:2000:2]
    odd = data[1:2000:2]
    for name, low, high in (("utf-16-le", even, odd), ("utf-16-be", odd, even)):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 20:
            return name
    return "utf-8"


def _recoded(data: bytes, encoding: str | None, notes: list[Note]) -> bytes:
    name = encoding or _marked_encoding(data)
    remedy = f"set {option('encoding')}."
    if name == "utf-8" and data.isascii():
        return data
    try:
        text = data.decode(name)
    except LookupError:
        raise ValueError(f"There is no encoding {quoted(name)}. Try cp1252.") from None
    except UnicodeError:
        if encoding or name != "utf-8":
            raise ValueError(f"The file is not {name} text; {remedy}") from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
        problem = "The file is not UTF-8, so it was read as Windows-1252."
        notes.append(
            Note(f"{problem} If names look wrong, {remedy}", "guessed-encoding")
        )
    text = FULL_WIDTH.sub(lambda found: unicodedata.normalize("NFKC", found[0]), text)
    return text.replace("\ufeff", "").encode(errors="replace")


def decode(data: bytes, encoding: str | None, notes: list[Note]) -> bytes:
    """Return the text as UTF-8, with every line ended by a line feed."""
    for signature, what in REFUSED.items():
        if data.startswith(signature):
            raise ValueError(f"The file is {what}.")
    data = _recoded(data, encoding, notes)
    if data.isspace() or not data:
        raise ValueError("The file is empty.")
    sample = data[:4096].rstrip(PADDING)
    data = data.rstrip(PADDING)
    if not sample or len(CONTROL.findall(sample)) > len(sample) / 50:
        raise ValueError("The file is binary, not text. Save it as CSV or .xlsx.")
    for ending in (b"\r\r\n", b"\r\n", b"\r"):
        if b"\r" in data:
            data = data.replace(ending, b"\n")
    return data if data.endswith(b"\n") else data + b"\n"
