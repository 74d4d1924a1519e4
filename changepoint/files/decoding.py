"""From bytes to lines of text."""

import codecs
import re
import unicodedata

from changepoint.files.messages import option, quoted

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "an old or a locked Excel workbook. Save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF. Export the table as CSV",
}
FULL_WIDTH = re.compile("[＋，－．／０-９：]+")
CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")


def _marked_encoding(data: bytes) -> str:
    for mark, name in MARKS:
        if data.startswith(mark):
            return name
    # UTF-16 with no mark shows itself by the zero byte in every ASCII character.
    even, odd = data[:2000:2], data[1:2000:2]
    for name, low, high in (("utf-16-le", even, odd), ("utf-16-be", odd, even)):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 20:
            return name
    return "utf-8"


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """Return the text, with every line ended by a line feed."""
    for signature, what in SIGNATURES.items():
        if data.startswith(signature):
            raise ValueError(f"The file is {what}.")
    name = encoding or _marked_encoding(data)
    try:
        text = data.decode(name)
    except LookupError:
        raise ValueError(
            f"There is no text encoding {quoted(name)}. Try cp1252."
        ) from None
    except UnicodeError:
        if encoding or name != "utf-8":
            raise ValueError(
                f"The file is not {name} text. Name its encoding with "
                f"{option('encoding')}."
            ) from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
        notes.append(
            "The file is not UTF-8, so it was read as Windows-1252. If names look "
            f"wrong, set {option('encoding')}."
        )
    sample = text[:4096].rstrip("\x00\x1a")
    if text.isspace() or not text.lstrip("\ufeff"):
        raise ValueError("The file is empty.")
    if not sample or len(CONTROL.findall(sample)) > len(sample) / 50:
        raise ValueError("The file is binary, not text. Save it as CSV or .xlsx.")
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if not text.isascii():
        text = FULL_WIDTH.sub(
            lambda found: unicodedata.normalize("NFKC", found[0]), text
        )
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
