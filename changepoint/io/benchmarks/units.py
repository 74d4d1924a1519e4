"""Units: which of them can be converted, and which are rates."""

import functools
import re

from changepoint.io.benchmarks.runs import Worse

SECONDS = {
    "ps": 1e-12,
    "ns nsec nanosecond": 1e-9,
    "us µs μs usec microsecond": 1e-6,
    "ms msec millisecond": 1e-3,
    "s sec second": 1.0,
    "min minute": 60.0,
    "h hr hour": 3600.0,
    "day": 86400.0,
}
BYTES = {
    "B byte": 1.0,
    "kB KB": 1e3,
    "MB": 1e6,
    "GB": 1e9,
    "KiB": 2.0**10,
    "MiB": 2.0**20,
    "GiB": 2.0**30,
}
SCALES = {
    spelling: (kind, size)
    for kind, sizes in (("s", SECONDS), ("B", BYTES), ("op", {"op iter": 1.0}))
    for spellings, size in sizes.items()
    for spelling in spellings.split()
}


def _scale(word: str) -> tuple[str, float]:
    return SCALES.get(word) or SCALES.get(word.removesuffix("s")) or (word, 1.0)


@functools.lru_cache
def base_unit(unit: str) -> tuple[str, float]:
    """Return the unit in seconds and bytes, and its size: "ms/op" is ("s", 0.001)."""
    above, _, below = map(str.strip, unit.partition("/"))
    kind, size = _scale(above)
    per_kind, per_size = _scale(below)
    if per_kind in ("", "op"):
        return kind, size
    return f"{kind}/{per_kind}", size / per_size


def worse_by_unit(unit: str) -> Worse:
    """Return "down" for a rate, "up" for a cost, and None for any other unit."""
    kind, _ = base_unit(unit)
    if kind.endswith(("/s", "_per_second")):
        return "down"
    return "up" if re.match(r"[sB](/|$)", kind) or unit.endswith("/op") else None
