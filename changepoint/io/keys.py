"""The columns that tell series apart: their names, and the rows that each name has."""

from collections import Counter
from collections.abc import Sequence
from unicodedata import normalize

import numpy as np

from changepoint.io.cells import Cells, grouped, numbering
from changepoint.io.messages import MOST_LISTED, option
from changepoint.io.typed_table import TypedTable, sample_size
from changepoint.note import Note
from changepoint.reporting.prose import counted, plain
from changepoint.series import Booleans, Integers

LONGEST_LISTED = 200


def listed_names(names: Sequence[str]) -> str:
    """Quote names with their spaces, and with their ends, where long ones differ."""
    half = LONGEST_LISTED // 2
    shown = [
        name if len(name) <= LONGEST_LISTED else f"{name[:half]}...{name[-half:]}"
        for name in names[:MOST_LISTED]
    ]
    text = ", ".join(f"'{plain(name)}'" for name in shown)
    more = len(names) - MOST_LISTED
    return f"{text} and {more:,} more" if more > 0 else text


def made_distinct(names: list[str]) -> list[str]:
    """Add a number to each name that has been used before."""
    names = [name or "(blank)" for name in names]
    taken = set(names)
    seen: Counter[str] = Counter()
    for at, name in enumerate(names):
        seen[name] += 1
        while seen[name] > 1 and names[at] in taken:
            names[at] = f"{name} ({seen[name]})"
            if names[at] in taken:
                seen[name] += 1
        taken.add(names[at])
    return names


def _has_outer_space(cells: Cells) -> Booleans:
    text = np.frombuffer(cells.data, np.uint8)
    ends = text[[cells.starts, cells.starts + cells.sizes - 1]]
    return np.asarray((ends == ord(" ")).any(axis=0) & (cells.sizes > 0))


def _is_aligned(table: TypedTable) -> bool:
    """Tell whether spaces only line the table up, as they must around its numbers."""
    typed = [j for j, kind in enumerate(table.kinds) if kind in ("number", "date")]
    sample = table.grid.take(np.s_[: sample_size(table.width), typed])
    spaced = _has_outer_space(sample).reshape(-1, len(typed) or 1)
    return bool(spaced.size and spaced.any(axis=1).mean() > 0.5)


def names_in(table: TypedTable, j: int, rows: object) -> tuple[list[str], Integers]:
    """Return a column's different names in the file's order, and which each row has.

    Spaces are part of a cell (RFC 4180), so a name keeps them if it has several
    spellings.
    """
    cells = table.column(j, rows)
    names, codes = cells.distinct()
    spaced = np.flatnonzero(_has_outer_space(cells))
    if not spaced.size or table.kinds[j] != "text" or _is_aligned(table):
        return names, codes
    spellings = numbering()
    spans = map(slice, cells.starts.tolist(), (cells.starts + cells.sizes).tolist())
    texts = (normalize("NFC", cells.data[span].decode()) for span in spans)
    codes = np.array([spellings[text if text.strip() else ""] for text in texts])
    counts = Counter(text.strip() for text in spellings)
    return [s if counts[s.strip()] > 1 else s.strip() for s in spellings], codes


def combined(codes: Sequence[Integers], size: int) -> Integers:
    """Return a code for each combination of codes, in the order that they occur."""
    joint = np.zeros(size, np.intp)
    for part in codes:
        pairs = joint * size + part
        _, firsts, joint = np.unique(pairs, return_index=True, return_inverse=True)
        joint = firsts.argsort().argsort()[joint]
    return joint


def blank_rows_text(cells: Cells, blank: Booleans) -> str:
    """Say where a key is blank."""
    name = listed_names([cells.name])
    if blank.all():
        return f"{name} is blank in every row"
    count = counted(int(blank.sum()), "row")
    first = f"{cells.unit} {cells.lines[blank.argmax()]}"
    return f"{name} is blank in {count}, first at {first}"


def _require_names(cells: Cells, blank: Booleans, others: Integers) -> None:
    """Refuse rows that have lost their key, and so may be missing from any series.

    A key may be blank throughout the rows that the `others` name, as a size is for
    a benchmark that takes none.
    """
    lost = blank if blank.all() else blank & np.isin(others, others[~blank])
    if lost.any():
        raise ValueError(
            f"{blank_rows_text(cells, lost)}, so the series cannot be told apart. "
            f"Fill it in, or choose the rows with {option('where', 'NAME=VALUE')}."
        )


def rows_by_name(
    table: TypedTable, by: list[int], rows: Integers, notes: list[Note]
) -> dict[str, Integers]:
    """Return the rows of each series, named by its keys with commas between them."""
    keys = [names_in(table, j, rows) for j in by]
    codes = [key[1] for key in keys]
    for k, (names, own) in enumerate(keys):
        if "" in names:
            others = combined(codes[:k] + codes[k + 1 :], rows.size)
            _require_names(table.column(by[k], rows), own == names.index(""), others)
        twins = {name.strip() for name in names if name != name.strip()}
        if twins:
            alike = listed_names([name for name in names if name.strip() in twins])
            text = f"Names that differ only in spaces are different series: {alike}."
            notes.append(Note(text, "similar-names"))
    parts = grouped(codes[0] if len(by) == 1 else combined(codes, rows.size))
    words = ([names[own[at[0]]] for names, own in keys] for at in parts)
    joined = [", ".join(filter(None, each)) for each in words]
    if "" in joined:
        at = parts[joined.index("")]
        nameless = np.isin(np.arange(rows.size), at)
        _require_names(table.column(by[0], rows), nameless, np.zeros_like(rows))
    return dict(zip(made_distinct(joined), (rows[at] for at in parts), strict=True))
