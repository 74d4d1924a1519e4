"""Reading the files of a benchmark tool."""

import json
import re
from pathlib import Path

import numpy as np

from changepoint.series import Series


def hyperfine(files: list[Path]) -> dict[str, Series]:
    """Return the median time of each command, in the order of the files' numbers."""
    rows: dict[str, list[tuple[str, float]]] = {}
    for file in sorted(files, key=lambda f: list(map(int, re.findall(r"\d+", f.stem)))):
        for row in json.loads(file.read_bytes())["results"]:
            value = np.nan if any(row.get("exit_codes", ())) else row["median"]
            rows.setdefault(row["command"], []).append((file.stem, value))
    return {
        name: Series(
            np.array([value for _, value in found]),
            np.array([label for label, _ in found]),
            name,
            _time_name="Run",
        )
        for name, found in rows.items()
    }
